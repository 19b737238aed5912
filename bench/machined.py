"""Generated machined parts, with simulated scans in which what tells their pose is in view."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import shapes
from cases import Case, diameter, never, on_the_spot
from numpy.random import Generator
from shapes import Array, Shape, euler_pose, random_pose
from solids import Terrace, along, oblong, pipe, polygon, stacked, terraced

NOISE_SHARES = 2e-4, 8e-4  # of the diameter: structured light, and laser lines


def flange(rng: Generator) -> Shape:
    """Only a dowel hole breaks the symmetry of its bolt circle."""
    radius, thickness = rng.uniform(60, 90), rng.uniform(8, 16)
    bolts = polygon(0.8 * radius, sides=int(rng.integers(4, 9)))
    dowel = polygon(0.6 * radius, sides=50)[rng.integers(1, 4)]
    return terraced(
        [
            Terrace(polygon(radius, sides=72), 0, thickness),
            Terrace(polygon(0.42 * radius), 0, 2 * thickness),
            Terrace(polygon(0.28 * radius)),
            *(Terrace(polygon(6, x, y, 20)) for x, y in [*bolts, dowel]),
        ],
        4,
    )


def sprocket(rng: Generator) -> Shape:
    teeth = int(rng.integers(11, 32))
    rim = polygon(np.tile([54, 60, 60, 54, 53], teeth), sides=5 * teeth)
    body = [Terrace(rim, 0, 8), Terrace(polygon(24), 0, 20), Terrace(polygon(12))]
    return terraced([*body, Terrace(oblong(10, -4, 7, 8))], 2.5)


def pocket_plate(rng: Generator) -> Shape:
    """Four like pockets, of which one is deeper."""
    length, width = rng.uniform(150, 220), rng.uniform(90, 130)
    places = [(x, y) for x in (15, length - 55) for y in (12, width - 37)]
    pockets = [Terrace(oblong(*at, 40, 25), 0, 14 - 3 * (i == 0)) for i, at in enumerate(places)]
    return terraced([Terrace(oblong(0, 0, length, width), 0, 20), *pockets], 8)


def channel(rng: Generator) -> Shape:
    length, wall = rng.uniform(500, 900), rng.uniform(2, 4)
    slots = [Terrace(oblong(x * length, 22, 30, 12)) for x in (0.08, 0.3, rng.uniform(0.6, 0.8))]
    floor = Terrace(oblong(0, wall, length, 56 - 2 * wall), 0, wall)
    return terraced([Terrace(oblong(0, 0, length, 56), 0, 18), floor, *slots], 6)


def tray(rng: Generator) -> Shape:
    length, width, wall = rng.uniform(140, 220), rng.uniform(80, 120), rng.uniform(1, 2)
    floor = Terrace(oblong(wall, wall, length - wall, width - 2 * wall), 0, wall)
    holes = [Terrace(polygon(8, 0.3 * length, 0.35 * width)), Terrace(oblong(90, 45, 25, 15))]
    return terraced([Terrace(oblong(0, 0, length, width), 0, 12), floor, *holes], 5)


def heat_sink(rng: Generator) -> Shape:
    count, pitch = int(rng.integers(6, 12)), rng.uniform(8, 11)
    fins = [Terrace(oblong(i * pitch, 0, 2, 70), 0, 18) for i in range(count)]
    base = Terrace(oblong(0, 0, (count - 1) * pitch + 2, 90), 0, 5)
    return terraced([base, *fins, Terrace(polygon(4, 15, 80, 20))], 4)


def lever(rng: Generator) -> Shape:
    length = rng.uniform(120, 200)
    eyes = [Terrace(polygon(22), -8, 8), Terrace(polygon(19, length), -8, 8)]
    bores = [Terrace(polygon(13)), Terrace(polygon(11, length))]
    pin = Terrace(polygon(4, 0.4 * length, 3, 20), -4, 10)
    return terraced([Terrace(oblong(0, -10, length, 20), -4, 4), *eyes, *bores, pin], 3)


def housing(rng: Generator) -> Shape:
    length, width, wall = rng.uniform(100, 140), rng.uniform(70, 95), rng.uniform(2, 3)
    floor = Terrace(oblong(wall, wall, length - 2 * wall, width - 2 * wall), 0, wall)
    posts = [Terrace(polygon(5, x, y, 20), 0, 12) for x, y in ((25, 25), (length - 25, 30))]
    return terraced([Terrace(oblong(0, 0, length, width), 0, 22), floor, *posts], 4)


def nut_plate(rng: Generator) -> Shape:
    """A hexagon with one small hole off its axis."""
    hole = Terrace(polygon(3.5, 27, rng.uniform(3, 7), 20))
    return terraced([Terrace(polygon(42, sides=6), 0, 12), Terrace(polygon(16)), hole], 4)


def brake_line(rng: Generator) -> Shape:
    corners = np.cumsum(rng.normal(size=(6, 3)) * 120 + [120, 0, 0], axis=0)
    for _ in range(3):  # cutting corners rounds the bends
        corners = np.einsum(
            "ab,bnc->nac", [[0.9, 0.1], [0.1, 0.9]], np.stack([corners[:-1], corners[1:]])
        ).reshape(-1, 3)
    return pipe(corners, rng.uniform(6, 10))


def spindle(rng: Generator) -> Shape:
    """Lies along x, with a flat on top."""
    length, round_bar = rng.uniform(200, 320), polygon(14, sides=48)
    flat = np.column_stack([np.minimum(round_bar[:, 0], 11), round_bar[:, 1]])
    sections = [(round_bar, 0.0), (round_bar, 15), (flat, 15), (flat, 55), (round_bar, 55)]
    sections += [
        (round_bar, length - 40),
        (0.7 * round_bar, length - 40),
        (0.7 * round_bar, length),
    ]
    return stacked(sections).moved(euler_pose((0, -np.pi / 2, 0)))


def vane(rng: Generator) -> Shape:
    """Lies along x."""
    chord, twist = polygon(1, sides=40), rng.uniform(0.3, 0.8)
    camber = 0.2 * (1 - chord[:, 0] ** 2) + 0.07 * chord[:, 1] * (1.2 - chord[:, 0])
    sections = []
    for span in np.linspace(0, 1, 24):
        foil = (camber + 1j * chord[:, 0]) * (32 - 9 * span) * np.exp(1j * twist * span)
        sections.append((np.column_stack([foil.real, foil.imag]), 150 * span))
    return stacked(sections).moved(euler_pose((0, -np.pi / 2, 0)))


def clamp_block(rng: Generator, stock: float = 0) -> Shape:
    """Has no mirror plane. `stock` is added to every face."""
    length, x = rng.uniform(90, 130), rng.uniform(55, 70)
    grown = np.array([-stock, -stock, 2 * stock, 2 * stock])
    return terraced(
        [
            Terrace(oblong(*(grown + [0, 0, length, 60])), -stock, 18 + stock),
            Terrace(oblong(*(grown + [0, 0, 22, 60])), -stock, 50 + stock),
            Terrace(polygon(9 + stock, x, 18), -stock, 34 + stock),
        ],
        6,
    )


def view_of(mesh: Shape, rng: Generator, pixels: int = 220, below: bool = False) -> Shape:
    """From 15 to 40 degrees off the z axis, in the mesh's own coordinates."""
    tilt = np.radians(rng.uniform(15, 40)) + (0 if below else np.pi)
    camera = euler_pose((tilt, 0, rng.uniform(0, 7))) @ euler_pose((0, 0, rng.uniform(0, 7)))
    noise = rng.uniform(*NOISE_SHARES) * diameter(mesh)
    return shapes.scan(mesh, camera, noise, rng, pixels).moved(camera.T)


def all_round(mesh: Shape, rng: Generator) -> Shape:
    views = [view_of(mesh, rng, 90, below) for below in (False, True) * 3]
    return Shape(np.vstack([view.points for view in views]))


def posed(name: str, scan: Shape, model: Shape, rng: Generator) -> Case:
    pose = random_pose(rng, diameter(model))
    return Case(name, scan.moved(pose), model, np.linalg.inv(pose), on_the_spot(0.01))


def seen(make: Callable[[Generator], Shape], pixels: int = 220) -> Callable[[Generator], Case]:
    def case(rng: Generator) -> Case:
        mesh = make(rng)
        return posed(make.__name__, view_of(mesh, rng, pixels), mesh, rng)

    return case


def dented(rng: Generator) -> Case:
    mesh = housing(rng)
    points = view_of(mesh, rng).points
    points[:, 2] -= 2 * np.exp(-((points - rng.choice(points)) ** 2).sum(axis=1) / 12**2)
    return posed("dented", Shape(points), mesh, rng)


def clamped(rng: Generator) -> Case:
    """The scan also shows a jaw of the fixture."""
    mesh = clamp_block(rng)
    jaw = terraced([Terrace(oblong(40, 60, 30, 12), 0, 12)], 10)
    return posed("clamped", view_of(shapes.combined(mesh, jaw), rng), mesh, rng)


def on_table(rng: Generator) -> Case:
    """The scan also shows the table that the part lies on, up to a third of its size around it."""
    mesh = rng.choice([flange, pocket_plate, lever, housing, clamp_block])(rng)  # type: ignore[arg-type]
    low, high = mesh.points.min(axis=0), mesh.points.max(axis=0)
    margin = rng.uniform(0.03, 0.3) * diameter(mesh)
    top = oblong(*(low[:2] - margin), *(high[:2] - low[:2] + 2 * margin))
    table = terraced([Terrace(top, low[2] - 0.01, low[2])], 20)
    return posed("on_table", view_of(shapes.combined(mesh, table), rng), mesh, rng)


def blank(rng: Generator) -> Case:
    seed, stock = rng.integers(1 << 30), rng.uniform(1, 3)
    part, cast = (clamp_block(np.random.default_rng(seed), grown) for grown in (0, stock))
    return posed("blank", all_round(cast, rng), part, rng)


def profile(rng: Generator) -> Case:
    """Most of a cam's outline, against the whole of it as points in a plane."""
    angles = np.arange(60) * np.pi / 30
    radii = 40 + sum(rng.uniform(1, 4) * np.cos(k * angles + rng.uniform(0, 7)) for k in (2, 3, 5))
    outline = polygon(radii, sides=60)
    model, scan = (np.pad(along(outline, step), ((0, 0), (0, 1))) for step in (0.4, 0.27))
    scan = np.roll(scan, rng.integers(len(scan)), axis=0)[: len(scan) * 2 // 3]
    scan[:, :2] += rng.normal(0, 0.05, (len(scan), 2))
    pose = euler_pose((0, 0, rng.uniform(-np.pi, np.pi)), (*rng.uniform(-50, 50, 2), 0))
    case = Case("profile", Shape(scan).moved(pose), Shape(model), np.linalg.inv(pose), never)
    return replace(case, judge=on_the_spot(0.01), options={"rotation_range": (0, 0, np.pi)})


def mirrored(rng: Generator) -> Case:
    mesh = clamp_block(rng)
    scan = all_round(mesh, rng).moved(np.diag([1, -1, 1, 1]))
    return replace(posed("mirrored", scan, mesh, rng), judge=never)


def wrong_unit(rng: Generator) -> Case:
    mesh = clamp_block(rng)
    scan = Shape(view_of(mesh, rng).points * rng.choice([1 / 25.4, 25.4, 0.1, 10, 0.001]))
    return replace(posed("wrong_unit", scan, mesh, rng), judge=never)


SOLIDS = flange, sprocket, pocket_plate, tray, heat_sink, lever, housing, nut_plate, vane
ONE_ANSWER = [
    *(seen(make) for make in (*SOLIDS, clamp_block)),
    *(seen(make, 500) for make in (channel, brake_line, spindle)),
    *(dented, clamped, blank, profile),
]
NO_ANSWER = [mirrored, wrong_unit]


def printed_can(rng: Generator) -> Case:
    """An open can, whose label of a few sinusoids looks nearly the same upside down."""
    waves = rng.integers(1, 4, (3, 1)), rng.uniform(0.02, 0.09, (3, 1)), rng.uniform(0, 7, (3, 2))

    def label(points: Array) -> Array:
        around = np.sin(waves[0] * np.arctan2(points[:, 1], points[:, 0]) + waves[2][:, :1])
        return np.array(
            128 + 60 * around + 40 * np.sin(waves[1] * points[:, 2] + waves[2][:, 1:])
        ).T

    can = stacked([(polygon(33, sides=96), z) for z in np.linspace(-55, 55, 48)], capped=False)
    can.colors = np.ascontiguousarray(label(can.points), np.uint8)
    camera = euler_pose((np.pi / 2, 0, 0)) @ euler_pose((0, 0, rng.uniform(0, 7)))
    view = shapes.scan(can, camera, 0.2, rng).moved(camera.T)
    lit = label(view.points) * rng.uniform(0.7, 1.1) + rng.normal(0, 4, view.points.shape)
    view.colors = np.clip(lit, 0, 255).astype(np.uint8)
    return replace(posed("can", view, can, rng), judge=on_the_spot(0.03), options={"color": True})
