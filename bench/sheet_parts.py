"""Thin-walled parts, as a CAD program exports them: a few large triangles with sharp edges."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator
from shapes import Array, Shape

SIZE = 0.2  # metres, the longest side


def solid_of(blocks: list[Array], holes: list[Array]) -> Shape:
    """The surface of the blocks less the holes. Each is a low corner and a high one."""
    planes = [np.unique(np.array(blocks + holes)[:, :, axis]) for axis in range(3)]
    middles = np.stack(np.meshgrid(*((p[1:] + p[:-1]) / 2 for p in planes), indexing="ij"), -1)
    filled = np.zeros(middles.shape[:3], np.int8)
    for boxes, value in ((blocks, 1), (holes, 0)):
        for low, high in boxes:
            filled[((middles > low) & (middles < high)).all(axis=-1)] = value
    quads = []
    for axis in range(3):
        u, v = np.eye(3, dtype=int)[[(axis + 1) % 3, (axis + 2) % 3]]
        for at in np.argwhere(np.diff(filled, axis=axis, prepend=0, append=0)):
            quads.append([at, at + u, at + u + v, at + v])
    corners = np.reshape(quads, (-1, 3))
    points = np.column_stack([planes[axis][corners[:, axis]] for axis in range(3)])
    triangles = 4 * np.arange(len(quads))[:, None, None] + [[0, 1, 2], [0, 2, 3]]
    return Shape(points * SIZE, None, triangles.reshape(-1, 3).astype(np.uint32))


def _somewhere(rng: Generator, width: float, heights: tuple[float, float]) -> Array:
    """A small upright box within a plate of 1 by `width`."""
    sides = rng.uniform(0.08, 0.2, 2)
    low = rng.uniform(0.04, np.array([0.96, width - 0.04]) - sides)
    return np.array([[*low, heights[0]], [*(low + sides), heights[1]]])


def make(rng: Generator, bent: bool) -> Shape:
    """A plate with a boss and two windows; if `bent`, with a flange along one side."""
    width, wall = rng.uniform(0.5, 0.85), rng.uniform(0.025, 0.08)
    blocks = [np.array([[0, 0, 0], [1, width, wall]])]
    blocks.append(_somewhere(rng, width, (0, wall + rng.uniform(0.05, 0.15))))
    if bent:
        blocks.append(np.array([[0, 0, 0], [wall, width, rng.uniform(0.3, 0.7)]]))
    return solid_of(blocks, [_somewhere(rng, width, (0, wall)) for _ in range(2)])
