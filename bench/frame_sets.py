"""The sets of whole depth frames, and what makes a pose in them right."""

from __future__ import annotations

import hashlib
import pickle
from functools import cache, partial
from multiprocessing import Pool
from pathlib import Path

import bop
import numpy as np
import scenes
import sensors
import shapes
from bop import Copy, Frame, Model
from datasets import DATA
from scipy.spatial import cKDTree
from shapes import BUILD, Array

import dses

REAL = "ycbv", "lmo", "cranfield", "sim-bins", "sim-gripper"  # in $DSES_DATA/frames
RIGHT = 0.1  # of the diameter: no point of a right pose is farther off, up to symmetry
# These label a box or a can as asymmetric, for its print. There a pose is also right if it lays the
# model on itself: within this share of the diameter, on average.
PRINTED, ON_ITSELF = ("ycbv", "cranfield"), 0.022


def generated(kind: str, seed: int, count: int) -> list[Frame]:
    """A frame takes a second to make, so they are kept for as long as their generators stay."""
    code = b"".join(Path(str(module.__file__)).read_bytes() for module in (scenes, sensors))
    path = BUILD / f"frames/{kind}-{seed}-{count}-{hashlib.sha256(code).hexdigest()[:8]}.pickle"
    if not path.exists():
        with Pool() as pool:
            made = pool.map(partial(scenes.frame, kind, seed), range(count), chunksize=1)
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(pickle.dumps(made))
    frames: list[Frame] = pickle.loads(path.read_bytes())
    return frames


def load(name: str, seed: int, count: int) -> list[Frame]:
    """A kind of generated scene, a set of $DSES_DATA, or any folder in BOP's layout."""
    if name in scenes.KINDS:
        return generated(name, seed, count)
    folder = DATA / "frames" / name if DATA and name in REAL else Path(name)
    frames = list(bop.read(folder))
    if not frames:
        raise SystemExit(f"{folder} has no scenes in BOP's layout")
    return frames


def absent_models(frame: Frame) -> list[int]:
    return [model for model in frame.models if model not in {c.model for c in frame.copies}]


def prepared(model: Model) -> dses.Target:
    return dses.Target(dses.Cloud(model.mesh.points, None, model.mesh.triangles))


@cache
def _probes(model: Model) -> tuple[Array, Array]:
    """A few far-flung points of the hull, under each of a few hundred symmetries."""
    picked, gaps = [0], np.full(len(model.hull), np.inf)
    for _ in range(23):
        gaps = np.minimum(gaps, ((model.hull - model.hull[picked[-1]]) ** 2).sum(axis=1))
        picked.append(int(gaps.argmax()))
    points = np.column_stack([model.hull[picked], np.ones(len(picked))]).T
    return points, model.symmetries @ points


def displacements(model: Model, poses: Array, copies: list[Copy]) -> Array:
    """Poses by copies: a quick MSSD, in diameters. It is 1 wherever their middles are far apart."""
    points, images = _probes(model)
    middle = np.append(model.hull.min(axis=0) + model.hull.max(axis=0), 2) / 2
    table = np.ones((len(poses), max(len(copies), 1)))
    for column, copy in zip(table.T, copies):
        near = np.linalg.norm((poses - copy.pose) @ middle, axis=1) < 0.3 * model.diameter
        ours = (np.linalg.inv(copy.pose) @ poses[near] @ points).transpose(2, 0, 1)
        theirs = images.transpose(2, 1, 0)
        squares = (ours**2).sum(2)[..., None] + (theirs**2).sum(1)[:, None] - 2 * ours @ theirs
        column[near] = np.sqrt(np.abs(squares.max(axis=0).min(axis=1))) / model.diameter
    return table


@cache
def _surface(model: Model) -> cKDTree:
    return cKDTree(shapes.sample(model.mesh, 12000, np.random.default_rng(0)).points)


def distance_off(model: Model, pose: Array, copies: list[Copy]) -> float:
    """ADD-S: the mean distance from the posed model to the nearest copy's surface, in diameters."""
    surface = _surface(model)
    moved = (shapes.transformed(np.linalg.inv(c.pose) @ pose, surface.data[:200]) for c in copies)
    means = [surface.query(p, distance_upper_bound=0.5 * model.diameter)[0].mean() for p in moved]
    return float(min(means, default=np.inf) / model.diameter)


def is_right(name: str, frame: Frame, number: int, pose: Array) -> bool:
    model, copies = frame.models[number], [c for c in frame.copies if c.model == number]
    if displacements(model, pose[None], copies).min() < RIGHT:
        return True
    return name in PRINTED and distance_off(model, pose, copies) < ON_ITSELF
