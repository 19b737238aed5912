"""Describes a depth image, a height map, or a cloud with its viewpoint, to the C library."""

from __future__ import annotations

import ctypes
import os
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _abi
from ._arrays import MAX_COLUMNS, unmasked
from ._camera import lens_of, set_camera
from ._cloud import describe
from ._context import borrowed_context
from ._errors import ArgumentError
from ._files import is_path, read_frame, read_image, read_pose
from ._foreign import unwrap
from ._images import describe_image, pixels
from ._options import point, pose_matrix
from ._result import Array
from ._sensors import color_of, depth_of, intrinsics_of, is_depth_frame

_SCALARS = {"uint16": _abi.UINT16, "float32": _abi.FLOAT32, "float64": _abi.FLOAT64}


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
    return is_path(thing) and os.fsdecode(thing).lower().endswith((".png", ".exr", ".tif", ".tiff"))


@dataclass(frozen=True, eq=False)
class View:
    """What one sensor saw from one place. `find` takes a list of these.

    Attributes:
        depth: An H x W depth image or height map, a cloud in any form, or a file of either.
            Or a ROS Image, a RealSense frame, or an Open3D image or tensor. The first two declare
            their unit, unless there is a `depth_scale`.
        camera: For a depth image: fx, fy, cx and cy in pixels, the matrix, a camera file, a ROS
            CameraInfo, or the intrinsics of Open3D or RealSense. A RealSense frame has its own.
            One that states another size of image is refused.
        camera_pose: The 4 x 4 pose from the sensor to the world, or a file that holds it. Its
            translation is in the models' unit.
        depth_scale: A pixel's value times this is its z. Default: the camera file's, or 1.
        mask: One value for each pixel or point: False where no instance is sought.
        rgb: The image's colour picture, aligned with it pixel for pixel: H x W x 3, with alpha or
            grey; or a PNG or JPEG file. For OpenCV's order, pass `bgr[..., ::-1]`.
        distortion: OpenCV's 4, 5 or 8 coefficients, for an image as the lens gave it.
        raw: With a file or a CameraInfo: the image is as the lens gave it, with that distortion.
        rectified: Likewise: the image is undistorted, so its projection matrix applies.
        pitch: Makes the image a height map, seen along -z: x is the column times the first, and y
            the row times the second.
        viewpoint: Where a cloud's sensor was, in its own coordinates. Default: what its file or
            the order of its points shows, or else the origin.
    """

    depth: Any
    camera: Any = None
    camera_pose: Any = None
    depth_scale: float | None = None
    mask: Any = None
    rgb: Any = None
    distortion: ArrayLike | None = None
    raw: bool = False
    rectified: bool = False
    pitch: ArrayLike | None = None
    viewpoint: ArrayLike | None = None

    @property
    def is_image(self) -> bool:
        """Whether it is a depth image or a height map, and not a cloud."""
        return self.camera is not None or self.pitch is not None or is_depth_frame(self.depth)


@dataclass
class Described:
    """A view, as the library takes it."""

    scene: _abi.Scene
    shape: tuple[int, ...]  # of its pixels or points
    unit: str | None = None  # that it declares
    kept: list[Any] = field(default_factory=list)  # what `scene` points to

    def points(self) -> Array:
        """The measured ones, in the sensor's coordinates."""
        points = np.empty((*self.shape, 3))
        with borrowed_context() as context:
            context.check(
                _abi.lib.dses_scene_points(context.handle, self.scene, points.ctypes.data)
            )
        return points[~np.isnan(points[..., 0])]

    def viewpoint(self) -> Array:
        """Likewise."""
        at = np.empty(3)
        with borrowed_context() as context:
            context.check(_abi.lib.dses_scene_viewpoint(context.handle, self.scene, at.ctypes.data))
        return at


def _new_scene() -> _abi.Scene:
    scene = _abi.Scene()
    _abi.lib.dses_scene_init_cloud(scene, ctypes.sizeof(scene), None)
    return scene


def _describe_image(view: View) -> Described:
    if view.viewpoint is not None:
        raise ArgumentError("viewpoint is for a cloud: a depth image is seen from its camera")
    image, scale, unit = depth_of(view.depth)
    camera = intrinsics_of(view.depth) if view.camera is None else view.camera
    mask, name = view.mask, view.depth if is_path(view.depth) else None
    if name is not None:
        image, own = read_frame(name, mask if is_path(mask) else None)
        mask = mask if own is None else own
    elif is_path(mask):
        raise ArgumentError("a mask can only be a file if the depth image is one too")
    scene, kept = _new_scene(), [_image(image)]
    scene.depth, scene.scalar = kept[0].ctypes.data, _SCALARS[kept[0].dtype.name]
    scene.height, scene.width = kept[0].shape
    scene.row_stride, scene.pixel_stride = kept[0].strides
    scene.depth_scale = scale
    set_camera(scene, camera, name, lens_of(view.raw, view.rectified), view.distortion)
    if view.pitch is not None:
        if np.shape(view.pitch) not in ((), (2,)):
            raise ArgumentError("pitch must be one number, or two: along x and along y")
        np.frombuffer(scene.pitch)[:] = view.pitch
    scene.depth_scale = scene.depth_scale if view.depth_scale is None else view.depth_scale
    unit = unit if scene.depth_scale == scale and view.depth_scale is None else None
    if mask is not None:
        kept.append(_mask(mask, [kept[0].shape], "depth image"))
        scene.mask = kept[-1].ctypes.data
    if view.rgb is not None:
        rgb = read_image(view.rgb) if is_path(view.rgb) else color_of(view.rgb)
        raw, picture = describe_image(pixels(rgb, "rgb"))
        scene.rgb = ctypes.pointer(raw)
        kept.append(picture)
    return Described(scene, kept[0].shape, unit, kept)


def check_cloud_options(view: View) -> None:
    if view.depth_scale is not None or view.distortion is not None or is_image(view.depth):
        raise ArgumentError(
            "a depth image needs its camera: camera=(fx, fy, cx, cy); and a height map its pitch"
        )
    if view.rgb is not None:
        raise ArgumentError("rgb is for a depth image; for a cloud's own colours, pass color=True")


def _describe_cloud(view: View, color: bool) -> Described:
    check_cloud_options(view)
    scene, parts = _new_scene(), unwrap(view.depth, "scene", color)
    cloud, kept = describe(parts, "scene", color)
    scene.cloud, shape = ctypes.addressof(cloud), np.shape(parts.points)[:-1]
    eye = point(parts.viewpoint if view.viewpoint is None else view.viewpoint, "viewpoint")
    scene.viewpoint[:] = np.zeros(3) if eye is None else eye
    if is_path(view.mask):
        raise ArgumentError("a mask can only be a file for a depth image")
    if view.mask is not None:
        kept.append(_mask(view.mask, [shape, (cloud.count,)], "cloud"))
        scene.mask = kept[-1].ctypes.data
    return Described(scene, shape, parts.unit, [cloud, *kept])


def describe_view(view: View, color: bool) -> Described:
    """Reads any files that it names."""
    described = _describe_image(view) if view.is_image else _describe_cloud(view, color)
    if view.camera_pose is not None:
        given = read_pose(view.camera_pose) if is_path(view.camera_pose) else view.camera_pose
        described.kept.append(pose_matrix(given, "camera_pose"))
        described.scene.camera_pose = described.kept[-1].ctypes.data
    return described


def to_own_unit(described: Described, view: View, ratio: float) -> None:
    """The library takes a viewpoint and a pitch in the scene's unit. `ratio` leads to that."""
    np.frombuffer(described.scene.pitch)[:] *= ratio
    if view.viewpoint is not None:
        np.frombuffer(described.scene.viewpoint)[:] *= ratio
