"""Describes a depth image, or a cloud with its viewpoint, to the C library."""

from __future__ import annotations

import ctypes
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _abi
from ._cloud import describe
from ._errors import ArgumentError
from ._options import point

_SCALARS = {"uint16": _abi.UINT16, "float32": _abi.FLOAT32, "float64": _abi.FLOAT64}
_MAX_COLUMNS = 32  # of a cloud: an array with longer rows is an image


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
    image = np.asarray(values)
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
    mask = np.asarray(values)
    if mask.shape not in shapes:
        raise ArgumentError(f"the mask has shape {mask.shape}, but the {of} has {shapes[0]}")
    return np.ascontiguousarray(mask if mask.dtype.itemsize == 1 else mask != 0)


def _describe_image(scene: _abi.Scene, thing: Any, camera: Any) -> NDArray[Any]:
    image = _image(thing)
    scene.depth, scene.scalar = image.ctypes.data, _SCALARS[image.dtype.name]
    scene.height, scene.width = image.shape
    scene.row_stride, scene.pixel_stride = image.strides
    scene.camera[:] = _intrinsics(camera)
    return image


def is_image(thing: Any) -> bool:
    return isinstance(thing, np.ndarray) and thing.ndim == 2 and min(thing.shape) > _MAX_COLUMNS


def image_points(thing: Any, camera: Any, depth_scale: float | None) -> NDArray[np.float64]:
    """The measured pixels, in the camera's coordinates."""
    image = _image(thing)
    fx, fy, cx, cy = _intrinsics(camera)
    v, u = np.nonzero((image > 0) & (image < (0xFFFF if image.dtype == np.uint16 else np.inf)))
    z = image[v, u] * np.float64(1 if depth_scale is None else depth_scale)
    with np.errstate(all="ignore"):  # the library names what is wrong with a camera
        return np.column_stack([(u - cx) / fx * z, (v - cy) / fy * z, z])


def describe_scene(
    thing: Any,
    camera: Any,
    depth_scale: float | None,
    mask: ArrayLike | None,
    viewpoint: ArrayLike | None,
) -> tuple[_abi.Scene, list[Any]]:
    """Returns the description, and what must outlive it. Without a camera, `thing` is a cloud."""
    scene, shape = _abi.Scene(), thing.shape if isinstance(thing, np.ndarray) else ()
    _abi.lib.dses_scene_init_cloud(scene, ctypes.sizeof(scene), None)
    kept: list[Any]
    if camera is not None:
        if viewpoint is not None:
            raise ArgumentError("viewpoint is for a cloud: a depth image is seen from its camera")
        kept = [_describe_image(scene, thing, camera)]
        scene.depth_scale = 1 if depth_scale is None else depth_scale
        shapes = [kept[0].shape]
    elif depth_scale is not None or is_image(thing):
        raise ArgumentError("a depth image needs its camera: camera=(fx, fy, cx, cy)")
    else:
        cloud, arrays = describe(thing, "scene", with_colors=False)
        scene.cloud, kept = ctypes.addressof(cloud), [cloud, *arrays]
        eye = point(viewpoint, "viewpoint")
        scene.viewpoint[:] = np.zeros(3) if eye is None else eye
        shapes = [shape[:-1] or (cloud.count,), (cloud.count,)]
    if mask is not None:
        kept.append(_mask(mask, shapes, "cloud" if camera is None else "depth image"))
        scene.mask = kept[-1].ctypes.data
    return scene, kept
