"""Describes arrays, and the objects of other libraries, to the C library."""

from __future__ import annotations

import ctypes
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _abi
from ._errors import ArgumentError

_MAX_STRIDE = 1 << 24  # the library's limit


@dataclass(frozen=True, eq=False)
class Cloud:
    """Points with colours or triangles, for when a bare array is not enough.

    Attributes:
        points: N x 3 coordinates. Further columns are ignored, and H x W x 3 is flattened.
        colors: N x 3 red, green and blue: integers to 255, or floats to 1.
        triangles: T x 3 indices of points.
    """

    points: ArrayLike
    colors: ArrayLike | None = None
    triangles: ArrayLike | None = None


def _unwrap(thing: Any, with_colors: bool) -> Cloud:
    """Finds the arrays in an Open3D or trimesh object by their names, importing neither."""
    if isinstance(thing, Cloud):
        return thing
    if hasattr(thing, "to_legacy"):  # Open3D's tensor geometry
        thing = thing.to_legacy()
    if hasattr(thing, "vertex_colors"):  # an Open3D mesh
        return Cloud(thing.vertices, thing.vertex_colors, thing.triangles)
    if hasattr(thing, "faces") and hasattr(thing, "vertices"):  # a trimesh mesh
        visual = thing.visual
        if with_colors and visual.kind == "texture":
            visual = visual.to_color()
        colors = visual.vertex_colors if with_colors and visual.kind else None
        return Cloud(thing.vertices, colors, thing.faces)
    for name in ("points", "vertices"):  # a point cloud of either
        if hasattr(thing, name):
            return Cloud(getattr(thing, name), getattr(thing, "colors", None))
    return Cloud(thing)


def _rows(values: ArrayLike, name: str) -> NDArray[Any]:
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise ArgumentError(f"{name} is not an array of rows: {error}") from error
    if array.dtype.kind not in "fiu":
        raise TypeError(f"{name} must be an array of numbers, not {type(values).__name__}")
    if array.ndim < 2 or array.shape[-1] < 3:
        raise ArgumentError(f"{name} has shape {array.shape}; it must be N x 3")
    if array.ndim == 2 and array.shape[0] == 3 and array.shape[1] > 9:
        raise ArgumentError(f"{name} has shape {array.shape}; transpose it to N x 3")
    return array.reshape(-1, array.shape[-1])[:, :3]


def _strided(array: NDArray[Any]) -> NDArray[Any]:
    """Copies only if a single stride between rows cannot describe the array."""
    row, column = array.strides
    fits = column == array.itemsize and 3 * column <= row <= _MAX_STRIDE
    return array if fits else np.ascontiguousarray(array)


def _color_bytes(values: ArrayLike, count: int, name: str) -> NDArray[np.uint8]:
    colors = _rows(values, f"{name} colors")
    if len(colors) != count:
        raise ArgumentError(f"{name} has {count} points but {len(colors)} colors")
    if colors.dtype == np.uint8:
        return _strided(colors)
    colors = np.nan_to_num(colors)
    scale = 255 if colors.dtype.kind == "f" and colors.max() < 2 else 1
    return np.ascontiguousarray(np.clip(colors * scale + 0.5, 0, 255), np.uint8)


def _indices(values: ArrayLike, name: str) -> NDArray[np.uint32]:
    triangles = np.asarray(values)
    if triangles.ndim != 2 or triangles.shape[1] != 3 or triangles.dtype.kind not in "iu":
        raise ArgumentError(f"{name} triangles must be T x 3 integers")
    if triangles.dtype != np.uint32 and (triangles.min() < 0 or int(triangles.max()) >= 1 << 32):
        raise ArgumentError(f"{name} triangles hold an index that is out of range")
    return np.ascontiguousarray(triangles, np.uint32)


def describe(thing: Any, name: str, with_colors: bool) -> tuple[_abi.Cloud, list[NDArray[Any]]]:
    """Returns the description, and the arrays that must outlive it."""
    parts = _unwrap(thing, with_colors)
    points = _rows(parts.points, name)
    if points.dtype not in (np.float32, np.float64):
        points = points.astype(np.float64)
    points = _strided(points)
    arrays = [points]
    cloud = _abi.Cloud()
    scalar = _abi.FLOAT32 if points.dtype == np.float32 else _abi.FLOAT64
    _abi.lib.dses_cloud_init(cloud, ctypes.sizeof(cloud), points.ctypes.data, len(points), scalar)
    cloud.stride = points.strides[0] if len(points) > 1 else 0
    if with_colors and parts.colors is not None and np.size(parts.colors):
        arrays.append(_color_bytes(parts.colors, len(points), name))
        cloud.colors, cloud.color_stride = arrays[-1].ctypes.data, arrays[-1].strides[0]
    if parts.triangles is not None and np.size(parts.triangles):
        arrays.append(_indices(parts.triangles, name))
        cloud.triangles, cloud.triangle_count = arrays[-1].ctypes.data, len(arrays[-1])
    return cloud, arrays
