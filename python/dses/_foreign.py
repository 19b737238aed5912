"""Finds the arrays in whatever people pass as a cloud, by their names: no library is imported."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _files
from ._arrays import are_faces, unmasked
from ._cloud import Cloud
from ._errors import ArgumentError, FormatError, warn

_POINT_FIELD_TYPES = dict(enumerate(("i1", "u1", "i2", "u2", "i4", "u4", "f4", "f8"), start=1))
_UNIT_NAMES = {
    "um": "um micron microns micrometer micrometers",
    "mm": "mm millimeter millimeters",
    "cm": "cm centimeter centimeters",
    "m": "m meter meters",
    "in": "in inch inches",
    "ft": "ft foot feet",
}


def _roles(names: list[Any], what: str) -> tuple[list[Any], list[Any]]:
    """The names of x, y and z, and of any red, green and blue.

    The reader of tables decides, from a row that holds each column's own number. So a DataFrame
    means what its CSV file would.
    """
    if not any(isinstance(name, str) for name in names):
        return names[:3], []
    cells = ('"' + " ".join(str(name).replace('"', " ").split()) + '"' for name in names)
    text = ",".join(cells) + "\n" + ",".join(f"{i}.0" for i in range(len(names))) + "\n"
    try:
        probe, warning = _files.parse(text, what)
    except FormatError as error:
        raise ArgumentError(f"{error}; the columns are {names}") from None
    if "no z column" in warning or len(np.asarray(probe.points)) != 1:
        raise ArgumentError(f"{what} needs columns named x, y and z, but has {names}")
    warn(warning)
    axes = [names[int(i)] for i in np.ravel(probe.points)]
    named = probe.colors is not None and not warning
    return axes, [names[i] for i in np.ravel(np.asarray(probe.colors))] if named else []


def _unpacked(packed: NDArray[Any]) -> NDArray[Any]:
    """PCL keeps blue, green and red in the low bytes of 32 bits, even in a field of floats."""
    if packed.dtype.kind == "f":
        packed = packed.astype(np.float32).view(np.uint32)
    return np.stack([packed >> shift & 255 for shift in (16, 8, 0)], axis=-1).astype(np.uint8)


def _numbers(column: Any) -> NDArray[Any]:
    if hasattr(column, "isna") and hasattr(column, "astype"):  # pandas, whose NA is no number
        return np.asarray(column.astype("float64") if column.isna().any() else column.to_numpy())
    return unmasked(column, np.nan)


def _from_columns(table: Any, names: list[Any], what: str) -> Cloud:
    axes, channels = _roles(names, what)
    points = np.stack([_numbers(table[name]) for name in axes], axis=-1)
    if points.dtype.kind not in "fiu":
        raise ArgumentError(f"{what}'s columns {axes} do not all hold numbers")
    if channels:
        return Cloud(points, colors=np.stack([_numbers(table[c]) for c in channels], axis=-1))
    packed = next((_numbers(table[name]) for name in ("rgb", "rgba") if name in names), None)
    if packed is None or packed.dtype.kind not in "fiu":
        return Cloud(points)
    return Cloud(points, colors=_unpacked(packed) if packed.ndim < points.ndim else packed)


def _from_message(message: Any, what: str) -> Cloud:
    """A ROS PointCloud2. Its rows may be padded, and `count` may be left at 0."""
    order = ">" if message.is_bigendian else "<"
    fields = {f.name: f for f in message.fields if f.datatype in _POINT_FIELD_TYPES}
    data = message.data
    try:
        layout = {
            "names": list(fields),
            "formats": [order + _POINT_FIELD_TYPES[f.datatype] for f in fields.values()],
            "offsets": [f.offset for f in fields.values()],
            "itemsize": message.point_step,
        }
        records = np.ndarray(
            (message.height, message.width),
            np.dtype(layout),  # type: ignore[call-overload]
            bytes(data) if isinstance(data, (list, tuple)) else data,
            strides=(max(message.row_step, message.width * message.point_step), message.point_step),
        )
    except (TypeError, ValueError) as error:
        raise ArgumentError(
            f"{what} is a PointCloud2 that does not fit its data: {error}"
        ) from None
    return _from_columns(records[0] if message.height == 1 else records, list(fields), what)


def _from_trimesh(mesh: Any, with_colors: bool) -> Cloud:
    visual = getattr(mesh, "visual", None) if with_colors else None
    if visual is None or visual.kind != "texture":
        colors = visual.vertex_colors if visual is not None and visual.kind else None
        return Cloud(mesh.vertices, colors=colors, triangles=mesh.faces)
    material = visual.material
    image = getattr(material, "baseColorTexture", None) or getattr(material, "image", None)
    if image is not None and visual.uv is not None:
        return Cloud(mesh.vertices, None, mesh.faces, textures=[image], uvs=visual.uv)
    flat = np.tile(getattr(material, "main_color", (128, 128, 128)), (len(mesh.vertices), 1))
    return Cloud(mesh.vertices, flat.astype(np.uint8), mesh.faces)


def _from_open3d(mesh: Any) -> Cloud:
    """Its textures are stored bottom row first, and a material without one has an empty image."""
    cloud = Cloud(mesh.vertices, colors=mesh.vertex_colors, triangles=mesh.triangles)
    images = getattr(mesh, "textures", [])
    used = [i for i, image in enumerate(images) if not image.is_empty()]
    if not used or len(mesh.triangle_uvs) != 3 * len(mesh.triangles):
        return cloud
    materials = np.asarray(mesh.triangle_material_ids)
    chosen = np.select([materials == i for i in used], list(range(len(used))), -1)
    return replace(
        cloud,
        textures=[np.asarray(images[i])[::-1] for i in used],
        uvs=np.reshape(mesh.triangle_uvs, (-1, 3, 2)),
        texture_indices=chosen if len(materials) else None,
    )


def _from_open3d_tensors(thing: Any, what: str, with_colors: bool) -> Cloud:
    """These store a texture top row first."""
    cloud = unwrap(thing.to_legacy(), what, with_colors)
    maps = thing.material.texture_maps if hasattr(thing, "triangle") else {}
    if "albedo" not in maps or "texture_uvs" not in thing.triangle:
        return cloud
    image, uvs = maps["albedo"].as_tensor().cpu().numpy(), thing.triangle["texture_uvs"]
    return replace(cloud, textures=[image], uvs=uvs.cpu().numpy(), texture_indices=None)


def _joined_textures(mesh: Cloud, parts: list[Cloud]) -> Cloud:
    textures: list[Any] = []
    uvs, chosen = [], []
    for part in parts:
        faces = np.asarray(part.triangles)
        uvs.append(np.asarray(part.uvs)[faces] if part.textures else np.zeros((len(faces), 3, 2)))
        chosen.append(np.full(len(faces), len(textures) if part.textures else -1))
        textures += part.textures
    return replace(mesh, textures=textures, uvs=np.vstack(uvs), texture_indices=np.hstack(chosen))


def _from_scene(scene: Any, what: str, with_colors: bool) -> Cloud:
    """Its meshes where the scene places them; or if it has none, its clouds."""
    placed = [part for part in scene.dump() if not hasattr(part, "entities")]  # those are curves
    meshes = [part for part in placed if hasattr(part, "faces")]
    parts = [unwrap(part, what, with_colors) for part in meshes or placed]
    if not parts:
        raise ArgumentError(f"{what} is a scene with no mesh and no cloud in it")
    points = [np.asarray(part.points) for part in parts]
    starts = np.cumsum([0, *map(len, points)])
    colors = [
        np.full(p.shape, 128, np.uint8) if part.textures else np.asarray(part.colors)
        for part, p in zip(parts, points)
    ]
    colored = all(c.ndim == 2 and len(c) == len(p) for c, p in zip(colors, points))
    faces = [np.asarray(part.triangles) + start for part, start in zip(parts, starts) if meshes]
    joined = Cloud(
        np.vstack(points),
        colors=np.vstack([c[:, :3] for c in colors]) if colored else None,
        triangles=np.vstack(faces) if faces else None,
    )
    return _joined_textures(joined, parts) if any(part.textures for part in parts) else joined


def _column_names(thing: Any) -> list[Any] | None:
    """Of a structured array, a dict, or a table of Arrow, pandas or Polars."""
    if isinstance(thing, np.ndarray):
        return list(thing.dtype.names) if thing.dtype.names else None
    if isinstance(thing, Mapping):
        return list(thing)
    names = getattr(thing, "column_names", getattr(thing, "columns", None))
    return None if names is None else list(names)


def is_mesh_pair(thing: Any) -> bool:
    return isinstance(thing, (tuple, list)) and len(thing) == 2 and are_faces(thing[1], thing[0])


def _with_units(cloud: Cloud, thing: Any, what: str) -> Cloud:
    """trimesh spells a unit in many ways."""
    declared = getattr(thing, "units", None)
    if not isinstance(declared, str):
        return cloud
    name = declared.strip().lower().replace("metre", "meter")
    unit = next((unit for unit, names in _UNIT_NAMES.items() if name in names.split()), None)
    if unit is None:
        warn(f"{what}'s unit {declared!r} is not known, so it counts as having none")
    return replace(cloud, unit=unit)


def unwrap(thing: Any, what: str, with_colors: bool) -> Cloud:
    """Reads a path, and takes anything else apart."""
    if isinstance(thing, Cloud):
        return thing if _column_names(thing.points) is None else _with_columns(thing, what)
    if _files.is_path(thing):
        return _files.read(thing)
    if is_mesh_pair(thing):
        return Cloud(thing[0], triangles=thing[1])
    if (names := _column_names(thing)) is not None:
        return _from_columns(thing, names, what)
    if hasattr(thing, "point_step") and hasattr(thing, "fields"):
        return _from_message(thing, what)
    if hasattr(thing, "geometry") and hasattr(thing, "graph"):
        return _with_units(_from_scene(thing, what, with_colors), thing, what)
    if hasattr(thing, "to_legacy"):  # Open3D's tensor geometry
        return _from_open3d_tensors(thing, what, with_colors)
    if hasattr(thing, "vertex_colors"):  # an Open3D mesh
        return _from_open3d(thing)
    if hasattr(thing, "faces") and hasattr(thing, "vertices"):
        return _with_units(_from_trimesh(thing, with_colors), thing, what)
    for name in ("xyz", "points", "vertices"):  # a point cloud of laspy, Open3D or trimesh
        if hasattr(thing, name):
            cloud = Cloud(getattr(thing, name), colors=getattr(thing, "colors", None))
            return _with_units(cloud, thing, what)
    return Cloud(thing)


def _with_columns(cloud: Cloud, what: str) -> Cloud:
    table = unwrap(cloud.points, what, with_colors=True)
    colors = table.colors if cloud.colors is None else cloud.colors
    return replace(cloud, points=table.points, colors=colors)
