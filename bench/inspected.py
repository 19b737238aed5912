"""Generated scans of parts with a known fault, or with none. Lengths are in millimetres."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapes
from cases import diameter
from numpy.random import Generator
from shapes import Array, Shape, euler_pose, random_pose
from solids import Terrace, oblong, polygon, terraced

NOISE, TOLERANCE = 0.02, 0.1


@dataclass
class Design:
    terraces: list[Terrace]  # the last is a hole
    spot: Array  # on its top, clear of its edges

    def mesh(self) -> Shape:
        return terraced(self.terraces, 4)


def _hole(rng: Generator, x: float, y: float) -> Terrace:
    return Terrace(polygon(rng.uniform(2, 5), x, y, 24))


def block(rng: Generator) -> Design:
    length, x = rng.uniform(85, 110), rng.uniform(50, 60)
    body = [Terrace(oblong(0, 0, length, 60), 0, 18), Terrace(oblong(0, 0, 22, 60), 0, 40)]
    boss = Terrace(polygon(9, x, 16), 0, 28)
    return Design([*body, boss, _hole(rng, 76, 44)], np.array([rng.uniform(36, 60), 44, 18]))


def flange(rng: Generator) -> Design:
    """Its sides are told apart only by a pocket and a hole."""
    radius, top = rng.uniform(45, 55), rng.uniform(8, 14)
    body = [Terrace(polygon(radius, sides=96), 0, top), Terrace(polygon(14, sides=48))]
    pocket = Terrace(oblong(-36, -6, 14, 12), 0, top - 3)
    return Design([*body, pocket, _hole(rng, 12, 30)], np.array([rng.uniform(26, 34), -10, top]))


def tray(rng: Generator) -> Design:
    """Has thin walls."""
    length, wall = rng.uniform(90, 110), rng.uniform(1.5, 2.5)
    floor = Terrace(oblong(wall, wall, length - 2 * wall, 70 - 2 * wall), 0, wall)
    body = [Terrace(oblong(0, 0, length, 70), 0, 12), floor, Terrace(polygon(5, 25, 22), 0, 9)]
    return Design([*body, _hole(rng, 72, 46)], np.array([rng.uniform(40, 58), 40, wall]))


DESIGNS: list[Callable[[Generator], Design]] = [block, flange, tray]
GOOD = "good", "with strays", "on a table", "clamped"
BAD = "dented", "undrilled", "oversize", "warped", "mirrored", "too long", "dented, on a table"


@dataclass
class Specimen:
    scan: Array  # at a random pose
    model: Shape
    truth: Array  # from the scan to the model
    place: Array | None = None  # of the defect, if it has one place
    sign: int = 0  # of its deviation; 0 if it may be either


def _views(mesh: Shape, sides: tuple[float, ...], pixels: int, rng: Generator) -> Array:
    """Three views from each side: pi is above, and 0 is below. The noise is added later."""
    cameras = [
        euler_pose((side + rng.uniform(0.6, 0.9), 0, 0)) @ euler_pose((0, 0, turn))
        for side in sides
        for turn in rng.uniform(0, 7) + np.arange(3) * 2 * np.pi / 3
    ]
    return np.vstack([shapes.scan(mesh, c, 0, rng, pixels).moved(c.T).points for c in cameras])


def _surroundings(kind: str, model: Shape, rng: Generator) -> list[Shape]:
    low, high = model.points.min(axis=0), model.points.max(axis=0)
    if kind == "clamped":
        jaw = oblong((low[0] + high[0]) / 2 - 15, high[1], 30, rng.uniform(12, 30))
        return [terraced([Terrace(jaw, 0, 7)], 10)]
    margin = rng.uniform(0.03, 0.3) * diameter(model)
    top = oblong(*(low[:2] - margin), *(high[:2] - low[:2] + 2 * margin))
    return [terraced([Terrace(top, -0.01, 0)], 20)] if "table" in kind else []


def _made(kind: str, design: Design) -> Shape:
    made = terraced(design.terraces[:-1], 4) if kind == "undrilled" else design.mesh()
    x = made.points[:, 0]
    if kind == "oversize":
        made.points *= 1 + 0.6 / np.ptp(x)  # by 0.3 at each end
    elif kind == "mirrored":
        made.points[:, 1] *= -1
    elif kind == "too long":
        x[x > x.max() - 3] += 15
    return made


def specimen(kind: str, design: Design, rng: Generator, pixels: int = 260) -> Specimen:
    model, around = design.mesh(), _surroundings(kind, design.mesh(), rng)
    sides = (np.pi,) if around or rng.random() < 0.5 else (np.pi, 0)
    points = _views(shapes.combined(_made(kind, design), *around), sides, pixels, rng)
    pose = random_pose(rng, 100)
    own = Specimen(points, model, np.linalg.inv(pose), sign=int(kind in ("oversize", "undrilled")))
    if "dented" in kind:  # 5 wide and 0.5 deep
        away = np.linalg.norm((points - design.spot) * [1, 1, 100], axis=1)
        points[:, 2] -= 0.5 * np.cos(np.minimum(away / 2.5, 1) * np.pi / 2) ** 2
        own.place, own.sign = design.spot, -1
    elif kind == "undrilled":
        own.place = np.append(design.terraces[-1].outline.mean(axis=0), design.spot[2])
    elif kind == "warped":
        points[:, 2] += 0.5 * (2 * (points[:, 0] - points[:, 0].mean()) / np.ptp(points[:, 0])) ** 2
    elif kind == "with strays":
        box = points.min(axis=0) - 20, points.max(axis=0) + 20
        flying = rng.choice(points, len(points) // 200) + rng.normal(0, 1, (len(points) // 200, 3))
        points = np.vstack([points, rng.uniform(*box, (len(points) // 50, 3)), flying])
    own.scan = shapes.transformed(pose, points + rng.normal(0, NOISE, points.shape))
    return own
