"""Takes images and cameras as ROS, RealSense and Open3D give them, without importing those."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import ArgumentError
from ._files import read_frame, read_image

# ROS's convention: the type of a value, and its unit.
_DEPTH_ENCODINGS = {"16UC1": ("u2", "mm"), "mono16": ("u2", "mm"), "32FC1": ("f4", "m")}
_COLOR_CHANNELS = {"rgb8": 3, "bgr8": 3, "rgba8": 4, "bgra8": 4, "mono8": 1, "y8": 1, "8UC1": 1}
_PNG = b"\x89PNG"
_CAMERA_INFO_KEYS = "width", "height", "distortion_model", "binning_x", "binning_y"


def _is_message(thing: Any) -> bool:
    return hasattr(thing, "encoding") and hasattr(thing, "step")


def _is_compressed(thing: Any) -> bool:
    return hasattr(thing, "format") and hasattr(thing, "header") and hasattr(thing, "data")


def _is_realsense(thing: Any) -> bool:
    return hasattr(thing, "get_data") and hasattr(thing, "is_frameset")


def is_depth_frame(thing: Any) -> bool:
    """Whether it can only be an image, and no cloud."""
    return _is_message(thing) or _is_compressed(thing) or _is_realsense(thing)


def as_array(thing: Any) -> Any:
    """Open3D's tensors and images, on any device. Anything else is returned as it is."""
    thing = thing.as_tensor() if hasattr(thing, "as_tensor") else thing
    return thing.cpu().numpy() if hasattr(thing, "cpu") and hasattr(thing, "numpy") else thing


def _pixels(message: Any, kind: str, channels: int) -> NDArray[Any]:
    """In place. Its rows may be padded."""
    value = np.dtype((">" if message.is_bigendian else "<") + kind)
    data = bytes(message.data) if isinstance(message.data, (list, tuple)) else message.data
    shape, pixel = (message.height, message.width, channels), channels * value.itemsize
    if message.step < message.width * pixel or len(data) < message.height * message.step:
        raise ArgumentError(
            f"the Image is {message.width} x {message.height} of {message.encoding}, which does "
            f"not fit its step of {message.step} and its {len(data)} bytes"
        )
    return np.ndarray(shape, value, data, strides=(message.step, pixel, value.itemsize))


def _decoded(data: bytes, read: Callable[[str], NDArray[Any]]) -> NDArray[Any]:
    with tempfile.NamedTemporaryFile(prefix="CompressedImage-") as file:
        file.write(data)
        file.flush()
        return read(file.name)


def _compressed_depth(message: Any) -> NDArray[Any]:
    """ROS's `compressedDepth` puts 12 bytes before the PNG."""
    data = bytes(message.data)
    if message.format.startswith("32FC1") or _PNG not in data[:16]:
        raise ArgumentError(
            f"the depth is compressed as {message.format!r}; only 16-bit PNG is read"
        )
    return _decoded(data[data.index(_PNG) :], lambda path: read_frame(path, None)[0])


def _depth_frame(frame: Any) -> Any:
    frame = frame.as_frameset().get_depth_frame() if frame.is_frameset() else frame
    if not (frame and frame.is_depth_frame()):
        raise ArgumentError("the RealSense frame holds no depth")
    return frame.as_depth_frame()


def depth_of(thing: Any) -> tuple[Any, float, str | None]:
    """Returns its pixels, the factor that takes them to its unit, and that unit if it has one."""
    if _is_realsense(thing):
        frame = _depth_frame(thing)
        return np.asarray(frame.get_data()), round(1000 * frame.get_units(), 6), "mm"
    if _is_compressed(thing):
        return _compressed_depth(thing), 1, "mm"
    if not _is_message(thing):
        return as_array(thing), 1, None
    if thing.encoding not in _DEPTH_ENCODINGS:
        raise ArgumentError(f"the Image's encoding is {thing.encoding!r}; depth is 16UC1 or 32FC1")
    kind, unit = _DEPTH_ENCODINGS[thing.encoding]
    return _pixels(thing, kind, 1), 1, unit


def color_of(thing: Any) -> Any:
    """Red comes first."""
    if _is_compressed(thing):
        return _decoded(bytes(thing.data), read_image)
    if _is_realsense(thing):
        encoding = thing.profile.format().name
    elif _is_message(thing):
        encoding = thing.encoding
    else:
        return as_array(thing)
    if encoding not in _COLOR_CHANNELS:
        raise ArgumentError(
            f"rgb is encoded as {encoding!r}; it must be one of {', '.join(_COLOR_CHANNELS)}"
        )
    image = (
        _pixels(thing, "u1", _COLOR_CHANNELS[encoding])
        if _is_message(thing)
        else np.asarray(thing.get_data())
    )
    return image[..., 2::-1] if encoding.startswith("bgr") else image


def intrinsics_of(thing: Any) -> Any:
    """Of a RealSense frame; otherwise None."""
    if not _is_realsense(thing):
        return None
    return _depth_frame(thing).profile.as_video_stream_profile().get_intrinsics()


def is_realsense_camera(camera: Any) -> bool:
    return hasattr(camera, "ppx") and hasattr(camera, "coeffs")


def camera_text(camera: Any) -> bytes | None:
    """A CameraInfo or RealSense's intrinsics, as a camera file; or None for anything else."""
    if is_realsense_camera(camera):
        # Its three Brown-Conrady models agree but for products of two small coefficients.
        model = (
            str(camera.model).rpartition(".")[2].replace("inverse_", "").replace("modified_", "")
        )
        fields = {
            key: getattr(camera, key) for key in ("width", "height", "fx", "fy", "ppx", "ppy")
        }
        fields |= {"coeffs": list(camera.coeffs), "distortion_model": model}
    elif hasattr(camera, "distortion_model") and hasattr(camera, "roi"):
        fields = {key: getattr(camera, key) for key in _CAMERA_INFO_KEYS}
        for key in "kdp":  # ROS 1 has capitals
            fields[key] = np.ravel(
                getattr(camera, key if hasattr(camera, key) else key.upper())
            ).tolist()
        fields["roi"] = {
            key: getattr(camera.roi, key) for key in ("x_offset", "y_offset", "width", "height")
        }
    else:
        return None
    return json.dumps(fields, default=int).encode()
