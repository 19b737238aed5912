"""Scenes for a robot cell: views with camera poses, heaps, lenses and symmetric parts."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby, permutations
from typing import Any, NamedTuple

import designs
import frame_sets
import numpy as np
import scenes
import sensors
import shapes
import trimesh
from bop import Frame, Model
from numpy.random import Generator
from shapes import Array, Shape, euler_pose
from solids import polygon, stacked

import dses

SAME_PART = 0.15  # of the diameter: two views' labels of one part are this near
# Of the smaller part's plan. One that overlaps another by more must be named; one that does not
# overlap it at all must not.
LYING_ON = 0.01


class Cell(NamedTuple):
    frames: list[Frame]  # of one scene, each with its camera pose
    filled: scenes.Bin | None = None  # if it is generated


def generated(seed: int, index: int, cameras: int = 2) -> Cell:
    """A bin, from cameras that stand evenly around it, 15 to 30 degrees off the vertical."""
    rng = np.random.default_rng([seed, index])
    filled, start = scenes.filled_bin(rng), rng.uniform(0, 7)
    frames, making = [], int(rng.integers(1 << 30))
    for i in range(cameras):
        tilt, around = rng.uniform(0.26, 0.52), start + 2 * np.pi * i / cameras
        eye = euler_pose((np.pi - tilt, 0, 0), (0, 0, filled.eye[2, 3])) @ euler_pose(
            (0, 0, around)
        )
        # One seed makes the parts depart from their models alike in every view.
        frames.append(filled.seen_from(eye, np.random.default_rng(making), 0.006))
        frames[-1].camera_pose = np.linalg.inv(eye)
    return Cell(frames, filled)


def heaped(seed: int, index: int) -> Cell:
    """Parts dropped where they fall on a table, so that many lie on another; before a scanner."""
    rng = np.random.default_rng([seed, index, 1])
    size, sensor = rng.uniform(70, 140), sensors.KINDS["scanner"](rng)
    model = designs.random_model(rng, size, among=designs.INDUSTRIAL)
    heap, placed = scenes.Heap(5 * size), []
    for _ in range(rng.integers(4, 9)):
        turn = euler_pose((*rng.normal(0, 0.15, 2), rng.uniform(0, 7)))
        pose = euler_pose(shift=(*rng.uniform(-0.9, 0.9, 2) * size, 0)) @ turn
        placed.append(scenes.Placed(1, heap.drop(model.mesh, [pose])))
    eye = euler_pose((np.pi - rng.uniform(0, 0.5), 0, 0), (0, 0, size * sensor.focal / 120))
    filled = scenes.Bin({1: model}, placed, scenes.slab(-2e3, -2e3, -9, 4e3, 4e3, 9), sensor, eye)
    frame = filled.seen_from(eye, rng, 0.002)
    frame.camera_pose = np.linalg.inv(eye)
    return Cell([frame], filled)


def real(name: str, views: int) -> list[Cell]:
    """Each scene of a set with camera poses, in groups of so many views that lie far apart."""
    cells = []
    for _, group in groupby(frame_sets.load(name, 0, 0), lambda frame: frame.scene):
        frames = list(group)
        count = len(frames) // views
        cells += [Cell(frames[first::count][:views]) for first in range(count)]
    return cells


def camera_pose(frame: Frame) -> Array:
    assert frame.camera_pose is not None
    return frame.camera_pose


def view_of(frame: Frame, error: Array | None = None) -> dses.View:
    """`error` moves the camera in its own coordinates."""
    pose = camera_pose(frame) @ (np.eye(4) if error is None else error)
    return dses.View(frame.pixels, frame.camera, pose, frame.depth_scale)


def _middle(model: Model, pose: Array) -> Array:
    return shapes.transformed(pose, model.mesh.points.mean(axis=0))


def part_of(cell: Cell, number: int, pose: Array, symmetric: bool) -> tuple[int, int] | None:
    """The first view that labels the part which a pose in the world is right for, and its index."""
    for view, frame in enumerate(cell.frames):
        own, model = np.linalg.inv(camera_pose(frame)) @ pose, frame.models[number]
        if not frame_sets.is_right(frame, number, own, symmetric):
            continue
        place = _middle(model, pose)
        for first in cell.frames[: view + 1]:
            gaps = [
                float(np.linalg.norm(_middle(model, camera_pose(first) @ c.pose) - place))
                if c.model == number
                else np.inf
                for c in first.instances
            ]
            if min(gaps, default=np.inf) < SAME_PART * model.diameter or first is frame:
                return cell.frames.index(first), int(np.argmin(gaps))
    return None


def overlaps(filled: scenes.Bin) -> Array:
    """Lower parts by upper ones: the share of the smaller plan in which one is above the other."""
    heap = scenes.Heap(2.6 * max(np.abs(part.pose[:2, 3]).max() + 90 for part in filled.placed))
    tops, bottoms = (
        [heap.extreme(filled.models[p.model].mesh, p.pose, top) for p in filled.placed]
        for top in (True, False)
    )
    areas = [np.isfinite(top).sum() for top in tops]
    table = np.zeros((len(tops), len(tops)))
    for lower, upper in permutations(range(len(tops)), 2):
        above = (tops[upper] > bottoms[lower]) & (bottoms[upper] + tops[upper] > 2 * tops[lower])
        table[lower, upper] = above.sum() / min(areas[lower], areas[upper])
    return table


def distorted(points: Array, k: Any) -> Array:
    """OpenCV's model, on the plane z = 1."""
    k1, k2, p1, p2, k3, k4, k5, k6 = np.append(k, np.zeros(4))[:8]
    x, y = points[..., 0], points[..., 1]
    r2 = x * x + y * y
    radial = np.polyval([k3, k2, k1, 1], r2) / np.polyval([k6, k5, k4, 1], r2)
    across = x * radial + 2 * p1 * x * y + p2 * (r2 + 2 * x * x)
    return np.stack([across, y * radial + 2 * p2 * x * y + p1 * (r2 + 2 * y * y)], axis=-1)


def through_lens(mesh: Shape, camera: Any, k: Any, size: tuple[int, int]) -> Array:
    """The depth image of a mesh in the camera's coordinates, from a rendering 4 times as fine."""
    fine, (v, u) = 4, np.indices(size)
    seen = np.dstack([(u - camera[2]) / camera[0], (v - camera[3]) / camera[1]])
    ideal = seen.copy()
    for _ in range(60):
        ideal += seen - distorted(ideal, k)
    at = ideal * camera[:2] * fine
    low = np.floor(at.min(axis=(0, 1)))
    columns, rows = np.rint(at - low).astype(int).transpose(2, 0, 1)
    wide = fine * camera[0], fine * camera[1], *-low
    depth = shapes.render(mesh, np.eye(4), wide, (rows.max() + 1, columns.max() + 1))
    return np.asarray(depth[rows, columns])


class Symmetric(NamedTuple):
    name: str
    mesh: Shape
    discrete: int  # without the identity
    continuous: int


def _solid(mesh: Any) -> Shape:
    return Shape(np.array(mesh.vertices, float), None, np.array(mesh.faces, np.uint32))


def _extruded(outline: Array, height: float, taper: float = 1) -> Shape:
    return stacked([(outline, 0), (taper * outline, height)])


def symmetric_parts(rng: Generator) -> Iterator[Symmetric]:
    """With the groups that geometry gives them."""
    for design in designs.carton, designs.tin, designs.turned, designs.bowl, designs.bottle:
        mesh, info = design(rng)
        counts = (len(info.get(f"symmetries_{kind}", [])) for kind in ("discrete", "continuous"))
        yield Symmetric(design.__name__, mesh, *counts)
    for uneven in designs.fitting, designs.figurine, designs.mug, designs.plate:
        yield Symmetric(uneven.__name__, uneven(rng)[0], 0, 0)
    for sides in 3, 4, 5, 6, 7, 8:
        outline, height = polygon(1, sides=sides), rng.uniform(0.4, 3)
        yield Symmetric(f"prism of {sides}", _extruded(outline, height), 2 * sides - 1, 0)
        yield Symmetric(f"frustum of {sides}", _extruded(outline, height, 0.6), sides - 1, 0)
    for teeth in 13, 24, 60:
        gear = polygon(np.tile([1, 1, 0.9, 0.9], teeth), sides=4 * teeth)
        yield Symmetric(f"gear of {teeth}", _extruded(gear, 0.3), 2 * teeth - 1, 0)
    yield Symmetric("square bar", _extruded(polygon(1, sides=4), 20), 7, 0)
    yield Symmetric("rod", _extruded(polygon(1), 30), 1, 1)
    yield Symmetric("tin of equal moments", _extruded(polygon(1, sides=48), 3**0.5), 1, 1)
    yield Symmetric("cube", _solid(trimesh.creation.box()), 23, 0)
    corners = [[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]
    yield Symmetric("tetrahedron", _solid(trimesh.convex.convex_hull(np.array(corners))), 11, 0)
    yield Symmetric("icosahedron", _solid(trimesh.creation.icosahedron()), 59, 0)
    yield Symmetric("ball", _solid(trimesh.creation.icosphere(3)), 0, 3)
