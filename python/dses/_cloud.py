"""A cloud or a mesh, and its description to the C library."""

from __future__ import annotations

import ctypes
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _abi
from ._arrays import are_faces, color_bytes, indices, rows, strided
from ._errors import ArgumentError
from ._images import describe_image, pixels


@dataclass(frozen=True, eq=False)
class Cloud:
    """Points with more to them, for when a bare array is not enough.

    Attributes:
        points: N x 3 coordinates. Further columns are ignored, and H x W x 3 is flattened.
        colors: N x 3 red, green and blue: integers to 255 or to 65535, or floats to 1. Faces in
            this place, as in `Cloud(vertices, faces)`, are moved to `triangles`.
        triangles: T x 3 indices of points.
        unit: That of the points, if known: "um", "mm", "cm", "m", "in" or "ft".
        viewpoint: Where the sensor was, if known.
        textures: Images that colour the triangles in place of `colors`, each H x W x 3.
        uvs: With textures, u and v for each corner of each triangle, T x 3 x 2; or for each point,
            N x 2. As in OBJ, (0, 0) is an image's bottom left, and (1, 1) its top right.
        texture_indices: The index of each triangle's texture, or -1 for none. Default: the first.
    """

    points: ArrayLike
    colors: ArrayLike | None = None
    triangles: ArrayLike | None = None
    unit: str | None = None
    viewpoint: ArrayLike | None = None
    textures: Sequence[ArrayLike] = ()
    uvs: ArrayLike | None = None
    texture_indices: ArrayLike | None = None

    def __post_init__(self) -> None:
        if self.triangles is None and are_faces(self.colors, self.points):
            object.__setattr__(self, "triangles", self.colors)
            object.__setattr__(self, "colors", None)


def _with_textures(mesh: Cloud, parts: Cloud, name: str) -> Cloud:
    if mesh.triangles is None or parts.uvs is None:
        raise ArgumentError(f"{name} has textures, so it needs triangles and uvs")
    triangles, uvs = np.asarray(mesh.triangles), np.asarray(parts.uvs, np.float32)
    if uvs.shape == (len(np.asarray(mesh.points)), 2):
        uvs = uvs.take(triangles, axis=0, mode="clip")  # the library names an index out of range
    chosen = np.zeros(len(triangles)) if parts.texture_indices is None else parts.texture_indices
    if uvs.shape != (len(triangles), 3, 2) or np.shape(chosen) != (len(triangles),):
        raise ArgumentError(
            f"{name} has {len(triangles)} triangles, but its uvs have shape {uvs.shape}, and its "
            f"texture_indices {np.shape(chosen)}"
        )
    if isinstance(parts.textures, np.ndarray) and parts.textures.ndim < 4:
        raise ArgumentError(f"{name} textures must be a list of images, even of one")
    return replace(
        mesh,
        textures=[pixels(image, f"{name} texture") for image in parts.textures],
        uvs=np.ascontiguousarray(uvs),
        texture_indices=np.asarray(chosen, np.int64).astype(np.uint32),
    )


def checked(parts: Cloud, name: str, with_colors: bool) -> Cloud:
    """With arrays of the types and layouts that the library takes."""
    points = rows(parts.points, name)
    if points.dtype not in (np.float32, np.float64):
        points = points.astype(np.float64)
    colors, triangles = parts.colors if with_colors else None, parts.triangles
    cloud = Cloud(strided(points), unit=parts.unit, viewpoint=parts.viewpoint)
    if colors is not None and np.size(colors):
        object.__setattr__(cloud, "colors", color_bytes(colors, len(points), name))
    if triangles is not None and np.size(triangles):
        cloud = replace(cloud, triangles=indices(triangles, name))
    return _with_textures(cloud, parts, name) if with_colors and len(parts.textures) else cloud


def describe(parts: Cloud, name: str, with_colors: bool) -> tuple[_abi.Cloud, list[Any]]:
    """Returns the description, and the arrays that must outlive it."""
    own: Any = checked(parts, name, with_colors)
    points, cloud = own.points, _abi.Cloud()
    scalar = _abi.FLOAT32 if points.dtype == np.float32 else _abi.FLOAT64
    _abi.lib.dses_cloud_init(cloud, ctypes.sizeof(cloud), points.ctypes.data, len(points), scalar)
    cloud.stride = points.strides[0] if len(points) > 1 else 0
    if own.colors is not None:
        cloud.colors, cloud.color_stride = own.colors.ctypes.data, own.colors.strides[0]
    if own.triangles is not None:
        cloud.triangles, cloud.triangle_count = own.triangles.ctypes.data, len(own.triangles)
    images = [describe_image(image) for image in own.textures]
    if images:
        pointers = [ctypes.pointer(raw) for raw, _ in images]
        cloud.textures = (ctypes.POINTER(_abi.Image) * len(images))(*pointers)
        cloud.texture_count = len(images)
        cloud.uvs, cloud.texture_indices = own.uvs.ctypes.data, own.texture_indices.ctypes.data
    return cloud, [own, images]
