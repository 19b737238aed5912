"""Takes a camera in the forms that people have it."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _abi
from ._errors import ArgumentError, warn
from ._files import FilePath, is_path, parse_camera, read_camera
from ._result import Array
from ._sensors import as_array, camera_text, is_realsense_camera


def lens_of(raw: bool, rectified: bool) -> int:
    if raw and rectified:
        raise ArgumentError("an image is either raw or rectified, not both")
    return _abi.LENS_RAW if raw else _abi.LENS_RECTIFIED if rectified else _abi.LENS_UNSTATED


def has_lens(camera: Any) -> bool:
    """Whether `raw` and `rectified` apply to it."""
    return is_path(camera) or camera_text(camera) is not None


def _pinhole(values: ArrayLike) -> Array:
    numbers = np.asarray(as_array(values), np.float64)
    if numbers.shape == (4,):
        return numbers
    if numbers.shape not in ((9,), (3, 3), (3, 4), (4, 4)):
        raise ArgumentError(
            f"camera has shape {numbers.shape}; it must be fx, fy, cx and cy, or a 3 x 3 matrix"
        )
    numbers = (numbers if numbers.ndim == 1 else numbers[:3, :3]).ravel()
    if numbers[[3, 6, 7]].any() or numbers[8] != 1:
        raise ArgumentError("camera's last row is not 0 0 1; is it transposed?")
    return numbers[[0, 4, 2, 5]]


def _check_size(camera: Any, scene: _abi.Scene) -> None:
    """Open3D's is -1 until it is set."""
    size = getattr(camera, "width", 0), getattr(camera, "height", 0)
    if min(size) > 0 and size != (scene.width, scene.height):
        raise ArgumentError(
            f"the camera is for {size[0]} x {size[1]} pixels, but the depth image is "
            f"{scene.width} x {scene.height}"
        )


def _coefficients(distortion: ArrayLike) -> Array:
    """OpenCV pads them to 12 or 14 with terms that dses does not apply."""
    numbers = np.ravel(np.asarray(distortion, np.float64))
    if numbers.size not in (4, 5, 8, 12, 14) or numbers[8:].any():
        raise ArgumentError(
            f"distortion has {numbers.size} coefficients; it must be k1, k2, p1 and p2, then "
            "perhaps k3, then perhaps k4, k5 and k6"
        )
    return np.append(numbers, np.zeros(4))[:8]


def set_camera(
    scene: _abi.Scene,
    camera: Any,
    image_name: FilePath | None,
    lens: int,
    distortion: ArrayLike | None,
) -> None:
    """The scene has its size."""
    if is_path(camera):
        warning = read_camera(camera, image_name, lens, scene)
        warn(warning if distortion is None else "")
    elif (text := camera_text(camera)) is not None:
        # A RealSense's intrinsics always describe the image as it is.
        warning = parse_camera(text, lens or _abi.LENS_RAW * is_realsense_camera(camera), scene)
        warn(warning if distortion is None else "")
    elif lens != _abi.LENS_UNSTATED:
        raise ArgumentError(
            "raw and rectified are for a camera file; with numbers, pass distortion"
        )
    elif camera is not None:
        camera = getattr(camera, "intrinsic", camera)  # Open3D's parameters hold the intrinsics
        _check_size(camera, scene)
        scene.camera[:] = _pinhole(getattr(camera, "intrinsic_matrix", camera))
    if distortion is not None and lens == _abi.LENS_RECTIFIED:
        raise ArgumentError("distortion is for an image as the lens gave it, not a rectified one")
    if distortion is not None:
        scene.distortion[:] = _coefficients(distortion)
