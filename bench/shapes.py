"""Generated shapes, from the C generator in examples/shapes. $DSES_BUILD names the build folder."""

from __future__ import annotations

import ctypes
import os
from ctypes import POINTER, c_char_p, c_double, c_int, c_size_t, c_uint8, c_uint32, c_uint64
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
BUILD = Path(os.environ.get("DSES_BUILD", Path(__file__).parents[1] / "build"))


@dataclass(eq=False)
class Shape:
    """A mesh, or with no triangles a cloud."""

    points: Array
    colors: Array | None = None
    triangles: Array | None = None

    def moved(self, pose: Array) -> Shape:
        return Shape(transformed(pose, self.points), self.colors, self.triangles)

    def subset(self, chosen: Array) -> Shape:
        return Shape(self.points[chosen], None if self.colors is None else self.colors[chosen])


class _Raw(ctypes.Structure):
    _fields_ = (
        ("points", POINTER(c_double)),
        ("colors", POINTER(c_uint8)),
        ("triangles", POINTER(c_uint32)),
        ("count", c_size_t),
        ("triangle_count", c_size_t),
    )


@cache
def _library() -> ctypes.CDLL:
    library = ctypes.CDLL(str(BUILD / "examples/shapes/libshapes.so"))
    shape, seed = POINTER(_Raw), POINTER(c_uint64)
    library.shape_make.argtypes = [c_char_p, c_uint64, c_int]
    library.shape_scan.argtypes = [shape, POINTER(c_double), c_int, c_double, seed]
    library.shape_sample.argtypes = [shape, c_size_t, c_double, seed]
    library.shape_make.restype = library.shape_scan.restype = library.shape_sample.restype = _Raw
    return library


def _take(raw: _Raw) -> Shape:
    def rows(pointer: Any, count: int) -> Array | None:
        return np.ctypeslib.as_array(pointer, (count, 3)).copy() if pointer and count else None

    points = rows(raw.points, raw.count)
    assert points is not None, "the shape is empty"
    shape = Shape(points, rows(raw.colors, raw.count), rows(raw.triangles, raw.triangle_count))
    _library().shape_free(ctypes.byref(raw))
    return shape


def _pointer(array: Array | None, kind: Any) -> Any:
    assert array is None or (array.dtype == kind and array.flags.c_contiguous)
    return None if array is None else array.ctypes.data_as(POINTER(kind))


def _lend(mesh: Shape) -> _Raw:
    assert mesh.triangles is not None
    return _Raw(
        _pointer(mesh.points, c_double),
        _pointer(mesh.colors, c_uint8),
        _pointer(mesh.triangles, c_uint32),
        len(mesh.points),
        len(mesh.triangles),
    )


def _seed(rng: np.random.Generator) -> c_uint64:
    return c_uint64(int(rng.integers(1 << 62)))


@cache
def make(kind: str, seed: int = 0, cells: int = 72) -> Shape:
    """See examples/shapes/shapes.h for the kinds."""
    return _take(_library().shape_make(kind.encode(), seed, cells))


def scan(
    mesh: Shape, pose: Array, noise: float, rng: np.random.Generator, pixels: int = 110
) -> Shape:
    """A depth image of the mesh under `pose`, looking along +z."""
    pose = np.ascontiguousarray(pose)
    return _take(
        _library().shape_scan(_lend(mesh), _pointer(pose, c_double), pixels, noise, _seed(rng))
    )


def render(mesh: Shape, pose: Array, camera: Any, size: tuple[int, ...] = (480, 640)) -> Array:
    """A depth image of `size` rows and columns, through fx, fy, cx and cy. 0 is nothing."""
    depth = np.zeros(size, np.float32)
    pose, camera = np.ascontiguousarray(pose, float), np.array(camera, float)
    _library().shape_render(
        ctypes.byref(_lend(mesh)),
        _pointer(pose, c_double),
        _pointer(camera, c_double),
        *depth.shape[::-1],
        _pointer(depth, ctypes.c_float),
    )
    return depth


def sample(mesh: Shape, count: int, rng: np.random.Generator, noise: float = 0) -> Shape:
    return _take(_library().shape_sample(_lend(mesh), count, noise, _seed(rng)))


def read_ply(path: Path) -> Shape:
    """Reads the binary PLY files of the scan sets, and no other kind."""
    header, body = path.read_bytes().split(b"end_header\n", 1)
    lines = [line.split() for line in header.decode().splitlines()]
    counts = {line[1]: int(line[2]) for line in lines if line[0] == "element"}
    kinds = {"float": "<f4", "double": "<f8", "uchar": "u1"}
    fields = [
        (line[2], kinds[line[1]]) for line in lines if line[0] == "property" and len(line) == 3
    ]
    rows = np.frombuffer(body, fields, counts["vertex"])
    shape = Shape(np.column_stack([rows[axis] for axis in "xyz"]).astype(float))
    if "red" in dict(fields):
        shape.colors = np.column_stack([rows[name] for name in ("red", "green", "blue")])
    if counts.get("face"):
        faces = np.frombuffer(body, [("n", "u1"), ("at", "<u4", 3)], counts["face"], rows.nbytes)
        shape.triangles = np.ascontiguousarray(faces["at"])
    return shape


def combined(*meshes: Shape) -> Shape:
    starts = np.cumsum([0] + [len(mesh.points) for mesh in meshes])
    triangles = [np.asarray(mesh.triangles) + start for mesh, start in zip(meshes, starts)]
    return Shape(
        np.vstack([mesh.points for mesh in meshes]), None, np.vstack(triangles).astype(np.uint32)
    )


def transformed(pose: Array, points: Array) -> Array:
    moved: Array = points @ pose[:3, :3].T + pose[:3, 3]
    return moved


def euler_pose(angles: Any = (0, 0, 0), shift: Any = (0, 0, 0)) -> Array:
    """Rz Ry Rx, from radians about x, y and z."""
    (sx, sy, sz), (cx, cy, cz) = np.sin(angles), np.cos(angles)
    about_x = np.array([[1, 0, 0], [0, cx, -sx], [0, sx, cx]])
    about_y = np.array([[cy, 0, sy], [0, 1, 0], [-sy, 0, cy]])
    about_z = np.array([[cz, -sz, 0], [sz, cz, 0], [0, 0, 1]])
    pose = np.eye(4)
    pose[:3, :3], pose[:3, 3] = about_z @ about_y @ about_x, shift
    return pose


def euler_angles(pose: Array) -> Array:
    pitch = np.arctan2(-pose[2, 0], np.hypot(pose[0, 0], pose[1, 0]))
    return np.array([np.arctan2(pose[2, 1], pose[2, 2]), pitch, np.arctan2(pose[1, 0], pose[0, 0])])


def random_pose(rng: np.random.Generator, max_shift: float = 0) -> Array:
    """A uniformly random rotation."""
    roll, yaw = rng.uniform(-np.pi, np.pi, 2)
    return euler_pose((roll, np.arcsin(rng.uniform(-1, 1)), yaw), rng.uniform(-1, 1, 3) * max_shift)


def angle_between(a: Array, b: Array) -> float:
    """In degrees."""
    chord = float(np.linalg.norm(a[:3, :3] - b[:3, :3])) / np.sqrt(8)
    return float(np.degrees(2 * np.arcsin(min(chord, 1))))


def displacement(model: Array, a: Array, b: Array) -> float:
    """ADD: the mean distance between where two poses, from scan to model, put the model."""
    return float(np.linalg.norm(transformed(b @ np.linalg.inv(a), model) - model, axis=1).mean())
