"""Registration."""

from __future__ import annotations

import ctypes
import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _abi
from ._cloud import Cloud, describe
from ._context import Relay, borrowed_context
from ._errors import ArgumentError
from ._files import FilePath, file_name, is_path, read_pose
from ._foreign import unwrap
from ._options import choice, integer, point, set_machine, set_numbers
from ._result import Result, convert
from ._scene import Frame, describe_frame, is_image, is_image_file
from ._target import Target
from ._units import choose_units, unit_number

_CAMERA = (0, 0, 0)


def _take_source(
    source: Any, camera: Any, depth_scale: float | None, mask: Any, rgb: Any, color: bool
) -> Frame | Cloud:
    if camera is not None:
        return Frame(source, camera, depth_scale, mask, rgb)
    if depth_scale is not None or mask is not None:
        raise ArgumentError("depth_scale and mask are for a depth image, which needs its camera")
    if rgb is not None:
        raise ArgumentError("rgb is for a depth image; for a cloud's own colours, pass color=True")
    return unwrap(source, "source", color)


def _viewpoints(source: Frame | Cloud, target: Cloud, named: tuple[Any, Any]) -> tuple[Any, Any]:
    """Those of files only count to have both: a model may have been cut from scans, and moved."""
    own = _CAMERA if isinstance(source, Frame) else source.viewpoint
    both = own if named[0] is None else named[0], target.viewpoint if named[1] is None else named[1]
    if both[0] is None or both[1] is None or target.triangles is not None:
        return named
    return named[0] if isinstance(source, Frame) else both[0], both[1]


def register(
    source: Any,
    target: Any,
    *,
    initial: ArrayLike | FilePath | None = None,
    rotation_range: ArrayLike | None = None,
    translation_range: ArrayLike | None = None,
    pivot: ArrayLike | None = None,
    tolerance: float | None = None,
    offset: float | None = None,
    viewpoint: ArrayLike | None = None,
    target_viewpoint: ArrayLike | None = None,
    source_unit: str | None = None,
    target_unit: str | None = None,
    camera: Any = None,
    depth_scale: float | None = None,
    mask: ArrayLike | FilePath | None = None,
    rgb: Any = None,
    effort: str = "normal",
    poses: int = 1,
    color: bool = False,
    timeout_ms: float | None = None,
    progress: Callable[[float], object] | None = None,
    method: str = "cascade",
    rotation_step: float | None = None,
    translation_step: float | None = None,
    keep: float | None = None,
    loss: str = "auto",
    norm: float | None = None,
    truncation: float | None = None,
    refine: bool = True,
    engine: str = "auto",
    device: int = 0,
    threads: int = 0,
) -> Result:
    """Finds the rigid pose that puts `source` onto `target`.

    Distances are in the target's unit, and angles in radians. An option left at None is derived
    from the data. The GIL is released during the search, and Ctrl-C stops it.

    Args:
        source: The scan: a file's path, an N x 3 array, a `Cloud`, `(vertices, faces)`, a table
            with columns x, y and z, a ROS PointCloud2, or an object of Open3D or trimesh. Arrays
            of float32 or float64 are not copied. Points that are masked or not finite are skipped.
        target: The model, in any of those forms, or a prepared `Target`.
        initial: A 4 x 4 pose at the centre of the search region, or a file that holds one.
        rotation_range: How far to turn about x, y and z: one angle or three. 0 locks an axis.
        translation_range: How far to shift along x, y and z: one distance or three.
        pivot: The point that rotations turn about; by default the centre of the smaller cloud.
        tolerance: How far the real surface may be from the model, beyond the sensor's noise.
        offset: How far the scan lies outside the model: stock, a coating or a probe's radius.
        viewpoint: Where the source's sensor was, in the source's own coordinates and unit.
        target_viewpoint: Likewise, for a target that is itself a scan. With both, the two need
            only overlap in part.
        source_unit: "um", "mm", "cm", "m", "in" or "ft". The source is first multiplied by
            `unit_ratio(source_unit, target_unit)`, and every pose applies to it after that.
        target_unit: Likewise. Each defaults to what its file declares. Nothing is converted
            unless both are then known.
        camera: Makes `source` a depth image. It, `depth_scale`, `mask` and `rgb` are as in
            `find`. The target may be an image from the same camera.
        depth_scale: A pixel's value times this is its z.
        mask: False where the target is not sought.
        rgb: The depth image's colour picture.
        effort: "fast", "normal" or "thorough".
        poses: How many distinct poses to look for, up to 64.
        color: Whether colour takes part. Both clouds must have it.
        timeout_ms: Return the best pose so far after this long.
        progress: Called with the share of the work that is done; returning False cancels.
        method: "cascade", or the paper's "grid" or "brute".
        rotation_step: Of the lattice of "grid" and "brute".
        translation_step: Likewise.
        keep: "grid" rescores the rotations with at least this share of the best count.
        loss: "sum", "count" or "biweight". A named loss decides the final ranking.
        norm: The p of the distance: above 0, or infinity.
        truncation: The distance at which the loss stops growing.
        refine: With False, "grid" and "brute" return a lattice pose exactly.
        engine: "auto", "cpu", "cuda" or "reference".
        device: The CUDA device.
        threads: How many threads work; 0 for one per core, up to 8.

    Raises:
        ArgumentError: A cloud is unusable, or an option senseless.
        LimitError: The lattice asked for is too large.
        FileError: A file cannot be opened.
        FormatError: A file is damaged or ambiguous, or needs a library that is missing.
        EngineError: "cuda" was asked for, and the GPU is missing or failed.
    """
    lib = _abi.lib
    params = _abi.Params()
    lib.dses_params_init(params, ctypes.sizeof(params))
    start: Any = initial
    set_numbers(
        params,
        initial=read_pose(start) if is_path(start) else start,
        pivot=pivot,
        timeout_ms=timeout_ms,
    )
    set_numbers(params, rotation_range=rotation_range, translation_range=translation_range)
    set_numbers(params, rotation_step=rotation_step, translation_step=translation_step)
    set_numbers(params, keep=keep, norm=norm, truncation=truncation)
    set_numbers(params, tolerance=tolerance, offset=offset)
    names = file_name(source), target.name if isinstance(target, Target) else file_name(target)
    source = _take_source(source, camera, depth_scale, mask, rgb, color)
    if camera is not None and (is_image(target) or is_image_file(target)):
        frame = (
            Frame(target, camera, depth_scale, None)
            if is_path(target)
            else Frame(target, source.camera, source.depth_scale, None)
        )
        target = Cloud(frame.points(), viewpoint=_CAMERA)
    colored = color or rgb is not None
    parts = target._model if isinstance(target, Target) else unwrap(target, "target", colored)
    viewpoint, target_viewpoint = _viewpoints(source, parts, (viewpoint, target_viewpoint))
    eyes = point(viewpoint, "viewpoint"), point(target_viewpoint, "target_viewpoint")
    params.viewpoint, params.target_viewpoint = (None if e is None else e.ctypes.data for e in eyes)
    units = choose_units((source_unit, target_unit), (getattr(source, "unit", None), parts.unit))
    params.source_unit, params.target_unit = (unit_number(unit, "unit") for unit in units)
    params.method = choice(method, _abi.METHODS, "method")
    params.effort = choice(effort, _abi.EFFORTS, "effort")
    params.loss = choice(loss, _abi.LOSSES, "loss")
    params.refine, params.use_color = bool(refine), bool(color)

    raw = _abi.Result()
    lib.dses_result_init(raw, ctypes.sizeof(raw))
    raw.pose_capacity = integer(poses, 1, _abi.MAX_POSES, "poses")
    matrices, losses = np.empty((poses, 4, 4)), np.empty(poses)
    raw.poses, raw.pose_losses = matrices.ctypes.data, losses.ctypes.data

    scan: _abi.Cloud | _abi.Scene
    model: _abi.Cloud | ctypes.c_void_p
    if isinstance(source, Frame):
        scan, _scan_arrays = describe_frame(source, viewpoint)
        target = target if isinstance(target, Target) else Target(parts)
    else:
        scan, _scan_arrays = describe(source, "source", color)
    if isinstance(target, Target):
        call = lib.dses_register_prepared if camera is None else lib.dses_register_scene
        model = target._handle
    else:
        call = lib.dses_register
        model, _model_arrays = describe(parts, "target", color)
    with borrowed_context() as context, Relay(progress) as relay:
        set_machine(context, engine, device, threads)
        params.progress = _abi.ProgressFn(relay.report)
        context.check(call(context.handle, scan, model, params, raw))
    result = convert(raw, matrices, losses, context.fallback())
    return dataclasses.replace(
        result,
        method=method,
        source=names[0],
        target=names[1],
        source_unit=units[0],
        target_unit=units[1],
    )
