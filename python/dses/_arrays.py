"""Checks arrays, and lays them out as the C library reads them."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import ArgumentError

MAX_COLUMNS = 32  # of a cloud: an array with longer rows is transposed, or an image
_USUAL_COLUMNS = 9  # a point, a colour and a normal
_MAX_STRIDE = 1 << 24  # the library's limit


def unmasked(values: Any, missing: float) -> NDArray[Any]:
    """As an array, with `missing` wherever a masked array masks it."""
    if np.ma.is_masked(values):
        return np.where(np.ma.getmaskarray(values), missing, np.ma.getdata(values))
    return np.asarray(values)


def _check_shape(shape: tuple[int, ...], name: str) -> None:
    if len(shape) < 2 or shape[-1] < 3:
        raise ArgumentError(f"{name} has shape {shape}; it must be N x 3")
    *_, rows, columns = shape
    if len(shape) == 2:
        transposed = rows in (3, 4, 6) and columns > _USUAL_COLUMNS
    else:
        transposed = columns > 4 and 3 in shape[-3:-1] or columns > MAX_COLUMNS
    if transposed:
        raise ArgumentError(f"{name} has shape {shape}; transpose it to N x 3")
    if columns > MAX_COLUMNS and rows < 4 * columns:
        raise ArgumentError(
            f"{name} has shape {shape}; it must be N x 3, and a depth image needs its camera"
        )


def rows(values: ArrayLike, name: str) -> NDArray[Any]:
    """The first three columns, of an array whose last axis holds them."""
    try:
        array = unmasked(values, np.nan)
    except ValueError as error:
        raise ArgumentError(f"{name} is not an array of rows: {error}") from error
    if array.dtype.kind not in "fiu":
        raise TypeError(f"{name} must be an array of numbers, not {type(values).__name__}")
    _check_shape(array.shape, name)
    return array.reshape(-1, array.shape[-1])[:, :3]


def strided(array: NDArray[Any]) -> NDArray[Any]:
    """Copies only if a single stride between rows cannot describe the array."""
    row, column = array.strides
    fits = column == array.itemsize and 3 * column <= row <= _MAX_STRIDE
    return array if fits else np.ascontiguousarray(array)


def levels(colors: NDArray[Any]) -> NDArray[np.uint8]:
    """Their largest value tells their scale: 1, 255 or 65535."""
    if colors.dtype == np.uint8:
        return colors
    is_float = colors.dtype.kind == "f"
    colors = np.nan_to_num(colors.astype(np.float32), posinf=0)
    largest = colors.max()
    scale = 255 / 65535 if largest >= 512 else 255 if is_float and largest < 2 else 1
    return np.ascontiguousarray(np.clip(colors * scale + 0.5, 0, 255), np.uint8)


def color_bytes(values: ArrayLike, count: int, name: str) -> NDArray[np.uint8]:
    colors = rows(values, f"{name} colors")
    if len(colors) != count:
        raise ArgumentError(f"{name} has {count} points but {len(colors)} colors")
    return strided(levels(colors))


def indices(values: ArrayLike, name: str) -> NDArray[np.uint32]:
    triangles = unmasked(values, -1)
    if triangles.ndim != 2 or triangles.shape[1] != 3 or triangles.dtype.kind not in "iu":
        raise ArgumentError(f"{name} triangles must be T x 3 integers")
    if triangles.dtype != np.uint32 and (triangles.min() < 0 or int(triangles.max()) >= 1 << 32):
        raise ArgumentError(f"{name} triangles hold an index that is out of range")
    return np.ascontiguousarray(triangles, np.uint32)


def are_faces(values: Any, points: Any) -> bool:
    """Whether what follows some points lists their faces, and not their colours or more points."""
    try:
        faces = np.asarray(values)
        listed = faces.dtype.kind in "iu" and faces.ndim == 2 and faces.size
        shape: tuple[int, ...] = np.shape(points) if listed else (0,)
    except ValueError:
        return False
    if len(shape) != 2:
        return False
    if len(faces) != shape[0] and faces.dtype != np.uint8:
        return bool(faces.max() > min(255, shape[0] / 2))  # or else colours of the wrong length
    if faces.min() < 0 or faces.max() != shape[0] - 1:
        return False
    uses_all = len(np.unique(faces)) == shape[0]
    return uses_all and bool((faces != np.roll(faces, 1, axis=1)).all())
