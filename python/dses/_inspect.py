"""Inspection of a scan against its model."""

from __future__ import annotations

import ctypes
import os
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _abi
from ._cloud import Cloud, describe
from ._context import Relay, borrowed_context
from ._errors import ArgumentError
from ._files import FilePath, file_name, is_path, read_pose, write_report
from ._options import choice, set_machine, set_numbers
from ._result import Array, plain
from ._scans import cloud_of, view_of
from ._scene import View
from ._target import Target
from ._units import choose_units, unit_number, unit_of

_MOST_DEFECTS = 4096


@dataclass(frozen=True, eq=False)
class Defect:
    """A connected patch of the scan that is beyond the tolerance.

    Attributes:
        center: Its middle point, in the model's coordinates.
        area: Estimated from the spacing of its points.
        peak: Its deviation that is farthest beyond the tolerance, with its sign.
        point_count: Its distinct points.
    """

    center: Array
    area: float
    peak: float
    point_count: int


@dataclass(frozen=True)
class Deviation:
    """The least, greatest, mean and root mean square deviation of the points that are kept."""

    min: float
    max: float
    mean: float
    rms: float


@dataclass(frozen=True, eq=False)
class _Inputs:
    scan: Cloud
    model: Target
    params: _abi.InspectParams
    raw: _abi.Inspection
    kept: list[Any]  # what the two structs point to


@dataclass(frozen=True, eq=False)
class Inspection:
    """How a scan departs from its model. Deviations are positive outside the material.

    Attributes:
        passed: Whether the scan fits the model, has no defect, and is not too noisy to show one.
            It says nothing of what was not scanned.
        explanation: The verdict as a sentence.
        transform: The 4 x 4 pose from the scan to the model, by least squares.
        tolerance: The least and the greatest deviation that conform.
        deviation: Figures of the points that are not left out.
        within: The share of those points that is within the tolerance.
        defects: Up to 4,096, the worst first.
        defect_count: How many there are.
        unscanned: The share of the model's surface that no point measures.
        left_out: The share of the points that are fixtures or strays.
        best_scale: The part's size over the model's; NaN if the scan cannot tell.
        noise: The standard deviation from one point to the next, across the surface.
        signed: False if the model is a cloud, or a mesh that cannot be oriented.
        free_count: The directions that the datums leave free.
        deviations: One for each point of the scan; NaN if it is not finite.
        labels: One for each point: -1 if it is left out, 1 plus the index of its defect, or 0.
        timed_out: Whether the deadline stopped the inspection, which then does not pass.
        cancelled: Whether the progress callback did.
        elapsed_ms: The time spent in the library.
        source_unit: If both units were known, the one that the scan was converted from; or None.
        target_unit: Likewise the one that it was converted to.
        scan: The scan's file, or None.
        model: Likewise.
    """

    passed: bool
    explanation: str
    transform: Array = field(repr=False)
    tolerance: tuple[float, float]
    deviation: Deviation
    within: float
    defects: list[Defect]
    defect_count: int
    unscanned: float
    left_out: float
    best_scale: float
    noise: float
    signed: bool
    free_count: int
    deviations: Array = field(repr=False)
    labels: NDArray[np.int32] = field(repr=False)
    timed_out: bool
    cancelled: bool
    elapsed_ms: float
    source_unit: str | None
    target_unit: str | None
    scan: str | None
    model: str | None
    _inputs: _Inputs | None = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """What `dses inspect --json` prints: the same keys, in types that `json` can write."""
        left_out = ("deviations", "labels", "_inputs")
        values = {key: value for key, value in vars(self).items() if key not in left_out}
        values["tolerance"], values["deviation"] = list(self.tolerance), asdict(self.deviation)
        values["defects"] = [asdict(defect) for defect in self.defects]
        return {key: plain(value) for key, value in values.items()}

    def write_deviations(self, path: FilePath) -> None:
        """Writes the aligned scan with its deviations and colours, as `dses inspect -o` does."""
        self._write("deviations", path)

    def write_report(self, path: FilePath) -> None:
        """Writes one HTML file that needs no network, as `dses inspect --report` does."""
        self._write("report", path)

    def _write(self, kind: str, path: FilePath) -> None:
        own = self._inputs
        if own is None:
            raise ArgumentError("a copied or pickled inspection has no scan to write")
        scan, _scan_arrays = describe(own.scan, "scan", with_colors=False)
        model, _model_arrays = describe(own.model._model, "model", with_colors=False)
        report = _abi.Report(
            ctypes.sizeof(_abi.Report),
            *map(ctypes.pointer, (scan, model, own.params, own.raw)),
            *(name and os.fsencode(name) for name in (self.scan, self.model)),
            unit_number(self.target_unit or own.model.unit, "unit"),
        )
        write_report(kind, path, report)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_inputs": None}


def _params_of(
    tolerance: ArrayLike, datums: ArrayLike, reach: float | None
) -> tuple[_abi.InspectParams, Array]:
    """Also returns the array that must outlive them."""
    limits, boxes = np.asarray(tolerance, np.float64), np.array(datums, np.float64)
    if limits.shape not in ((), (2,)):
        raise ArgumentError("tolerance must be one number, or two: the least and the greatest")
    if boxes.size and boxes.shape[-1:] != (6,) and boxes.shape[-2:] != (2, 3):
        raise ArgumentError(f"datums has shape {boxes.shape}; each box must be six numbers")
    params = _abi.InspectParams()
    _abi.lib.dses_inspect_params_init(params, ctypes.sizeof(params), limits.flat[0])
    if limits.shape:
        params.low, params.high = limits
    set_numbers(params, reach=reach)
    boxes = boxes.ravel()
    params.datums, params.datum_count = boxes.ctypes.data, boxes.size // 6
    return params, boxes


def _converted(
    inputs: _Inputs, units: tuple[str | None, str | None], name: str | None
) -> Inspection:
    raw = inputs.raw
    return Inspection(
        passed=bool(raw.passed),
        explanation=raw.explanation.decode(errors="replace"),
        transform=np.array(raw.transform).reshape(4, 4),
        tolerance=(raw.low, raw.high),
        deviation=Deviation(raw.min, raw.max, raw.mean, raw.rms),
        within=raw.within,
        defects=[
            Defect(np.array(d.center), d.area, d.peak, d.point_count)
            for d in raw.defects[: raw.count]
        ],
        defect_count=raw.defect_count,
        unscanned=raw.unscanned,
        left_out=raw.left_out,
        best_scale=raw.best_scale,
        noise=raw.noise,
        signed=bool(raw.is_signed),
        free_count=raw.free_count,
        deviations=inputs.kept[0],
        labels=inputs.kept[1],
        timed_out=raw.stopped == _abi.STOP_DEADLINE,
        cancelled=raw.stopped == _abi.STOP_CANCELLED,
        elapsed_ms=raw.elapsed_ms,
        source_unit=units[0],
        target_unit=units[1],
        scan=name,
        model=inputs.model.name,
        _inputs=inputs,
    )


def inspect(
    scan: Any,
    model: Any,
    tolerance: ArrayLike,
    *,
    datums: ArrayLike = (),
    reach: float | None = None,
    initial: ArrayLike | FilePath | None = None,
    rotation_range: ArrayLike | None = None,
    translation_range: ArrayLike | None = None,
    source_unit: str | None = None,
    target_unit: str | None = None,
    unit: str | None = None,
    camera: Any = None,
    pitch: ArrayLike | None = None,
    depth_scale: float | None = None,
    effort: str = "normal",
    timeout_ms: float | None = None,
    progress: Callable[[float], object] | None = None,
    threads: int = 0,
) -> Inspection:
    """Aligns a scan with its model, with no guess, and measures every point.

    Distances are in the model's unit. The GIL is released, and Ctrl-C stops the work.

    Args:
        scan: A cloud or a mesh in any form that `register` takes, or a `View`.
        model: Likewise, or a `Target`. A mesh gives signed deviations.
        tolerance: How far the surface may be to either side; or the least and greatest deviation.
        datums: Boxes in the model's coordinates, each x0, y0, z0, x1, y1, z1. Only the surfaces
            inside them decide the alignment.
        reach: A patch that reaches farther outside the model is a fixture; with infinity, none is.
            By default, a fixture is told by its shape.
        initial: It and the next five are as in `register`. The fit starts where the search ends.
        rotation_range: How far the search turns from `initial`.
        translation_range: How far it shifts.
        source_unit: The scan's.
        target_unit: The model's.
        unit: Of every length that is given or returned.
        camera: Makes `scan` a depth image, as in `find`.
        pitch: Makes it a height map, in the scan's own unit.
        depth_scale: A pixel's value times this is its z.
        effort: Of the search: "fast", "normal" or "thorough".
        timeout_ms: Stop after this long. The points are still measured once.
        progress: Called with the share of the work that is done; returning False cancels.
        threads: How many threads work; 0 for one per core, up to 8.

    Raises:
        ArgumentError: An input is unusable, or a datum holds no scanned face.
        FileError: A file cannot be opened.
        FormatError: A file is damaged or ambiguous, or needs a library that is missing.
    """
    params, boxes = _params_of(tolerance, datums, reach)
    search = _abi.Params()
    _abi.lib.dses_params_init(search, ctypes.sizeof(search))
    start: Any = initial
    set_numbers(
        search, initial=read_pose(start) if is_path(start) else start, timeout_ms=timeout_ms
    )
    set_numbers(search, rotation_range=rotation_range, translation_range=translation_range)
    search.effort = choice(effort, _abi.EFFORTS, "effort")
    view = view_of(scan, View(None, camera, depth_scale=depth_scale, pitch=pitch))
    points = cloud_of(view, "scan")
    target = model if isinstance(model, Target) else Target(model)
    target = target._in_unit(unit, unit_of("target", target_unit, target.unit)) if unit else target
    units = choose_units((source_unit, target_unit), (points.unit, target.unit), unit)
    search.source_unit, search.target_unit = (unit_number(own, "unit") for own in units)
    params.search = ctypes.pointer(search)

    cloud, _arrays = describe(points, "scan", with_colors=False)
    raw, defects = _abi.Inspection(), (_abi.Defect * _MOST_DEFECTS)()
    _abi.lib.dses_inspection_init(
        raw, ctypes.sizeof(raw), defects, ctypes.sizeof(_abi.Defect), len(defects)
    )
    deviations, labels = np.empty(cloud.count), np.empty(cloud.count, np.int32)
    raw.deviations, raw.labels = deviations.ctypes.data, labels.ctypes.data
    with borrowed_context() as context, Relay(progress) as relay:
        set_machine(context, "auto", 0, threads)
        search.progress = _abi.ProgressFn(relay.report)
        context.check(_abi.lib.dses_inspect(context.handle, cloud, target._handle, params, raw))
    inputs = _Inputs(points, target, params, raw, [deviations, labels, defects, boxes])
    return _converted(inputs, units, file_name(view.depth))
