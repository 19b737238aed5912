"""Generated depth frames, in millimetres: things on tables, in bins, in rows, alone and held."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import designs
import numpy as np
import pictures
import sensors
import shapes
from bop import Frame, Instance, Model, png_of
from designs import random_model
from numpy.random import Generator
from pictures import Thing
from sensors import Sensor
from shapes import Array, Shape, euler_pose, render
from solids import Terrace, oblong, stacked, terraced

SIZE = 480, 640
PLAN = 160  # cells along each side of a heap's height map
FAR = 1e3  # in widths of the heap: from here a camera's rays are parallel


class Placed(NamedTuple):
    model: int
    pose: Array  # to the camera
    mesh: Shape | None = None  # of a lookalike that stands in for the model


def slab(x: float, y: float, z: float, length: float, width: float, height: float) -> Shape:
    return terraced([Terrace(oblong(x, y, length, width), z, z + height)], max(length, width) / 12)


class Heap:
    """Lowers things until they touch. Each keeps the lowest of its tries, as if it had rolled."""

    def __init__(self, width: float) -> None:
        self.width, self.heights = width, np.zeros((PLAN, PLAN))

    def extreme(self, mesh: Shape, pose: Array, top: bool) -> Array:
        """The heights of its top or its underside, over the plan; NaN beside it."""
        far, focal = FAR * self.width, FAR * PLAN
        eye = euler_pose(shift=(0, 0, far)) @ np.diag([1, 1, -1 if top else 1, 1])
        depth = render(mesh, eye @ pose, (focal, focal, PLAN / 2, PLAN / 2), (PLAN, PLAN))
        return np.where(depth > 0, (depth.astype(float) - far) * (-1 if top else 1), np.nan)

    def drop(self, mesh: Shape, tries: list[Array]) -> Array:
        for pose in tries:
            pose[2, 3] = np.nanmax(self.heights - self.extreme(mesh, pose, top=False), initial=0)
        best = min(tries, key=lambda pose: pose[2, 3])
        self.heights = np.fmax(self.heights, self.extreme(mesh, best, top=True))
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
    placed: Sequence[Placed],
    backdrop: Shape | None,
    sensor: Sensor,
    rng: Generator,
    error: float = 0,
    size: tuple[int, int] = SIZE,
) -> Frame:
    """Things differ from their models by the share `error`, or less before a fine sensor."""
    camera = sensor.focal, sensor.focal, (size[1] - 1) / 2, (size[0] - 1) / 2
    error = min(error, 0.003) if sensor.is_fine else error
    things = [Thing(m, pose, mesh or _as_made(models[m], rng, error)) for m, pose, mesh in placed]
    layers = [render(thing.mesh, thing.pose, camera, size) for thing in things]
    behind = render(backdrop, np.eye(4), camera, size) if backdrop else np.zeros(size, np.float32)
    stack = np.array([*layers, behind])
    nearest = np.where(stack > 0, stack, np.inf).argmin(axis=0)
    shiny = np.append(rng.random(len(models) + 1)[[p.model for p in placed]] < 0.2, False)[nearest]
    true = np.take_along_axis(stack, nearest[None], 0)[0]
    # Light enters some materials, which then seem farther away.
    biases = np.append(rng.exponential(0 if sensor.is_fine else 1, len(placed)), 0)
    depth = sensors.measure(true + biases[nearest] * (true > 0), sensor, rng, shiny)
    instances = []
    for i, (model, pose, mesh) in enumerate(placed):
        mask = (nearest == i) & (layers[i] > 0) & (depth > 0)
        wide = (camera[0] / 2, camera[1] / 2, 0.75 * size[1], 0.75 * size[0])
        whole = render(mesh or models[model].mesh, pose, wide, (size[0] * 3 // 2, size[1] * 3 // 2))
        visible = mask.sum() / max(4 * np.count_nonzero(whole), 1)
        departure = designs.distance_between(mesh, models[model].mesh) if mesh else 0
        instances.append(Instance(model, pose, min(visible, 1), png_of(mask), departure))
    pixels = np.where(depth < 6500, np.rint(depth * 10), 0).astype(np.uint16)
    take = partial(pictures.photograph, things, backdrop, camera, size)
    return Frame(0, 0, pixels, 0.1, camera, models, instances, sensor=sensor.kind, photograph=take)


def _clutter(
    heap: Heap, rng: Generator, count: int, reach: float, unlike: list[Model]
) -> list[Shape]:
    meshes = []
    for _ in range(count):
        other = random_model(rng, np.exp(rng.uniform(4, 5.8)), unlike)
        tries = [_resting(rng, np.full(2, reach), 0.05) for _ in range(3)]
        meshes.append(other.mesh.moved(heap.drop(other.mesh, tries)))
    return meshes


def _floor(height: float = 0) -> Shape:
    return slab(-1500, -1500, height - 9, 3000, 3000, 9)


def _crate(rng: Generator, half: Array, height: float) -> Shape:
    """On a floor. Its walls may lean outwards, and end in a broad rim."""
    lean, rim = height * rng.choice([0, rng.uniform(0, 0.4)]), rng.uniform(4, 30)
    profile = (0, 0), (lean, height), (lean + rim, height), (lean + rim, height - 15), (4, -6)
    walls = stacked([(oblong(*-half - out, *2 * (half + out)), z) for out, z in profile], False)
    x, y = half
    return shapes.combined(walls, slab(-x, -y, -6, 2 * x, 2 * y, 6), _floor(-6))


def _unlike_models(
    rng: Generator, diameters: Array, among: Sequence[designs.Designer] = designs.ALL
) -> list[Model]:
    models: list[Model] = []
    for diameter in diameters:
        models.append(random_model(rng, diameter, models, among))
    return models


def table(rng: Generator) -> Frame:
    """Several things and some clutter, seen aslant. The last model is not there."""
    sensor, count = sensors.random_sensor(rng), int(rng.integers(3, 7))
    distance = rng.uniform(550, 1150)
    view = distance * SIZE[1] / sensor.focal
    things = _unlike_models(rng, rng.uniform(85, 270, count + 1))
    reach = np.full(2, min(rng.uniform(130, 260), 0.3 * view))
    heap, eye = Heap(1400), _eye(rng, distance, rng.uniform(0.3, 1.15))
    rests = [
        heap.drop(m.mesh, [_resting(rng, reach, 0.02) for _ in range(rng.integers(2, 7))])
        for m in things[:count]
    ]
    half = rng.uniform(350, 800)
    fixed = [slab(-half, -half, -30, 2 * half, 2 * half, 30), slab(-3e3, -3e3, -700, 6e3, 6e3, 9)]
    fixed += _clutter(heap, rng, int(rng.integers(0, 28)), min(half, 500), things)
    placed = [Placed(i + 1, eye @ rest) for i, rest in enumerate(rests)]
    backdrop = shapes.combined(*fixed).moved(eye)
    return photograph(
        dict(enumerate(things, 1)), placed, backdrop, sensor, rng, rng.uniform(0, 0.02)
    )


class Bin(NamedTuple):
    """In the world, whose z is up. The parts are in the order in which they were dropped."""

    models: dict[int, Model]
    placed: list[Placed]
    crate: Shape
    sensor: Sensor
    eye: Array  # from the world to a camera above it

    def seen_from(self, eye: Array, rng: Generator, error: float) -> Frame:
        placed = [Placed(part.model, eye @ part.pose) for part in self.placed]
        return photograph(self.models, placed, self.crate.moved(eye), self.sensor, rng, error)


def filled_bin(rng: Generator, apart: bool = False) -> Bin:
    """Instances of one or two parts. The last model is not there."""
    sensor, size = sensors.random_sensor(rng), rng.uniform(60, 170)
    among = designs.LOW if apart else designs.ALL
    parts = _unlike_models(rng, size * rng.uniform(0.8, 1.1, rng.choice([2, 2, 3])), among)
    half = size * rng.uniform(1.3, 2.4) * np.array([1, 0.72])
    distance = np.clip(half[0] * sensor.focal / rng.uniform(130, 290), 380, 1200)
    heap, eye = Heap(3 * half[0]), _eye(rng, distance, rng.uniform(0, 0.45))
    placed = []
    for _ in range(rng.integers(3, 8) if apart else rng.integers(6, 20)):
        kind = int(rng.integers(len(parts) - 1))
        tilts = [0.005] * 14 if apart else [0.01, 0.01, 0.3, 0.3, 0.3, 2, 2]
        tries = [_resting(rng, half - 0.42 * size, tilt) for tilt in tilts]
        placed.append(Placed(kind + 1, heap.drop(parts[kind].mesh, tries)))
    crate = _crate(rng, half, size * rng.uniform(0.4, 1.2))
    return Bin(dict(enumerate(parts, 1)), placed, crate, sensor, eye)


def parts_bin(rng: Generator, apart: bool = False) -> Frame:
    """Seen from above."""
    filled = filled_bin(rng, apart)
    return filled.seen_from(filled.eye, rng, rng.uniform(0, 0.012))


def scattered(rng: Generator) -> Frame:
    """A few low parts that lie flat in a bin."""
    return parts_bin(rng, apart=True)


def small(rng: Generator) -> Frame:
    """Plain parts in a bin, not many times as wide as a stereo camera's ramps."""
    sensor = sensors.KINDS["stereo"](rng)
    if rng.random() < 0.7:
        sensor = sensor._replace(fills=True, window=rng.uniform(1, 2), ramp=rng.uniform(2, 4.5))
    distance, pixels = rng.uniform(380, 700), rng.uniform(55, 100)
    size = pixels * distance / sensor.focal
    parts = _unlike_models(rng, size * rng.uniform(0.9, 1.1, 2), designs.PLAIN)
    half = size * rng.uniform(1.2, 2) * np.array([1, 0.72])
    heap, eye = Heap(3 * half[0]), _eye(rng, distance, rng.uniform(0, 0.3))
    placed = []
    for _ in range(rng.integers(4, 11)):
        tries = [_resting(rng, half - 0.42 * size, tilt) for tilt in [0.005] * 7 + [0.2] * 3]
        placed.append(Placed(1, eye @ heap.drop(parts[0].mesh, tries)))
    backdrop = _crate(rng, half, size * rng.uniform(0.6, 1.5)).moved(eye)
    models = dict(enumerate(parts, 1))
    return photograph(models, placed, backdrop, sensor, rng, rng.uniform(0, 0.008), (360, 480))


def _on_floor(mesh: Shape, turn: Array) -> Array:
    """The pose with this rotation that stands the mesh on z = 0, over the origin."""
    points = shapes.transformed(turn, mesh.points)
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    return np.asarray(euler_pose(shift=(-middle[0], -middle[1], -points[:, 2].min())) @ turn)


def _quarter_turns(rng: Generator) -> Array:
    return euler_pose(np.pi / 2 * rng.integers(4, size=3))


def rows(rng: Generator) -> Frame:
    """Parts side by side, touching or just apart, on a table or in a crate; some in two layers."""
    sensor, size = sensors.random_sensor(rng), rng.uniform(70, 220)
    part = random_model(rng, size, among=designs.STACKABLE)
    rest = _on_floor(part.mesh, _quarter_turns(rng) if rng.random() < 0.5 else np.eye(4))
    pitch = np.ptp(part.mesh.moved(rest).points, axis=0)
    gap = size * rng.choice([0.001, 0.004, 0.02, 0.05, 0.15])
    pitch[:2] += gap
    counts = np.clip(np.rint(size * rng.uniform(1.2, 2.8, 2) / pitch[:2]), 1, 5).astype(int)
    half = pitch[:2] * counts / 2 + size * rng.uniform(0.03, 0.6, 2)
    distance = np.clip(half.max() * sensor.focal / rng.uniform(130, 250), 380, 1400)
    eye = _eye(rng, distance, rng.uniform(0, 0.5))
    placed: list[Placed] = []
    chances = np.array([[0, 1, 0], [0.15, 0.55, 0.3]])[rng.integers(2)]
    heights = rng.choice(3, counts, p=chances)
    for cell in np.ndindex(*counts, 2):
        if cell[2] < max(heights[cell[:2]], not placed):
            shift = (cell - np.append(counts - 1, 0) / 2) * pitch
            shift += rng.uniform(-1, 1, 3) * [gap / 4, gap / 4, 0.004 * size * (not sensor.is_fine)]
            placed.append(Placed(1, eye @ euler_pose(shift=shift) @ rest))
    backdrop = _crate(rng, half, size * rng.uniform(0.4, 1.3)) if rng.random() < 0.6 else _floor()
    # The absent model is often a smaller box, with which a plain layer could be tiled.
    box = random_model(rng, size * rng.uniform(0.45, 0.8), among=[designs.carton])
    models = {1: part, 2: box if rng.random() < 0.6 else random_model(rng, size, [part])}
    return photograph(models, placed, backdrop.moved(eye), sensor, rng, rng.uniform(0, 0.01))


def _differ_in_view(mesh: Shape, model: Model, pose: Array) -> bool:
    focal = 80 * pose[2, 3] / model.diameter
    ours, theirs = (render(m, pose, (focal, focal, 64, 64), (128, 128)) for m in (mesh, model.mesh))
    return bool((np.abs(ours - theirs) > 0.04 * model.diameter).sum() > 0.02 * (theirs > 0).sum())


def single(rng: Generator, is_lookalike: bool = False) -> Frame:
    """One nearly symmetric part on a table: from 30 pixels wide, to wider than the frame."""
    sensor = sensors.random_sensor(rng, fine=0.85 if is_lookalike else 0.6)
    pixels = np.exp(rng.uniform(np.log(30 if sensor.is_fine else 55), np.log(220)))
    pixels = rng.uniform(250, 450) if rng.random() < 0.1 else pixels
    distance = rng.uniform(450, 900)
    among = designs.FEATURED if rng.random() < 0.8 else designs.ALL
    part = random_model(rng, min(pixels / sensor.focal, 0.9) * distance, among=among)
    eye = _eye(rng, distance, rng.uniform(0, 0.7))
    eye[:2, 3] *= 0.3
    mesh, rest = None, _on_floor(part.mesh, _quarter_turns(rng))
    while is_lookalike and not (mesh and _differ_in_view(mesh, part, eye @ rest)):
        mesh = designs.lookalike(part, rng)
        rest = _on_floor(mesh, _quarter_turns(rng))
    # Some users remove the table first.
    floor = _floor().moved(eye) if rng.random() < 0.85 else None
    models = {1: part, 2: random_model(rng, part.diameter, [part])}
    return photograph(models, [Placed(1, eye @ rest, mesh)], floor, sensor, rng, 0.002, (240, 320))


def lookalike(rng: Generator) -> Frame:
    return single(rng, is_lookalike=True)


def held(rng: Generator) -> Frame:
    """One thing between the fingers of a gripper, before a cluttered table."""
    sensor, size = sensors.random_sensor(rng), rng.uniform(90, 240)
    things = _unlike_models(rng, np.array([size, size * rng.uniform(0.7, 1.3)]))
    distance = np.clip(size * sensor.focal / rng.uniform(70, 220), 400, 1300)
    pose = euler_pose(shift=(0, 0, distance)) @ shapes.random_pose(rng, 0.08 * distance)
    grip = pose @ _quarter_turns(rng)
    reach = np.abs(things[0].mesh.moved(np.linalg.inv(grip) @ pose).points).max(axis=0)
    finger, tip = size * rng.uniform(0.08, 0.2), reach[2] * rng.uniform(-0.3, 0.5)
    hand = [slab(x, -finger / 2, tip, finger, finger, size) for x in (reach[0], -reach[0] - finger)]
    hand.append(
        slab(
            -reach[0] - finger, -size / 5, reach[2] + 10, 2 * (reach[0] + finger), size / 2.5, size
        )
    )
    room = [slab(-600, -600, -30, 1200, 1200, 30), slab(-3e3, -3e3, -700, 6e3, 6e3, 9)]
    room += _clutter(Heap(1400), rng, int(rng.integers(0, 16)), 500, things)
    eye = _eye(rng, distance + rng.uniform(350, 700), rng.uniform(0.2, 1.1))
    backdrop = shapes.combined(
        shapes.combined(*hand).moved(grip), shapes.combined(*room).moved(eye)
    )
    return photograph(
        dict(enumerate(things, 1)), [Placed(1, pose)], backdrop, sensor, rng, rng.uniform(0, 0.025)
    )


KINDS = {
    "tables": table,
    "bins": parts_bin,
    "scattered": scattered,
    "small": small,
    "rows": rows,
    "held": held,
    "singles": single,
    "lookalikes": lookalike,
}


def frame(kind: str, seed: int, image: int) -> Frame:
    made = KINDS[kind](np.random.default_rng([seed, image, *kind.encode()]))
    made.scene, made.image = seed, image
    return made
