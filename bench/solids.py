"""Meshes as CAD programs export them, from outlines and paths. Lengths are in millimetres."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.spatial import Delaunay
from shapes import Array, Shape


class Terrace(NamedTuple):
    """An outline with material between two heights; a through hole if they are equal."""

    outline: Array
    bottom: float = 0
    top: float = 0


def polygon(radius: float | Array, x: float = 0, y: float = 0, sides: int = 36) -> Array:
    turns = np.exp(2j * np.pi * np.arange(sides) / sides) * radius + complex(x, y)
    return np.column_stack([turns.real, turns.imag])


def oblong(x: float, y: float, length: float, width: float) -> Array:
    return np.array([[x, y], [x + length, y], [x + length, y + width], [x, y + width]], float)


def along(outline: Array, step: float) -> Array:
    """Points on a closed outline, its corners among them, at most `step` apart."""
    pieces = []
    for start, end in zip(outline, np.roll(outline, -1, axis=0)):
        count = int(np.ceil(np.linalg.norm(end - start) / step))
        pieces.append(start + np.outer(np.arange(count) / count, end - start))
    return np.vstack(pieces)


def encloses(outline: Array, points: Array) -> Array:
    """By the winding number."""
    rays = (outline @ [1, 1j])[None] - (points @ [1, 1j])[:, None]
    inside: Array = np.abs(np.angle(np.roll(rays, -1, axis=1) / rays).sum(axis=1)) > np.pi
    return inside


def soup(corners: Array) -> Shape:
    """A mesh whose triangles share no vertices, as in an STL file."""
    points = np.ascontiguousarray(corners.reshape(-1, 3))
    return Shape(points, None, np.arange(len(points), dtype=np.uint32).reshape(-1, 3))


def _lifted(flat: Array, heights: Array) -> Array:
    return np.concatenate(
        [flat, np.broadcast_to(heights, flat.shape[:-1])[..., None]], axis=-1, dtype=float
    )


def _walls(edges: Array, low: Array, high: Array) -> Array:
    edges, low, high = (a[high > low] for a in (edges, low, high))
    under, over = _lifted(edges, low[:, None]), _lifted(edges, high[:, None])
    return np.vstack([np.hstack([under, over[:, 1:]]), np.hstack([over[:, ::-1], under[:, :1]])])


def terraced(terraces: list[Terrace], step: float) -> Shape:
    """A part milled from above and below. Later terraces replace earlier ones."""
    plan = Delaunay(np.unique(np.vstack([along(t.outline, step) for t in terraces]), axis=0))
    cells = plan.points[plan.simplices]
    spans = np.zeros((len(cells) + 1, 2))  # the last stands for all that is outside
    for terrace in terraces:
        spans[:-1][encloses(terrace.outline, cells.mean(axis=1))] = terrace.bottom, terrace.top
    solid = spans[:-1, 1] > spans[:-1, 0]
    cells, (bottom, top) = cells[solid], spans[:-1][solid].T
    faces = [_lifted(cells, top[:, None]), _lifted(cells[:, ::-1], bottom[:, None])]
    for corner in range(3):
        edges = cells[:, [(corner + 1) % 3, (corner + 2) % 3]]
        low, high = spans[plan.neighbors[solid, corner]].T
        faces.append(_walls(edges, np.maximum(high, bottom), top))
        faces.append(_walls(edges, bottom, np.minimum(low, top)))
    return soup(np.vstack(faces))


def skin(rings: Array, capped: bool = True) -> Shape:
    """The surface through a stack of closed rings."""
    if capped:
        ends = np.broadcast_to(rings[[0, -1]].mean(axis=1, keepdims=True), rings[:2].shape)
        rings = np.vstack([ends[:1], rings, ends[1:]])
    here = np.arange(rings[..., 0].size).reshape(rings.shape[:2])
    ahead = np.roll(here, -1, axis=1)
    quads = np.stack([here[:-1], ahead[:-1], ahead[1:], here[1:]], axis=-1)
    triangles = np.ascontiguousarray(quads[..., [0, 1, 2, 0, 2, 3]].reshape(-1, 3), np.uint32)
    return Shape(np.ascontiguousarray(rings.reshape(-1, 3)), None, triangles)


def stacked(sections: list[tuple[Array, float]], capped: bool = True) -> Shape:
    """The skin over outlines of equal length, each at its height."""
    return skin(np.stack([_lifted(ring, np.array(height)) for ring, height in sections]), capped)


def pipe(path: Array, radius: float) -> Shape:
    tangents = np.gradient(path, axis=0)
    tangents /= np.linalg.norm(tangents, axis=1, keepdims=True)
    across, rings = np.array([0.6, 0.64, 0.48]), []
    for center, tangent in zip(path, tangents):
        across = across - (across @ tangent) * tangent
        across /= np.linalg.norm(across)
        rings.append(center + polygon(radius, sides=20) @ [across, np.cross(tangent, across)])
    return skin(np.stack(rings))
