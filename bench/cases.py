"""A registration problem with its true pose, and how to judge an answer to it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import pdist
from shapes import Array, Shape, angle_between, displacement, euler_angles, sample, transformed

import dses

Judge = Callable[["Case", Array], bool]


@dataclass(eq=False)
class Case:
    name: str
    source: Shape
    target: Shape
    truth: Array
    judge: Judge
    options: dict[str, Any] = field(default_factory=dict)  # for dses.register
    # Passes a pose that the data cannot tell from the truth: right, unless it is called unique.
    equivalent: Judge | None = None

    @property
    def corrects(self) -> bool:
        return "initial" in self.options

    def is_right(self, pose: Array) -> bool:
        return bool(np.isfinite(pose).all() and self.judge(self, pose))

    def accepts(self, pose: Array, verdict: str) -> bool:
        if self.is_right(pose):
            return True
        return verdict != "unique" and self.equivalent is not None and self.equivalent(self, pose)


@cache
def surface_points(shape: Shape) -> Array:
    """The cloud itself, or 30,000 points of a mesh: what a peer gets as the target."""
    if shape.triangles is None:
        return shape.points
    return sample(shape, 30000, np.random.default_rng(0)).points


def thinned(points: Array, count: int = 2000) -> Array:
    return points[:: max(len(points) // count, 1)]


@cache
def diameter(shape: Shape) -> float:
    """Between the extreme points along 100 directions."""
    points = thinned(surface_points(shape))
    reach = points @ np.random.default_rng(0).normal(size=(3, 100))
    return float(pdist(points[np.r_[reach.argmin(axis=0), reach.argmax(axis=0)]]).max())


@cache
def tree_of(shape: Shape) -> cKDTree:
    return cKDTree(surface_points(shape))


def add(case: Case, pose: Array) -> float:
    return displacement(thinned(surface_points(case.target)), case.truth, pose)


def add_s(case: Case, pose: Array) -> float:
    """The mean distance from the displaced model to its own surface."""
    moved = transformed(pose @ np.linalg.inv(case.truth), thinned(surface_points(case.target)))
    return float(tree_of(case.target).query(moved)[0].mean())


def within_degrees(degrees: float) -> Judge:
    """The model must also be displaced by no more percent of its diameter than that."""
    return lambda case, pose: (
        angle_between(case.truth, pose) < degrees
        and add(case, pose) < degrees / 100 * diameter(case.target)
    )


def within_share(share: float, symmetric: bool = False) -> Judge:
    measure = add_s if symmetric else add
    return lambda case, pose: measure(case, pose) < share * diameter(case.target)


def within_distance(distance: float) -> Judge:
    return lambda case, pose: add(case, pose) < distance


def on_the_spot(share: float) -> Judge:
    """Within 2 degrees, and the scan displaced by no more than a share of its rms radius."""

    def judge(case: Case, pose: Array) -> bool:
        points = thinned(case.source.points)
        errors = transformed(pose, points) - transformed(case.truth, points)
        near = (errors**2).sum(axis=1).mean() < share**2 * points.var(axis=0).sum()
        return bool(near and angle_between(case.truth, pose) < 2)

    return judge


def fits_as_well(case: Case, pose: Array) -> bool:
    """The scan's rms distance to the model is within 5% of what the truth leaves."""
    model = dses.Target(dses.Cloud(case.target.points, triangles=case.target.triangles))
    found, true = (model.distances(case.source.points, at) for at in (pose, case.truth))
    return bool(np.linalg.norm(found) <= 1.05 * np.linalg.norm(true))


def recalled(case: Case, pose: Array) -> bool:
    """The paper's measure: mean absolute errors under 1 degree and 0.1."""
    angles = np.degrees(np.abs(euler_angles(pose) - euler_angles(case.truth)))
    return bool(angles.mean() < 1 and np.abs(pose - case.truth)[:3, 3].mean() < 0.1)


def in_the_room(case: Case, pose: Array) -> bool:
    """3DMatch's measure: within 15 degrees and 0.3 m."""
    shift = np.linalg.norm((pose - case.truth)[:3, 3])
    return bool(angle_between(case.truth, pose) < 15 and shift < 0.3)


def never(_case: Case, _pose: Array) -> bool:
    """For clouds of different objects."""
    return False
