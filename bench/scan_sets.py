"""Sets of scans to merge, with the true poses between them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

import datasets
import inspected
import machined
import numpy as np
import shapes
import two_scans
from cases import diameter
from numpy.random import Generator
from shapes import Array, Shape, euler_pose, random_pose, transformed
from solids import polygon, skin

import dses

Pairs = dict[tuple[int, int], Array]  # each pose takes the second scan into the first


@dataclass
class ScanSet:
    scans: list[dses.Cloud]
    pairs: Pairs

    def without_viewpoints(self) -> ScanSet:
        return ScanSet([dses.Cloud(scan.points) for scan in self.scans], self.pairs)

    def errors(self, groups: list[int], poses: list[Array]) -> Array:
        """The angle in degrees and the shift, of each pair that is in one group."""
        found = [
            (np.linalg.inv(poses[i]) @ poses[j], truth)
            for (i, j), truth in self.pairs.items()
            if groups[i] == groups[j]
        ]
        errors = [(shapes.angle_between(a, b), np.linalg.norm((a - b)[:3, 3])) for a, b in found]
        return np.array(errors, float).reshape(-1, 2)

    def errors_of(self, merged: dses.Merged) -> Array:
        return self.errors([s.group for s in merged.scans], [s.scan_to_world for s in merged.scans])


def scattered(scans: list[tuple[Array, Array | None]], rng: Generator) -> ScanSet:
    """Shuffles scans that share their coordinates, and moves each with its viewpoint."""
    size = float(np.ptp(scans[0][0], axis=0).max())
    poses, clouds = [random_pose(rng, size) for _ in scans], []
    for pose, index in zip(poses, rng.permutation(len(scans))):
        points, eye = scans[index]
        moved = None if eye is None else transformed(pose, eye)
        clouds.append(dses.Cloud(transformed(pose, points), viewpoint=moved))
    pairs = combinations(range(len(poses)), 2)
    return ScanSet(clouds, {(i, j): poses[i] @ np.linalg.inv(poses[j]) for i, j in pairs})


def ring_of_views(
    mesh: Shape, count: int, tilt: float, rng: Generator, pixels: int = 260
) -> list[tuple[Array, Array | None]]:
    """From evenly around z, at about `tilt` from below. The noise is 0.02% of the diameter."""
    views: list[tuple[Array, Array | None]] = []
    for turn in rng.uniform(0, 7) + np.arange(count) * 2 * np.pi / count:
        camera = euler_pose((tilt + rng.uniform(-0.2, 0.2), 0, 0)) @ euler_pose((0, 0, turn))
        points = shapes.scan(mesh, camera, 2e-4 * diameter(mesh), rng, pixels).points
        eye = points.mean(axis=0) - [0, 0, 100 * diameter(mesh)]
        views.append((transformed(camera.T, points), transformed(camera.T, eye)))
    return views


ABOVE, BELOW = np.pi + 0.9, 0.9


def on_turntable(mesh: Shape, rng: Generator, tilts: tuple[float, ...] = (ABOVE,)) -> ScanSet:
    return scattered([view for tilt in tilts for view in ring_of_views(mesh, 6, tilt, rng)], rng)


def stone(rng: Generator) -> Shape:
    """Smooth, with shallow bumps of three sizes."""
    heights = np.linspace(0.02, np.pi - 0.02, 70)
    rings = [np.column_stack([polygon(np.sin(h), sides=140), [-np.cos(h)] * 140]) for h in heights]
    ball, radii = np.stack(rings), np.ones((70, 140, 1))
    for frequency in np.repeat([2, 4, 8], 4):
        wave = frequency * random_pose(rng)[:3, :1]
        radii += 0.14 / frequency * np.sin(ball @ wave + rng.uniform(0, 7))
    return skin(ball * radii * rng.uniform([60, 45, 35], [75, 55, 42]))


def halves(rng: Generator) -> ScanSet:
    """A stone's top and its bottom, each merged from all round. They share a band."""
    mesh, sides = stone(rng), []
    for tilt, up in (np.pi + 1.05, 1), (1.05, -1):
        points = np.vstack([view for view, _ in ring_of_views(mesh, 6, tilt, rng, 90)])
        sides.append(points[up * points[:, 2] > -12])
    return scattered([(side, None) for side in sides], rng)


def bunny(rng: Generator) -> ScanSet:
    """Its ten scans, and then a view of another shape."""
    cases = list(datasets.scan_cases("bunny"))
    own = scattered([(transformed(case.truth, case.source.points), None) for case in cases], rng)
    stranger = ring_of_views(shapes.make("organic", int(rng.integers(99))), 1, ABOVE, rng)[0][0]
    own.scans.append(dses.Cloud(stranger * 0.15 / np.ptp(stranger, axis=0).max()))
    return own


def fragments(folder: Path, log: str = "gt.log") -> ScanSet:
    count = len(list(folder.glob("cloud_bin_*.ply")))
    points = [two_scans.fragment(folder, i).points for i in range(count)]
    clouds = [dses.Cloud(own, viewpoint=(0, 0, 0)) for own in points]
    return ScanSet(clouds, two_scans.logged_poses(folder / log))


PARTS: dict[str, list[Callable[[Generator], Shape]]] = {
    "Free-form parts": [
        lambda rng: shapes.make("organic", int(rng.integers(1 << 30))),
        lambda rng: shapes.make("machined", int(rng.integers(1 << 30))),
    ],
    "Prismatic parts": [
        lambda rng: inspected.block(rng).mesh(),
        lambda rng: inspected.tray(rng).mesh(),
        machined.housing,
        machined.clamp_block,
    ],
    "Nearly symmetric parts": [
        lambda rng: inspected.flange(rng).mesh(),
        machined.lever,
        machined.sprocket,
        machined.pocket_plate,
    ],
}
