"""Pairs of scans that overlap in part. Each has its sensor's place in the case's options."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import rooms
import shapes
from cases import Case, Judge, in_the_room, thinned, tree_of, within_degrees
from numpy.random import Generator
from shapes import Array, Shape, euler_pose, random_pose, read_ply, transformed

Cases = Iterator[Case]
AT_ORIGINS: dict[str, Any] = {"viewpoint": np.zeros(3), "target_viewpoint": np.zeros(3)}
OVERLAPS = {"high": (0.3, 1.01), "low": (0.1, 0.3), "none": (0, 0.1)}  # as 3DMatch and 3DLoMatch


def pair(name: str, source: Shape, target: Shape, truth: Array, judge: Judge = in_the_room) -> Case:
    """Of scans that were each taken from their own origin."""
    return Case(name, source, target, truth, judge, dict(AT_ORIGINS))


def without_viewpoints(case: Case) -> Case:
    return replace(case, options={k: v for k, v in case.options.items() if "viewpoint" not in k})


@cache
def fragment(folder: Path, number: int) -> Shape:
    return read_ply(folder / f"cloud_bin_{number}.ply")


def logged_poses(log: Path) -> dict[tuple[int, int], Array]:
    """Each entry is a line `i j n`, then the pose that takes fragment j into fragment i."""
    rows = np.array(log.read_text().split(), float).reshape(-1, 19)
    return {(int(row[0]), int(row[1])): row[3:].reshape(4, 4) for row in rows}


def fragment_pair(folder: Path, i: int, j: int, truth: Array) -> Case:
    return pair(f"{folder.name}/{j}>{i}", fragment(folder, j), fragment(folder, i), truth)


def logged_pairs(log: Path) -> Cases:
    for (i, j), truth in logged_poses(log).items():
        yield fragment_pair(log.parent, i, j, truth)


def unlogged_pairs(log: Path) -> Cases:
    """Those that no log beside it lists, which hardly overlap. Their poses are chained."""
    poses, into_first = logged_poses(log), {0: np.eye(4)}
    for (i, j), pose in list(poses.items()) * 3:
        if i in into_first:
            into_first.setdefault(j, into_first[i] @ pose)
        elif j in into_first:
            into_first[i] = into_first[j] @ np.linalg.inv(pose)
    listed = {key for other in log.parent.glob("gt*.log") for key in logged_poses(other)}
    for i, j in sorted(set(combinations(sorted(into_first), 2)) - listed):
        yield fragment_pair(log.parent, i, j, np.linalg.inv(into_first[i]) @ into_first[j])


def overlap(case: Case, reach: float) -> float:
    """The lesser share of either scan that lies on the other."""
    sides = (
        (case.source, case.target, case.truth),
        (case.target, case.source, np.linalg.inv(case.truth)),
    )
    gaps = (
        tree_of(other).query(
            transformed(pose, thinned(own.points, 500)), distance_upper_bound=reach
        )[0]
        for own, other, pose in sides
    )
    return min(float(np.isfinite(gap).mean()) for gap in gaps)


def room_pairs(kind: str, rng: Generator) -> list[Case]:
    """Up to five pairs from one room."""
    low, high = OVERLAPS[kind]
    pairs = [
        pair(f"room/{j}>{i}", b[0], a[0], np.linalg.inv(a[1]) @ b[1])
        for (i, a), (j, b) in combinations(enumerate(rooms.survey(rng, 9)), 2)
    ]
    chosen = [case for case in pairs if low <= overlap(case, 0.05) < high]
    return [chosen[i] for i in rng.permutation(len(chosen))[:5]]


def shelving_pair(stock: int, rng: Generator) -> Case:
    """Two views along a rack. If it is bare, a pose that is a bay off fits as well as the truth."""
    mesh, apart = rooms.shelving(rng, stock), rng.uniform(0.6, 1.6)
    first, second = (
        rooms.camera_at(rng.normal((x, -2, 1.3), 0.12), *rng.normal((0, 0.15, 0), 0.1))
        for x in (-apart / 2, apart / 2)
    )
    scans = (rooms.scan(mesh, camera, rng) for camera in (first, second))
    return pair("shelving", next(scans), next(scans), np.linalg.inv(second) @ first)


def _view(mesh: Shape, camera: Array, noise: float, rng: Generator) -> Shape:
    return Shape(rooms.frame(mesh, camera, 330, noise, rng))


def on_the_object(case: Case, pose: Array) -> bool:
    return within_degrees(5)(case, pose)


def object_pairs(rng: Generator) -> Cases:
    """Three pairs of views of a generated solid, each 30 to 100 degrees apart about it."""
    mesh = shapes.make(str(rng.choice(["machined", "organic"])), int(rng.integers(1 << 30)))
    centred = mesh.points - (mesh.points.min(axis=0) + mesh.points.max(axis=0)) / 2
    mesh = Shape(centred / np.linalg.norm(centred, axis=1).max(), None, mesh.triangles)
    for view in range(3):
        first, back = random_pose(rng), euler_pose(shift=(0, 0, -4.5))
        second = first @ euler_pose((np.radians(rng.uniform(30, 100)), 0, rng.uniform(0, 7)))
        noise = rng.uniform(0.00005, 0.0003)
        scans = (_view(mesh, turn @ back, noise, rng) for turn in (first, second))
        truth = np.linalg.inv(second @ back) @ first @ back
        yield pair(f"object/{view}", next(scans), next(scans), truth, on_the_object)
