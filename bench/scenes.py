"""Generated depth frames: things on a table, and parts in a bin. Lengths are in millimetres."""

from __future__ import annotations

from typing import Any

import machined
import numpy as np
import sensors
import shapes
from bop import Copy, Frame, Model, png_of
from numpy.random import Generator
from scipy.spatial.distance import pdist
from shapes import Array, Shape, euler_pose, render
from solids import Terrace, oblong, polygon, stacked, terraced

HALF_TURNS = [euler_pose(angles) for angles in np.pi * np.eye(3)]
SPIN = {"axis": [0, 0, 1], "offset": [0, 0, 0]}
SIZE = 480, 640
PLAN = 160  # cells along each side of a heap's height map
FAR = 1e3  # in widths of the heap: from here a camera's rays are parallel
Design = tuple[Shape, dict[str, Any]]  # a mesh, and its symmetries about the middle of its box


def carton(rng: Generator) -> Design:
    width, height = rng.uniform(0.55, 0.8), rng.uniform(0.18, 0.45)
    outline = oblong(0, 0, 1, width)
    return stacked([(outline, 0), (outline, height)]), {"symmetries_discrete": HALF_TURNS}


def tin(rng: Generator) -> Design:
    mesh = stacked([(polygon(1, sides=48), z) for z in (0, rng.uniform(0.7, 3.5))])
    return mesh, {"symmetries_continuous": [SPIN], "symmetries_discrete": HALF_TURNS[:1]}


def turned(rng: Generator) -> Design:
    """A stepped and bored shaft, narrower at one end."""
    radii = np.array([1, rng.uniform(0.7, 1.2), rng.uniform(0.35, 0.7)])
    ends = np.cumsum([0, *rng.uniform(0.4, 1.3, 3)])
    profile = [(radii[i], ends[i + j]) for i in range(3) for j in (0, 1)]
    profile = [(0.7, ends[1]), (0.7, 0.0), *profile] if rng.random() < 0.5 else profile
    return stacked([(polygon(r, sides=48), z) for r, z in profile]), {
        "symmetries_continuous": [SPIN]
    }


def bowl(rng: Generator) -> Design:
    foot, height = rng.uniform(0.4, 0.8), rng.uniform(0.6, 2.4)
    outer = [(foot + (1 - foot) * t**0.6, height * t) for t in np.linspace(0, 1, 8)]
    profile = outer + [(r - 0.06, max(z, 0.06)) for r, z in outer[::-1]]
    return stacked([(polygon(r, sides=48), z) for r, z in profile]), {
        "symmetries_continuous": [SPIN]
    }


def bottle(rng: Generator) -> Design:
    oval, height = polygon(1, sides=40) * [1, rng.uniform(0.45, 0.7)], rng.uniform(2.5, 4)
    neck = polygon(0.3, sides=40)
    sections = [(0.9 * oval, 0), (oval, 0.1), (oval, 0.65), (neck, 0.85), (neck, 1)]
    return stacked([(r, z * height) for r, z in sections]), {"symmetries_discrete": HALF_TURNS[2:]}


def fitting(rng: Generator) -> Design:
    """A moulded block, with a boss and a recess."""
    width, height = rng.uniform(45, 75), rng.uniform(18, 40)
    boss = Terrace(polygon(rng.uniform(10, 17), 24, width * 0.45), 0, height + rng.uniform(10, 25))
    recess = Terrace(oblong(52, 8, rng.uniform(20, 40), width - 16), rng.choice([0, 8]), height / 2)
    return terraced([Terrace(oblong(0, 0, 100, width), 0, height), boss, recess], 5), {}


def figurine(rng: Generator) -> Design:
    return shapes.make("organic", int(rng.integers(1 << 30)), 40), {}


def casting(rng: Generator) -> Design:
    return shapes.make("machined", int(rng.integers(1 << 30)), 48), {}


def mug(_: Generator) -> Design:
    return shapes.make("mug", 0, 48), {}


def milled(rng: Generator) -> Design:
    kinds = machined.lever, machined.housing, machined.clamp_block, machined.vane, machined.flange
    return kinds[rng.integers(len(kinds))](rng), {}


DESIGNS = carton, tin, turned, bowl, bottle, fitting, figurine, figurine, casting, mug, milled


def random_model(rng: Generator, diameter: float, others: list[Model]) -> Model:
    """Of another kind than `others`: no depth camera tells two mugs of nearly one size apart."""
    taken = {other.info["kind"] for other in others} - {"figurine"}
    left = [design for design in DESIGNS if design.__name__ not in taken]
    design = left[rng.integers(len(left))]
    mesh, info = design(rng)
    points = mesh.points - (mesh.points.min(axis=0) + mesh.points.max(axis=0)) / 2
    points *= diameter / pdist(Model(Shape(points), {}).hull).max()
    info = {**info, "diameter": diameter, "kind": design.__name__}
    return Model(Shape(points, None, mesh.triangles), info)


def slab(x: float, y: float, z: float, length: float, width: float, height: float) -> Shape:
    return terraced([Terrace(oblong(x, y, length, width), z, z + height)], max(length, width) / 12)


class Heap:
    """Lowers things until they touch. Each keeps the lowest of its tries, as if it had rolled."""

    def __init__(self, width: float) -> None:
        self.width, self.heights = width, np.zeros((PLAN, PLAN))

    def _extreme(self, mesh: Shape, pose: Array, top: bool) -> Array:
        far, focal = FAR * self.width, FAR * PLAN
        eye = euler_pose(shift=(0, 0, far)) @ np.diag([1, 1, -1 if top else 1, 1])
        depth = render(mesh, eye @ pose, (focal, focal, PLAN / 2, PLAN / 2), (PLAN, PLAN))
        return np.where(depth > 0, (depth.astype(float) - far) * (-1 if top else 1), np.nan)

    def drop(self, mesh: Shape, tries: list[Array]) -> Array:
        for pose in tries:
            pose[2, 3] = np.nanmax(self.heights - self._extreme(mesh, pose, top=False), initial=0)
        best = min(tries, key=lambda pose: pose[2, 3])
        self.heights = np.fmax(self.heights, self._extreme(mesh, best, top=True))
        return best


def _resting(rng: Generator, reach: Array, tilt: float) -> Array:
    side = euler_pose(np.pi / 2 * rng.integers(4, size=3) * (rng.random() < 0.6))
    turn = euler_pose((*rng.normal(0, tilt, 2), rng.uniform(0, 7)))
    return np.asarray(euler_pose(shift=(*rng.uniform(-reach, reach), 0)) @ turn @ side)


def _eye(rng: Generator, distance: float, tilt: float) -> Array:
    """From the world, whose z is up, to a camera that looks at its origin."""
    aside = euler_pose((0, 0, rng.normal(0, 0.1)), (*rng.normal(0, 0.03 * distance, 2), distance))
    return np.asarray(
        aside @ euler_pose((np.pi - tilt, 0, 0)) @ euler_pose((0, 0, rng.uniform(0, 7)))
    )


def _as_made(model: Model, rng: Generator, error: float) -> Shape:
    """No real thing is quite its model."""
    points = model.mesh.points
    bend = sum(
        np.sin(points @ rng.normal(0, waves / model.diameter, (3, 3)) + rng.uniform(0, 7, 3))
        for waves in (3, 7)
    )
    made = points * rng.normal(1, error, 3) + 0.5 * error * model.diameter * bend
    return Shape(made, None, model.mesh.triangles)


def photograph(
    models: dict[int, Model],
    placed: list[tuple[int, Array]],
    backdrop: Shape,
    sensor: sensors.Sensor,
    rng: Generator,
    error: float = 0,
) -> Frame:
    """Poses lead to the camera. Things differ from their models by the share `error`."""
    camera = sensor.focal, sensor.focal, 319.5, 239.5
    layers = [render(_as_made(models[m], rng, error), pose, camera) for m, pose in placed]
    stack = np.array([*layers, render(backdrop, np.eye(4), camera)])
    nearest = np.where(stack > 0, stack, np.inf).argmin(axis=0)
    shiny = np.append(rng.random(len(models) + 1)[[m for m, _ in placed]] < 0.2, False)[nearest]
    depth = sensors.measure(np.take_along_axis(stack, nearest[None], 0)[0], sensor, rng, shiny)
    copies = []
    for i, (model, pose) in enumerate(placed):
        mask = (nearest == i) & (layers[i] > 0) & (depth > 0)
        whole = render(models[model].mesh, pose, (*camera[:2], 959.5, 719.5), (1440, 1920))
        copies.append(Copy(model, pose, mask.sum() / max(np.count_nonzero(whole), 1), png_of(mask)))
    pixels = np.where(depth < 6500, np.rint(depth * 10), 0).astype(np.uint16)
    return Frame(0, 0, pixels, 0.1, camera, models, copies)


def table(rng: Generator) -> Frame:
    """Several things and some clutter, seen aslant. The last model is not there."""
    sensor, count = sensors.random_sensor(rng), int(rng.integers(3, 7))
    distance = rng.uniform(550, 1150)
    view = distance * SIZE[1] / sensor.focal
    things: list[Model] = []
    for _ in range(count + 1):
        things.append(random_model(rng, rng.uniform(85, 270), things))
    reach = np.full(2, min(rng.uniform(130, 260), 0.3 * view))
    heap, eye = Heap(1400), _eye(rng, distance, rng.uniform(0.3, 1.15))
    rests = [
        heap.drop(m.mesh, [_resting(rng, reach, 0.02) for _ in range(rng.integers(2, 7))])
        for m in things[:count]
    ]
    half = rng.uniform(350, 800)
    fixed = [slab(-half, -half, -30, 2 * half, 2 * half, 30), slab(-3e3, -3e3, -700, 6e3, 6e3, 9)]
    for _ in range(rng.integers(0, 28)):
        other = random_model(rng, np.exp(rng.uniform(4, 5.8)), things)
        tries = [_resting(rng, np.full(2, min(half, 500)), 0.05) for _ in range(3)]
        fixed.append(other.mesh.moved(heap.drop(other.mesh, tries)))
    placed = [(i + 1, eye @ rest) for i, rest in enumerate(rests)]
    backdrop = shapes.combined(*fixed).moved(eye)
    return photograph(
        dict(enumerate(things, 1)), placed, backdrop, sensor, rng, rng.uniform(0, 0.02)
    )


def parts_bin(rng: Generator) -> Frame:
    """Copies of one or two parts, seen from above. The last model is not there."""
    sensor, size = sensors.random_sensor(rng), rng.uniform(60, 170)
    parts: list[Model] = []
    for _ in range(rng.choice([2, 2, 3])):
        parts.append(random_model(rng, size * rng.uniform(0.8, 1.1), parts))
    half = size * rng.uniform(1.5, 2.4) * np.array([1, 0.72])
    distance = np.clip(half[0] * sensor.focal / rng.uniform(170, 290), 420, 1200)
    heap, eye = Heap(3 * half[0]), _eye(rng, distance, rng.uniform(0, 0.45))
    placed = []
    for _ in range(rng.integers(6, 20)):
        kind = int(rng.integers(len(parts) - 1))
        tries = [_resting(rng, half - 0.42 * size, t) for t in (0.01, 0.01, 0.3, 0.3, 0.3, 2, 2)]
        placed.append((kind + 1, eye @ heap.drop(parts[kind].mesh, tries)))
    walls = Terrace(oblong(*-half - 8, *2 * half + 16), -6, size * rng.uniform(0.5, 1.2))
    crate = terraced([walls, Terrace(oblong(*-half, *2 * half), -6, 0)], 20)
    backdrop = shapes.combined(crate, slab(-1500, -1500, -20, 3000, 3000, 14)).moved(eye)
    return photograph(
        dict(enumerate(parts, 1)), placed, backdrop, sensor, rng, rng.uniform(0, 0.008)
    )


KINDS = {"tables": table, "bins": parts_bin}


def frame(kind: str, seed: int, image: int) -> Frame:
    made = KINDS[kind](np.random.default_rng([seed, image, len(kind)]))
    made.scene, made.image = seed, image
    return made
