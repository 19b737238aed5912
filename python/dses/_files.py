"""Reads files through libdses-io, which is loaded when the first one is."""

from __future__ import annotations

import ctypes
import os
import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Union

import numpy as np
from numpy.typing import NDArray

from . import _abi
from ._cloud import Cloud
from ._errors import FileError, error_for, warn
from ._images import copied_image
from ._units import in_unit

FilePath = Union[str, bytes, "os.PathLike[Any]"]
_MESSAGE_SIZE = 512


def is_path(thing: Any) -> bool:
    return isinstance(thing, (str, bytes, os.PathLike))


def file_name(thing: Any) -> str | None:
    return os.fsdecode(thing) if is_path(thing) else None


def _encoded(path: FilePath) -> bytes:
    name = os.fsencode(path)
    if b"\0" in name:
        raise error_for(_abi.ERROR_ARGUMENT, "a file's name cannot hold a zero byte")
    return name


def _call(function: Any, *arguments: Any) -> str:
    """Returns any warning."""
    message = ctypes.create_string_buffer(_MESSAGE_SIZE)
    status = function(*arguments, message, len(message))
    if status != _abi.OK:
        raise error_for(status, message.value.decode(errors="replace"))
    return message.value.decode(errors="replace")


def _copied(address: int | None, kind: Any, *shape: int) -> NDArray[Any]:
    if not address:
        return np.empty((0, *shape[1:]), kind)
    return np.ctypeslib.as_array(ctypes.cast(address, ctypes.POINTER(kind)), shape).copy()


@contextmanager
def _opened(function: Any, *arguments: Any, kind: str = "file") -> Iterator[ctypes.c_void_p]:
    file = ctypes.c_void_p()
    _call(function, *arguments, ctypes.byref(file))
    try:
        yield file
    finally:
        getattr(_abi.io(), f"dses_{kind}_destroy")(file)


def _contents(file: ctypes.c_void_p) -> Cloud:
    io, raw = _abi.io(), _abi.Cloud()
    io.dses_file_cloud(file, raw, ctypes.sizeof(raw))
    return _cloud_of(raw, io.dses_file_unit(file), io.dses_file_viewpoint(file))


def _cloud_of(raw: _abi.Cloud, unit: int, eye: int | None) -> Cloud:
    count, textured = raw.triangle_count, raw.texture_count > 0
    return Cloud(
        _copied(raw.points, ctypes.c_double, raw.count, 3),
        colors=_copied(raw.colors, ctypes.c_uint8, raw.count, 3) if raw.colors else None,
        triangles=_copied(raw.triangles, ctypes.c_uint32, count, 3) if raw.triangles else None,
        unit=_abi.UNITS[unit - 1] if unit else None,
        viewpoint=_copied(eye, ctypes.c_double, 3) if eye else None,
        textures=[copied_image(raw.textures[i].contents) for i in range(raw.texture_count)],
        uvs=_copied(raw.uvs, ctypes.c_float, count, 3, 2) if textured else None,
        texture_indices=_copied(raw.texture_indices, ctypes.c_int32, count) if textured else None,
    )


def read(path: FilePath, *, unit: str | None = None) -> Cloud:
    """Reads a cloud or a mesh in any format that the command does, with its declared unit.

    With `unit`, it is converted to that; a file that declares none is taken to be in it.

    Raises:
        FileError: The file cannot be opened.
        FormatError: It is damaged or ambiguous, or needs a library that is missing.
        LimitError: It is too large.

    Warns:
        FileWarning: It was read, but perhaps not as it was meant.
    """
    with _opened(_abi.io().dses_file_read, _encoded(path)) as file:
        warn(_abi.io().dses_file_warning(file).decode(errors="replace"))
        return in_unit(_contents(file), unit)


def read_scans(path: FilePath) -> list[Cloud]:
    """Each scan of a file, with its own viewpoint. Most formats hold one."""
    io, raw, eye = _abi.io(), _abi.Cloud(), ctypes.c_void_p()
    with _opened(io.dses_file_read, _encoded(path)) as file:
        warn(io.dses_file_warning(file).decode(errors="replace"))
        scans = []
        for index in range(io.dses_file_scan_count(file)):
            io.dses_file_scan(file, index, raw, ctypes.sizeof(raw), ctypes.byref(eye))
            scans.append(_cloud_of(raw, io.dses_file_unit(file), eye.value))
        return scans


def parse(text: str | bytes, name: str) -> tuple[Cloud, str]:
    """Reads text as a file of that name. Also returns its warning."""
    data = text if isinstance(text, bytes) else text.encode(errors="replace")
    with _opened(_abi.io().dses_file_parse, data, len(data), name.encode()) as file:
        return _contents(file), _abi.io().dses_file_warning(file).decode(errors="replace")


def read_pose(path: FilePath) -> NDArray[np.float64]:
    pose = np.empty((4, 4))
    _call(_abi.io().dses_pose_read, _encoded(path), pose.ctypes.data)
    return pose


def read_image(path: FilePath) -> NDArray[np.uint8]:
    image = ctypes.POINTER(_abi.Image)()
    _call(_abi.io().dses_image_read, _encoded(path), ctypes.byref(image))
    try:
        return copied_image(image.contents)
    finally:
        _abi.io().dses_image_destroy(image)


def read_frame(depth: FilePath, mask: FilePath | None) -> tuple[NDArray[Any], NDArray[Any] | None]:
    """Returns the image, and its mask."""
    io, scene = _abi.io(), _abi.Scene()
    paths = _encoded(depth), None, None if mask is None else _encoded(mask)
    with _opened(io.dses_frame_read, *paths, kind="frame") as frame:
        io.dses_frame_scene(frame, scene, ctypes.sizeof(scene))
        warn(io.dses_frame_warning(frame).decode(errors="replace"))
        kind = ctypes.c_uint16 if scene.scalar == _abi.UINT16 else ctypes.c_float
        return (
            _copied(scene.depth, kind, scene.height, scene.width),
            _copied(scene.mask, ctypes.c_uint8, scene.height, scene.width) if scene.mask else None,
        )


def read_camera(path: FilePath, image: FilePath | None, lens: int, scene: _abi.Scene) -> str:
    """Sets the scene's camera, distortion and depth scale. Returns any warning."""
    name = None if image is None else _encoded(image)
    return _call(_abi.io().dses_camera_read, _encoded(path), name, lens, scene)


def parse_camera(text: bytes, lens: int, scene: _abi.Scene) -> str:
    """Likewise, from JSON in memory."""
    return _call(_abi.io().dses_camera_parse, text, len(text), b"camera", lens, scene)


def read_found(path: FilePath, result: _abi.FindResult) -> None:
    _call(_abi.io().dses_found_read, _encoded(path), result)


def write_report(kind: str, path: FilePath, report: _abi.Report) -> None:
    """`kind` is "report" or "deviations"."""
    _call(getattr(_abi.io(), f"dses_{kind}_write"), _encoded(path), report)


class ViewsFile:
    """Owns what a views file names.

    Attributes:
        scenes: The views, valid for as long as this object is.
    """

    def __init__(self, path: FilePath, lens: int) -> None:
        io, handle = _abi.io(), ctypes.c_void_p()
        _call(io.dses_views_read, _encoded(path), lens, ctypes.byref(handle))
        weakref.finalize(self, io.dses_views_destroy, handle).atexit = False
        warn(io.dses_views_warning(handle).decode(errors="replace"))
        pointers = io.dses_views_scenes(handle)
        self.scenes = [pointers[i].contents for i in range(io.dses_views_count(handle))]


def write_whole(path: FilePath, data: bytes) -> None:
    """Replaces the file whole, or not at all."""
    place = Path(os.fsdecode(path)).resolve()
    staging = place.with_name(f".dses-{os.getpid()}-{threading.get_ident()}.tmp")
    try:
        staging.write_bytes(data)
        staging.replace(place)
    except OSError as error:
        raise FileError(f"{os.fsdecode(path)}: cannot write: {error.strerror}") from None
    finally:
        with suppress(OSError):
            staging.unlink()
