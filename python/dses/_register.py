"""Registration, and prepared targets."""

from __future__ import annotations

import ctypes
import operator
import weakref
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from . import _abi
from ._cloud import describe
from ._context import Relay, borrowed_context
from ._errors import ArgumentError
from ._result import Array, Result, convert


class Target:
    """A model prepared for many registrations, from any number of threads.

    It takes whatever `register` takes as a target, copies it, and gives the same answers sooner.
    """

    def __init__(self, model: Any) -> None:
        cloud, _arrays = describe(model, "target", with_colors=True)
        self._handle = ctypes.c_void_p()
        with borrowed_context() as context:
            handle = ctypes.byref(self._handle)
            context.check(_abi.lib.dses_target_create(context.handle, cloud, handle))
        weakref.finalize(self, _abi.lib.dses_target_destroy, self._handle).atexit = False

    def distances(self, source: Any, transform: ArrayLike) -> Array:
        """Each source point's distance to the model under a 4 x 4 pose; NaN if it is not finite."""
        pose = np.ascontiguousarray(transform, np.float64)
        if pose.shape != (4, 4):
            raise ArgumentError(f"transform has shape {pose.shape}; it must have shape (4, 4)")
        cloud, _arrays = describe(source, "source", with_colors=False)
        out = np.empty(cloud.count)
        with borrowed_context() as context:
            arguments = cloud, self._handle, pose.ctypes.data, out.ctypes.data
            context.check(_abi.lib.dses_distances(context.handle, *arguments))
        return out

    def __reduce__(self) -> NoReturn:
        raise TypeError(
            "a Target cannot be pickled: send the model, and prepare it where it is used"
        )


def _choice(value: str, choices: tuple[str, ...], name: str) -> int:
    if value not in choices:
        raise ArgumentError(f"{name} is {value!r}; it must be one of {', '.join(choices)}")
    return choices.index(value)


def _integer(value: int, low: int, high: int, name: str) -> int:
    if not low <= operator.index(value) <= high:
        raise ArgumentError(f"{name} is {value}; it must be from {low} to {high}")
    return value


def _unit(value: str | None, name: str) -> int:
    return 0 if value is None else 1 + _choice(value, _abi.UNITS, name)


def unit_ratio(source_unit: str, target_unit: str) -> float:
    """What `register` multiplies the source by, before its pose applies: 25.4 from "in" to "mm"."""
    units = _unit(source_unit, "source_unit"), _unit(target_unit, "target_unit")
    return float(_abi.lib.dses_unit_ratio(*units))


def _point(value: ArrayLike | None, name: str) -> Array | None:
    point = None if value is None else np.ascontiguousarray(value, np.float64)
    if point is not None and point.shape != (3,):
        raise ArgumentError(f"{name} has shape {point.shape}; it must have shape (3,)")
    return point


def _set_numbers(params: _abi.Params, **options: ArrayLike | None) -> None:
    """Copies the options that were given. One number serves for all three axes of a range."""
    for name, value in options.items():
        if value is None:
            continue
        numbers = np.asarray(value, dtype=np.float64)
        ranged = name.endswith("_range")
        shape = {"initial": (4, 4), "pivot": (3,)}.get(name, (3,) if ranged else ())
        if numbers.shape != shape and not (ranged and numbers.ndim == 0):
            raise ArgumentError(f"{name} has shape {numbers.shape}; it must have shape {shape}")
        if shape:
            np.frombuffer(getattr(params, name))[:] = numbers.ravel()
        else:
            setattr(params, name, float(numbers))


def register(
    source: Any,
    target: Any,
    *,
    initial: ArrayLike | None = None,
    rotation_range: ArrayLike | None = None,
    translation_range: ArrayLike | None = None,
    pivot: ArrayLike | None = None,
    tolerance: float | None = None,
    offset: float | None = None,
    viewpoint: ArrayLike | None = None,
    target_viewpoint: ArrayLike | None = None,
    source_unit: str | None = None,
    target_unit: str | None = None,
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
        source: The scan: an N x 3 array, a `Cloud`, or an Open3D or trimesh cloud or mesh. Arrays
            of float32 or float64 are not copied. Points that are not finite are skipped.
        target: The model, in any of those forms, or a prepared `Target`.
        initial: A 4 x 4 pose at the centre of the search region.
        rotation_range: How far to turn about x, y and z: one angle or three. 0 locks an axis.
        translation_range: How far to shift along x, y and z: one distance or three.
        pivot: The point that rotations turn about; by default the centre of the smaller cloud.
        tolerance: How far the real surface may be from the model, beyond the sensor's noise.
        offset: How far the scan lies outside the model: stock, a coating or a probe's radius.
        viewpoint: Where the source's sensor was, in the source's own coordinates and unit.
        target_viewpoint: Likewise, for a target that is itself a scan.
        source_unit: "um", "mm", "cm", "m", "in" or "ft". The source is first multiplied by
            `unit_ratio(source_unit, target_unit)`, and every pose applies to it after that.
        target_unit: Likewise. Name both, or neither.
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
        EngineError: "cuda" was asked for, and the GPU is missing or failed.
    """
    lib = _abi.lib
    params = _abi.Params()
    lib.dses_params_init(params, ctypes.sizeof(params))
    _set_numbers(params, initial=initial, pivot=pivot, timeout_ms=timeout_ms)
    _set_numbers(params, rotation_range=rotation_range, translation_range=translation_range)
    _set_numbers(params, rotation_step=rotation_step, translation_step=translation_step)
    _set_numbers(params, keep=keep, norm=norm, truncation=truncation)
    _set_numbers(params, tolerance=tolerance, offset=offset)
    eyes = _point(viewpoint, "viewpoint"), _point(target_viewpoint, "target_viewpoint")
    params.viewpoint, params.target_viewpoint = (None if e is None else e.ctypes.data for e in eyes)
    params.source_unit = _unit(source_unit, "source_unit")
    params.target_unit = _unit(target_unit, "target_unit")
    params.method = _choice(method, _abi.METHODS, "method")
    params.effort = _choice(effort, _abi.EFFORTS, "effort")
    params.loss = _choice(loss, _abi.LOSSES, "loss")
    params.refine, params.use_color = bool(refine), bool(color)

    raw = _abi.Result()
    lib.dses_result_init(raw, ctypes.sizeof(raw))
    raw.pose_capacity = _integer(poses, 1, _abi.MAX_POSES, "poses")
    matrices, losses = np.empty((poses, 4, 4)), np.empty(poses)
    raw.poses, raw.pose_losses = matrices.ctypes.data, losses.ctypes.data

    scan, _scan_arrays = describe(source, "source", color)
    model: _abi.Cloud | ctypes.c_void_p
    if isinstance(target, Target):
        call, model = lib.dses_register_prepared, target._handle
    else:
        call = lib.dses_register
        model, _model_arrays = describe(target, "target", color)
    with borrowed_context() as context, Relay(progress) as relay:
        chosen = _choice(engine, _abi.ENGINES, "engine"), _integer(device, 0, 1 << 16, "device")
        context.check(lib.dses_context_set_engine(context.handle, *chosen))
        context.check(
            lib.dses_context_set_threads(context.handle, _integer(threads, 0, 256, "threads"))
        )
        params.progress = _abi.ProgressFn(relay.report)
        context.check(call(context.handle, scan, model, params, raw))
    return convert(raw, matrices, losses)
