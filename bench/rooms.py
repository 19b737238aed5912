"""Generated rooms, and scans taken in them. Lengths are in metres, and z is up."""

from __future__ import annotations

import designs
import numpy as np
from numpy.random import Generator
from scenes import slab
from shapes import Array, Shape, combined, euler_pose, render, transformed
from solids import polygon, stacked

SIZE = 150, 200  # of a depth image
HEIGHT = 2.6


def shell(length: float, width: float) -> Shape:
    """The floor, the ceiling and four walls, about the origin."""
    x, y = -length / 2, -width / 2
    return combined(
        *(slab(x, y, z, length, width, 0.1) for z in (-0.1, HEIGHT)),
        *(slab(at, y, 0, 0.1, width, HEIGHT) for at in (x - 0.1, -x)),
        *(slab(x, at, 0, length, 0.1, HEIGHT) for at in (y - 0.1, -y)),
    )


def _thing(rng: Generator, size: float, x: float, y: float, z: float) -> Shape:
    mesh = designs.random_model(rng, size, []).mesh.moved(euler_pose((0, 0, rng.uniform(0, 7))))
    return mesh.moved(euler_pose(shift=(x, y, z - mesh.points[:, 2].min())))


def _on_legs(length: float, width: float, height: float) -> Shape:
    legs = (
        slab(x, y, 0, 0.05, 0.05, height) for x in (0, length - 0.05) for y in (0, width - 0.05)
    )
    return combined(slab(0, 0, height, length, width, 0.04), *legs)


def _furniture(rng: Generator, clutter: float) -> Shape:
    """A table, a round one, a cabinet, a sofa or shelves, with its back along x."""
    kind, length, width = rng.integers(5), rng.uniform(0.6, 1.8), rng.uniform(0.35, 0.9)
    top = rng.uniform(0.4, 1)
    if kind == 0:
        body = _on_legs(length, width, top - 0.04)
    elif kind == 1:
        length, profile = width, [(0.2, 0), (0.04, 0.03), (0.04, top - 0.04)]
        profile += [(width * 0.6, top - 0.04), (width * 0.6, top)]
        body = stacked([(polygon(r, width / 2, width / 2), z) for r, z in profile])
    elif kind == 2:
        top *= rng.choice([1, 2])
        body = slab(0, 0, 0, length, width, top)
    elif kind == 3:
        top = 0.42
        arms = (slab(x, 0, 0, 0.15, width, 0.6) for x in (0, length - 0.15))
        body = combined(slab(0, 0, 0, length, width, top), slab(0, 0, 0, length, 0.15, 0.85), *arms)
    else:
        width = 0.3
        body = combined(*(slab(0, 0, top + 0.4 * i, length, width, 0.03) for i in range(3)))
    spots = rng.uniform(0.1, (length - 0.1, width - 0.1), (rng.poisson(clutter * length), 2))
    return combined(body, *(_thing(rng, rng.uniform(0.15, 0.5), x, y, top) for x, y in spots))


def room(rng: Generator) -> tuple[Shape, Array]:
    """From nearly bare to cluttered, with chairs that are all alike; and its half sides."""
    half, clutter = rng.uniform(1.7, 3.2, 2), rng.choice([0.2, 1, 3])
    parts = [shell(*2 * half)]
    for _ in range(rng.integers(3, 14)):
        side = rng.integers(4)
        along, out = half[side % 2], half[1 - side % 2]
        free = rng.random() < 0.3
        place = euler_pose(
            (0, 0, free * rng.uniform(-1, 1)),
            (rng.uniform(-along, along - 1), -out + free * rng.uniform(0.5, out), 0),
        )
        parts.append(_furniture(rng, clutter).moved(euler_pose((0, 0, side * np.pi / 2)) @ place))
    chair = combined(_on_legs(0.45, 0.45, 0.43), slab(0, 0, 0.55, 0.45, 0.05, 0.35))
    for spot in rng.uniform(0.5 - half, half - 0.5, (rng.integers(6), 2)):
        parts.append(chair.moved(euler_pose((0, 0, rng.uniform(0, 7)), (*spot, 0))))
    return combined(*parts), half


def shelving(rng: Generator, stock: int) -> Shape:
    """Equal bays along x, before a wall at y = 0, with so many things on the shelves."""
    bay, deep, rise = rng.uniform(0.7, 1.3), rng.uniform(0.35, 0.7), rng.uniform(0.4, 0.7)
    post, ends = rng.uniform(0.04, 0.1), 12 * bay
    parts = [slab(-ends, 0, 0, 2 * ends, 0.1, HEIGHT), slab(-ends, -4, -0.1, 2 * ends, 4.1, 0.1)]
    parts += [slab(bay * i, -deep, 0, post, deep, HEIGHT) for i in range(-12, 12)]
    parts += [slab(-ends, -deep, rise * i, 2 * ends, deep, 0.04) for i in range(1, 4)]
    for x, shelf in zip(rng.uniform(-2.5, 2.5, stock), rng.integers(4, size=stock)):
        parts.append(_thing(rng, rng.uniform(0.25, 0.45), x, -0.7 * deep, rise * shelf + 0.04))
    return combined(*parts)


def camera_at(place: Array, heading: float, dip: float, roll: float = 0) -> Array:
    """From the camera to the room."""
    upright = euler_pose((-np.pi / 2 - dip, 0, heading), place)
    return np.asarray(upright @ euler_pose((0, 0, roll)))


def frame(mesh: Shape, camera: Array, focal: float, noise: float, rng: Generator) -> Array:
    middle = (np.array(SIZE) - 1) / 2
    depth = render(mesh, np.linalg.inv(camera), (focal, focal, *middle[::-1]), SIZE)
    v, u = np.nonzero(depth > 0.4)
    z = depth[v, u] + noise * depth[v, u] ** 2 * rng.standard_normal(len(u))
    return np.column_stack([(u - middle[1]) * z / focal, (v - middle[0]) * z / focal, z])


def scan(mesh: Shape, camera: Array, rng: Generator, frames: int = 1) -> Shape:
    """In the camera's coordinates. Several frames, from near it, are fused on a grid of 2.5 cm."""
    focal, noise = rng.uniform(130, 190), rng.uniform(0.0002, 0.001)
    moves = [euler_pose(*rng.normal(0, 0.1, (2, 3)) * i) for i in range(frames)]
    points = np.vstack([transformed(m, frame(mesh, camera @ m, focal, noise, rng)) for m in moves])
    points = points[np.linalg.norm(points, axis=1) < rng.uniform(3.3, 5)]
    if frames > 1:
        points = points[np.unique(np.floor(points / 0.025) @ [1, 1e3, 1e6], return_index=True)[1]]
    warp = np.sin(points @ rng.normal(0, 1.2, (3, 3)) + rng.uniform(0, 7, 3))
    return Shape(points + rng.uniform(0, 0.02) * warp)


def survey(rng: Generator, count: int) -> list[tuple[Shape, Array]]:
    """Scans of one room, each with the pose that takes it into the room."""
    mesh, half = room(rng)
    found: list[tuple[Shape, Array]] = []
    while len(found) < count:
        place = np.array([*rng.uniform(-0.55, 0.55, 2) * half, rng.uniform(1.2, 1.7)])
        camera = camera_at(place, rng.uniform(0, 7), rng.uniform(0.05, 0.7), rng.normal(0, 0.1))
        taken = scan(mesh, camera, rng, int(rng.choice([1, 3])))
        if len(taken.points) > 5000 and taken.points.std(axis=0).max() > 0.5:
            found.append((taken, camera))
    return found
