"""Generated sequences of like parts that cross, hide, leave the frame, and are taken away."""

from __future__ import annotations

from typing import NamedTuple

import designs
import numpy as np
import scenes
import sensors
from bop import Frame
from numpy.random import Generator
from shapes import Array, combined, euler_pose, random_pose

LENGTH = 24
PARTS = 4  # each passes at a height of its own, so that none meets another


class Path(NamedTuple):
    """In the camera's coordinates."""

    middle: Array  # its pose half way
    turn: Array  # in each frame, as Euler angles
    shift: Array

    def at(self, index: int) -> Array:
        steps = index - LENGTH // 2
        turned = np.linalg.matrix_power(euler_pose(self.turn), steps)
        pose: Array = turned @ self.middle
        pose[:3, 3] = self.middle[:3, 3] + steps * self.shift
        return pose


class Sequence(NamedTuple):
    frames: list[Frame]
    parts: list[list[int]]  # for each frame, which part each of its instances is


def _path(rng: Generator, diameter: float, depth: float, speed: float) -> Path:
    heading, axis = rng.uniform(0, 7), rng.normal(size=3)
    shift = rng.uniform(0.5, 1) * speed * diameter * np.array([np.cos(heading), np.sin(heading), 0])
    middle = random_pose(rng)
    middle[:3, 3] = *rng.uniform(-1.1, 1.1, 2) * diameter, depth
    return Path(middle, axis / np.linalg.norm(axis) * rng.uniform(0, 2.2 * speed), shift)


def sequence(seed: int, index: int, speed: float = 0.1) -> Sequence:
    """`speed` is the most that a part shifts in a frame, in diameters; it turns as much.

    All paths cross near the optical axis, behind a post. Part 0 is taken away two thirds in, and in
    every other sequence a different thing takes its place.
    """
    rng = np.random.default_rng([seed, index, 2])
    size, sensor = rng.uniform(70, 120), sensors.random_sensor(rng)
    model = designs.random_model(rng, size, among=designs.INDUSTRIAL)
    model.mesh.points[:] -= model.mesh.points.mean(axis=0)
    stranger, diameter = designs.random_model(rng, size, [model]).mesh, model.diameter
    nearest = diameter * sensor.focal / 130
    paths = [_path(rng, diameter, nearest + 1.05 * diameter * i, speed) for i in range(PARTS)]
    paths = [paths[i] for i in rng.permutation(PARTS)]
    wall = scenes.slab(-3e3, -3e3, nearest + PARTS * diameter, 6e3, 6e3, 9)
    post = scenes.slab(0.2 * diameter, -3e3, nearest - 0.8 * diameter, 0.45 * diameter, 6e3, 9)
    frames, parts = [], []
    for i in range(LENGTH):
        present = [part for part in range(PARTS) if part or i < 2 * LENGTH // 3]
        replaced = [stranger.moved(paths[0].at(i))] if 0 not in present and index % 2 else []
        placed = [scenes.Placed(1, paths[part].at(i)) for part in present]
        backdrop = combined(wall, post, *replaced)
        frames.append(scenes.photograph({1: model}, placed, backdrop, sensor, rng, 0.002))
        frames[-1].photograph = None
        parts.append(present)
    return Sequence(frames, parts)
