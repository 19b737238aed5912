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
from ._scene import (
    Described,
    View,
    check_cloud_options,
    describe_view,
    is_image,
    is_image_file,
    to_own_unit,
)
from ._target import Target
from ._units import choose_units, given_to_source, in_unit, unit_number, unit_of


def _take_source(view: View, color: bool) -> Described | Cloud:
    if view.is_image or view.camera_pose is not None:
        return describe_view(view, color)
    if view.depth_scale is not None or view.mask is not None:
        raise ArgumentError("depth_scale and mask are for a depth image, which needs its camera")
    check_cloud_options(dataclasses.replace(view, depth=None))
    return unwrap(view.depth, "source", color)


def _take_target(
    target: Any, view: View, source: Described | Cloud, colored: bool
) -> Target | Cloud:
    """An image is from the source's camera. An array takes what the source's camera file gave."""
    if isinstance(target, Target):
        return target
    if isinstance(source, Cloud):
        return unwrap(target, "target", colored)
    if not view.is_image or not (is_image(target) or is_image_file(target)):
        return Target(target) if is_path(target) else unwrap(target, "target", colored)
    own = dataclasses.replace(view, depth=target, camera_pose=None, mask=None, rgb=None)
    if is_path(view.camera) and not is_path(target):
        scene = source.scene
        own = View(
            target, list(scene.camera), None, scene.depth_scale, distortion=scene.distortion[:]
        )
    frame = describe_view(own, color=False)
    return Cloud(frame.points(), viewpoint=frame.viewpoint())


def _converted(target: Target | Cloud, unit: str, named: str | None) -> Target | Cloud:
    own = unit_of("target", named, target.unit)
    return target._in_unit(unit, own) if isinstance(target, Target) else in_unit(target, unit, own)


def _viewpoints(
    source: Described | Cloud, target: Target | Cloud, named: tuple[Any, Any]
) -> tuple[Any, Any]:
    """Those of files only count to have both: a model may have been cut from scans, and moved."""
    parts = target._known_model() if isinstance(target, Target) else target
    is_scene = isinstance(source, Described)  # it holds its own
    own = (0, 0, 0) if isinstance(source, Described) else source.viewpoint
    both = own if named[0] is None else named[0], parts.viewpoint if named[1] is None else named[1]
    if both[0] is None or both[1] is None or parts.triangles is not None:
        return named
    return None if is_scene else both[0], both[1]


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
    unit: str | None = None,
    camera: Any = None,
    camera_pose: ArrayLike | FilePath | None = None,
    distortion: ArrayLike | None = None,
    raw: bool = False,
    rectified: bool = False,
    pitch: ArrayLike | None = None,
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
        unit: The unit of every length that is given or returned. Both clouds are converted to it.
        camera: Makes `source` a depth image. It and the next eight are as in `find`. The target may
            be an image from the same camera.
        camera_pose: From the camera to the world. The source is then in the world.
        distortion: OpenCV's coefficients, for an image as the lens gave it.
        raw: Apply a camera file's distortion.
        rectified: Use a camera file's projection matrix.
        pitch: Makes `source` a height map.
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
    view = View(
        source,
        camera,
        camera_pose,
        depth_scale,
        mask,
        rgb,
        distortion,
        raw,
        rectified,
        pitch,
        viewpoint,
    )
    source = _take_source(view, color)
    target = _take_target(target, view, source, color or rgb is not None)
    target = _converted(target, unit, target_unit) if unit else target
    units = choose_units((source_unit, target_unit), (source.unit, target.unit), unit)
    params.source_unit, params.target_unit = (unit_number(own, "unit") for own in units)
    ratio = given_to_source(unit, units[0])
    viewpoint = None if viewpoint is None else np.multiply(viewpoint, ratio)
    viewpoint, target_viewpoint = _viewpoints(source, target, (viewpoint, target_viewpoint))
    eyes = point(viewpoint, "viewpoint"), point(target_viewpoint, "target_viewpoint")
    params.viewpoint, params.target_viewpoint = (None if e is None else e.ctypes.data for e in eyes)
    params.method = choice(method, _abi.METHODS, "method")
    params.effort = choice(effort, _abi.EFFORTS, "effort")
    params.loss = choice(loss, _abi.LOSSES, "loss")
    params.refine, params.use_color = bool(refine), bool(color)

    answer = _abi.Result()
    lib.dses_result_init(answer, ctypes.sizeof(answer))
    answer.pose_capacity = integer(poses, 1, _abi.MAX_POSES, "poses")
    matrices, losses = np.empty((poses, 4, 4)), np.empty(poses)
    answer.poses, answer.pose_losses = matrices.ctypes.data, losses.ctypes.data

    scan: _abi.Cloud | _abi.Scene
    model: _abi.Cloud | ctypes.c_void_p
    if isinstance(source, Described):
        to_own_unit(source, view, ratio)
        scan, target = source.scene, target if isinstance(target, Target) else Target(target)
    else:
        scan, _scan_arrays = describe(source, "source", color)
    if isinstance(target, Target):
        call = lib.dses_register_prepared if isinstance(source, Cloud) else lib.dses_register_scene
        model = target._handle
    else:
        call = lib.dses_register
        model, _model_arrays = describe(target, "target", color)
    with borrowed_context() as context, Relay(progress) as relay:
        set_machine(context, engine, device, threads)
        params.progress = _abi.ProgressFn(relay.report)
        context.check(call(context.handle, scan, model, params, answer))
    result = convert(answer, matrices, losses, context.fallback())
    return dataclasses.replace(
        result,
        method=method,
        source=names[0],
        target=names[1],
        source_unit=units[0],
        target_unit=units[1],
    )
