"""Describes a depth image, or a cloud with its viewpoint, to the C library."""

from __future__ import annotations

import ctypes
import os
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _abi
from ._arrays import MAX_COLUMNS, unmasked
from ._cloud import Cloud, describe
from ._errors import ArgumentError
from ._files import is_path, read_frame, read_image
from ._images import describe_image, pixels
from ._options import point

_SCALARS = {"uint16": _abi.UINT16, "float32": _abi.FLOAT32, "float64": _abi.FLOAT64}


def _intrinsics(camera: Any) -> NDArray[np.float64]:
    numbers = np.asarray(getattr(camera, "intrinsic_matrix", camera), np.float64)
    if numbers.shape == (4,):
        return numbers
    if numbers.shape not in ((3, 3), (9,)):
        raise ArgumentError(
            f"camera has shape {numbers.shape}; it must be fx, fy, cx and cy, or a 3 x 3 matrix"
        )
    numbers = numbers.ravel()
    if numbers[[3, 6, 7]].any() or numbers[8] != 1:
        raise ArgumentError("camera's last row is not 0 0 1; is it transposed?")
    return numbers[[0, 4, 2, 5]]


def _image(values: Any) -> NDArray[Any]:
    """Copies only what the library cannot read in place."""
    image = unmasked(values, 0)
    image = image[..., 0] if image.ndim == 3 and image.shape[2] == 1 else image
    if image.dtype.kind not in "fiu":
        raise TypeError(f"a depth image must be an array of numbers, not {type(values).__name__}")
    if image.ndim == 3 and image.shape[2] in (3, 4):
        kind = "a colour picture" if image.dtype.kind != "f" else "a colour picture or a cloud"
        raise ArgumentError(f"the depth image has shape {image.shape}, so it is {kind}, not depth")
    if image.ndim != 2:
        raise ArgumentError(f"the depth image has shape {image.shape}; it must be H x W")
    if image.dtype.itemsize == 1:
        raise ArgumentError("the depth image has 8 bits a pixel, so it is a picture, not depth")
    if image.dtype.name not in _SCALARS or not image.dtype.isnative:
        image = image.astype(np.float64)
    return image if min(image.strides) > 0 and min(image.shape) > 1 else image.copy()


def _mask(values: ArrayLike, shapes: list[tuple[int, ...]], of: str) -> NDArray[Any]:
    mask = unmasked(values, False)
    if mask.shape not in shapes:
        raise ArgumentError(f"the mask has shape {mask.shape}, but the {of} has {shapes[0]}")
    return np.ascontiguousarray(mask if mask.dtype.itemsize == 1 else mask != 0)


def is_image(thing: Any) -> bool:
    return (
        isinstance(thing, np.ndarray)
        and thing.ndim == 2
        and not thing.dtype.names
        and min(thing.shape) > MAX_COLUMNS
    )


def is_image_file(thing: Any) -> bool:
    return is_path(thing) and os.fsdecode(thing).lower().endswith((".png", ".tif", ".tiff"))


@dataclass
class Frame:
    """A depth image with what belongs to it, once any files among them have been read."""

    image: Any
    camera: Any
    depth_scale: float | None
    mask: Any
    rgb: Any = None

    def __post_init__(self) -> None:
        self.rgb = read_image(self.rgb) if is_path(self.rgb) else self.rgb
        if is_path(self.image):
            self.image, self.camera, self.mask, stated = read_frame(
                self.image, self.camera, self.mask
            )
            self.depth_scale = stated if self.depth_scale is None else self.depth_scale
        elif is_path(self.camera) or is_path(self.mask):
            raise ArgumentError("camera and mask can only be files if the depth image is one too")

    def points(self) -> NDArray[np.float64]:
        """The measured pixels, in the camera's coordinates."""
        image = _image(self.image)
        fx, fy, cx, cy = _intrinsics(self.camera)
        v, u = np.nonzero((image > 0) & (image < (0xFFFF if image.dtype == np.uint16 else np.inf)))
        z = image[v, u] * np.float64(1 if self.depth_scale is None else self.depth_scale)
        with np.errstate(all="ignore"):  # the library names what is wrong with a camera
            return np.column_stack([(u - cx) / fx * z, (v - cy) / fy * z, z])


def _new_scene() -> _abi.Scene:
    scene = _abi.Scene()
    _abi.lib.dses_scene_init_cloud(scene, ctypes.sizeof(scene), None)
    return scene


def describe_frame(frame: Frame, viewpoint: ArrayLike | None) -> tuple[_abi.Scene, list[Any]]:
    """Returns the description, and what must outlive it."""
    if viewpoint is not None:
        raise ArgumentError("viewpoint is for a cloud: a depth image is seen from its camera")
    scene, kept = _new_scene(), [_image(frame.image)]
    scene.depth, scene.scalar = kept[0].ctypes.data, _SCALARS[kept[0].dtype.name]
    scene.height, scene.width = kept[0].shape
    scene.row_stride, scene.pixel_stride = kept[0].strides
    scene.camera[:] = _intrinsics(frame.camera)
    scene.depth_scale = 1 if frame.depth_scale is None else frame.depth_scale
    if frame.mask is not None:
        kept.append(_mask(frame.mask, [kept[0].shape], "depth image"))
        scene.mask = kept[-1].ctypes.data
    if frame.rgb is not None:
        raw, picture = describe_image(pixels(frame.rgb, "rgb"))
        scene.rgb = ctypes.pointer(raw)
        kept.append(picture)
    return scene, kept


def describe_seen_cloud(
    parts: Cloud, mask: Any, viewpoint: ArrayLike | None, color: bool
) -> tuple[_abi.Scene, list[Any]]:
    """Likewise."""
    scene = _new_scene()
    cloud, kept = describe(parts, "scene", color)
    scene.cloud = ctypes.addressof(cloud)
    eye = point(parts.viewpoint if viewpoint is None else viewpoint, "viewpoint")
    scene.viewpoint[:] = np.zeros(3) if eye is None else eye
    if is_path(mask):
        raise ArgumentError("a mask can only be a file for a depth image")
    if mask is not None:
        kept.append(_mask(mask, [np.shape(parts.points)[:-1], (cloud.count,)], "cloud"))
        scene.mask = kept[-1].ctypes.data
    return scene, [cloud, *kept]
