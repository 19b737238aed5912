"""Generated models for depth frames, with their symmetries. Lengths are in millimetres."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import machined
import numpy as np
import shapes
from bop import Model
from numpy.random import Generator
from scipy.spatial import cKDTree
from scipy.spatial.distance import pdist
from shapes import Array, Shape, euler_pose
from solids import Terrace, oblong, polygon, skin, stacked, terraced

HALF_TURNS = [euler_pose(angles) for angles in np.pi * np.eye(3)]
SPIN = {"axis": [0, 0, 1], "offset": [0, 0, 0]}
Design = tuple[Shape, dict[str, Any]]  # a mesh, and its symmetries about the middle of its box
Designer = Callable[[Generator], Design]


def carton(rng: Generator) -> Design:
    width = rng.uniform(0.25, 0.85)
    height = width * rng.uniform(0.3, 0.8)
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


def tube(rng: Generator) -> Design:
    bore, length = rng.uniform(0.55, 0.88), rng.uniform(1, 6)
    profile = (1, 0), (1, length), (bore, length), (bore, 0), (1, 0)
    rings = [np.column_stack([polygon(r, sides=48), np.full(48, z)]) for r, z in profile]
    symmetries = {"symmetries_continuous": [SPIN], "symmetries_discrete": HALF_TURNS[:1]}
    return skin(np.stack(rings), capped=False), symmetries


def plate(rng: Generator) -> Design:
    """An irregular outline, extruded, with one small hole."""
    outline = polygon(rng.uniform(25, 60, 7), sides=7) * [1, rng.uniform(0.6, 1)]
    hole = Terrace(polygon(rng.uniform(3, 7), rng.uniform(-6, 6), rng.uniform(-6, 6), 16))
    return terraced([Terrace(outline, 0, rng.uniform(5, 22)), hole], 4), {}


def _featured(body: Terrace, reach: Array, rng: Generator) -> list[Terrace]:
    """Adds one to three bosses, pockets and holes, round or square, within `reach` of the axis."""
    terraces = [body]
    for _ in range(rng.integers(1, 4)):
        half = rng.uniform(0.2, 0.48, 2) * reach.min()
        x, y = rng.uniform(0.3, 1, 2) * (reach - half.max() - 1) * rng.choice([-1, 1], 2)
        square = oblong(x - half[0], y - half[1], *2 * half)
        outline = square if rng.random() < 0.5 else polygon(half[0], x, y, 24)
        top = rng.choice([body.top + rng.uniform(8, 25), body.top / 2, 0], p=[0.5, 0.3, 0.2])
        terraces.append(Terrace(outline, 0, top))
    return terraces


def _from_terraces(terraces: list[Terrace]) -> Design:
    return terraced(terraces, 3), {"terraces": terraces}


def block(rng: Generator) -> Design:
    reach = np.array([rng.uniform(30, 50), rng.uniform(15, 28)])
    body = Terrace(oblong(*-reach, *2 * reach), 0, rng.uniform(6, 32))
    return _from_terraces(_featured(body, reach, rng))


def disc(rng: Generator) -> Design:
    body = Terrace(polygon(45, sides=72), 0, rng.uniform(10, 50))
    return _from_terraces(_featured(body, np.full(2, 35.0), rng))


def bracket(rng: Generator) -> Design:
    reach, wall = np.array([rng.uniform(35, 50), rng.uniform(20, 32)]), rng.uniform(5, 10)
    body = Terrace(oblong(*-reach, *2 * reach), 0, wall)
    upright = Terrace(oblong(-reach[0], -reach[1], wall, 2 * reach[1]), 0, rng.uniform(25, 50))
    body, *features = _featured(body, reach - [wall, 0], rng)
    return _from_terraces([body, upright, *features])


HOUSEHOLD = carton, tin, bowl, bottle, figurine, figurine, mug
INDUSTRIAL = turned, fitting, casting, milled, tube, plate, block, disc, bracket
ALL = HOUSEHOLD + INDUSTRIAL
FEATURED = block, block, disc, bracket  # nearly symmetric, but for one or two features
LOW = plate, plate, block, tube, tube, bracket, turned, milled, carton
PLAIN = tube, tube, tin, turned, fitting, bottle, carton, block
STACKABLE = carton, carton, carton, tin, tube, plate, block, bracket


def random_model(
    rng: Generator, diameter: float, others: Sequence[Model] = (), among: Sequence[Designer] = ALL
) -> Model:
    """Of another kind than `others`: no depth camera tells two mugs of nearly one size apart."""
    taken = {other.info["kind"] for other in others} - {"figurine"}
    left = [design for design in among if design.__name__ not in taken]
    design = left[rng.integers(len(left))]
    mesh, info = design(rng)
    middle = (mesh.points.min(axis=0) + mesh.points.max(axis=0)) / 2
    scale = diameter / pdist(Model(mesh, {}).hull).max()
    info = {**info, "diameter": diameter, "kind": design.__name__, "placing": (middle, scale)}
    return Model(Shape((mesh.points - middle) * scale, None, mesh.triangles), info)


def lookalike(model: Model, rng: Generator) -> Shape:
    """Another part of nearly this shape: larger, smaller, taller, or without its last feature."""
    change, mesh = rng.integers(4 if "terraces" in model.info else 3), model.mesh
    if change == 3:
        middle, scale = model.info["placing"]
        mesh = terraced(model.info["terraces"][:-1], 3)
        return Shape((mesh.points - middle) * scale, None, mesh.triangles)
    factors = rng.uniform(1.07, 1.2), rng.uniform(0.82, 0.93), [1, 1, rng.uniform(1.25, 1.5)]
    return Shape(mesh.points * factors[change], None, mesh.triangles)


def distance_between(a: Shape, b: Shape) -> float:
    """Hausdorff's."""
    ours, theirs = (shapes.sample(m, 20000, np.random.default_rng(0)).points for m in (a, b))
    return float(
        max(cKDTree(p).query(q[::10])[0].max() for p, q in ((ours, theirs), (theirs, ours)))
    )
