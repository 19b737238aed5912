"""Describes colour pictures and textures to the C library."""

from __future__ import annotations

import ctypes
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _abi
from ._arrays import levels, unmasked
from ._errors import ArgumentError


def pixels(values: Any, name: str) -> NDArray[np.uint8]:
    """H x W x 3 bytes, or H x W x 1 of grey. Copies only to change their type."""
    if hasattr(values, "convert") and getattr(values, "mode", "L") not in ("L", "RGB", "I;16"):
        values = values.convert("RGB")  # Pillow's, with a palette or other channels
    image = unmasked(values, 0)
    if image.dtype.kind not in "fiu":
        raise TypeError(f"{name} must be an array of numbers, not {type(values).__name__}")
    image = image[..., None] if image.ndim == 2 else image
    if image.ndim != 3 or image.shape[2] not in (1, 3, 4) or not image.size:
        raise ArgumentError(
            f"{name} has shape {np.shape(values)}; it must be H x W x 3, H x W x 4 or H x W"
        )
    return levels(image[..., :3])


def describe_image(image: NDArray[np.uint8]) -> tuple[_abi.Image, NDArray[np.uint8]]:
    """Returns the description, and the array that must outlive it."""
    (height, width, channels), (row, pixel, channel) = image.shape, image.strides
    if abs(channel) != 1 or pixel < channels or row < width * pixel:
        image = np.ascontiguousarray(image)
        row, pixel, channel = width * channels, channels, 1
    reverse = channels == 3 and channel < 0  # a view such as bgr[..., ::-1]
    kind = _abi.PIXELS_GREY if channels == 1 else _abi.PIXELS_BGR if reverse else _abi.PIXELS_RGB
    raw, first = _abi.Image(), image.ctypes.data - 2 * reverse
    _abi.lib.dses_image_init(raw, ctypes.sizeof(raw), first, width, height, kind)
    raw.row_stride, raw.pixel_stride = row, pixel
    return raw, image


def copied_image(raw: _abi.Image) -> NDArray[np.uint8]:
    """Of a packed RGB image."""
    start = ctypes.cast(raw.pixels, ctypes.POINTER(ctypes.c_uint8))
    return np.ctypeslib.as_array(start, (raw.height, raw.width, 3)).copy()
