"""A cloud or a mesh, and its description to the C library."""

from __future__ import annotations

import ctypes
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _abi
from ._arrays import are_faces, color_bytes, indices, rows, strided


@dataclass(frozen=True, eq=False)
class Cloud:
    """Points with more to them, for when a bare array is not enough.

    Attributes:
        points: N x 3 coordinates. Further columns are ignored, and H x W x 3 is flattened.
        colors: N x 3 red, green and blue: integers to 255 or to 65535, or floats to 1. Faces in
            this place, as in `Cloud(vertices, faces)`, are moved to `triangles`.
        triangles: T x 3 indices of points.
        unit: That of the points, if known: "um", "mm", "cm", "m", "in" or "ft".
        viewpoint: Where the sensor was, if known.
    """

    points: ArrayLike
    colors: ArrayLike | None = None
    triangles: ArrayLike | None = None
    unit: str | None = None
    viewpoint: ArrayLike | None = None

    def __post_init__(self) -> None:
        if self.triangles is None and are_faces(self.colors, self.points):
            object.__setattr__(self, "triangles", self.colors)
            object.__setattr__(self, "colors", None)


def _checked(parts: Cloud, name: str, with_colors: bool) -> list[NDArray[Any] | None]:
    """The points, colours and triangles, in types and layouts that the library takes."""
    points = rows(parts.points, name)
    if points.dtype not in (np.float32, np.float64):
        points = points.astype(np.float64)
    colors, triangles = parts.colors if with_colors else None, parts.triangles
    return [
        strided(points),
        color_bytes(colors, len(points), name) if colors is not None and np.size(colors) else None,
        indices(triangles, name) if triangles is not None and np.size(triangles) else None,
    ]


def describe(parts: Cloud, name: str, with_colors: bool) -> tuple[_abi.Cloud, list[Any]]:
    """Returns the description, and the arrays that must outlive it."""
    arrays: list[Any] = _checked(parts, name, with_colors)
    points, colors, triangles = arrays
    cloud = _abi.Cloud()
    scalar = _abi.FLOAT32 if points.dtype == np.float32 else _abi.FLOAT64
    _abi.lib.dses_cloud_init(cloud, ctypes.sizeof(cloud), points.ctypes.data, len(points), scalar)
    cloud.stride = points.strides[0] if len(points) > 1 else 0
    if colors is not None:
        cloud.colors, cloud.color_stride = colors.ctypes.data, colors.strides[0]
    if triangles is not None:
        cloud.triangles, cloud.triangle_count = triangles.ctypes.data, len(triangles)
    return cloud, arrays
