"""Merging many scans."""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _abi
from ._arrays import color_bytes, rows
from ._cloud import Cloud, describe
from ._context import Relay, borrowed_context
from ._files import file_name, is_path, read_scans
from ._options import choice, point, set_machine, set_numbers
from ._result import Array, plain
from ._scans import cloud_of, view_of
from ._scene import View
from ._units import in_unit, unit_of


@dataclass(frozen=True, eq=False)
class MergedScan:
    """Where one scan belongs.

    Attributes:
        file: Its file, or None.
        index: Its place in that file, from 0. E57 and PTX files may hold several scans.
        group: From 0, which is the largest. Scans that could not be joined are in other groups.
        scan_to_world: The 4 x 4 pose into the first scan of its group.
        confidence: The chance that it is joined rightly; 0 if it is alone.
    """

    file: str | None
    index: int
    group: int
    scan_to_world: Array = field(repr=False)
    confidence: float


@dataclass(frozen=True, eq=False)
class Merged:
    """Scans that were joined into groups.

    Attributes:
        scans: In the order given.
        group_count: 1 if all were joined.
        explanation: The outcome as a sentence.
        pairs_tried: How many pairs of scans were searched.
        timed_out: Whether the deadline stopped the work.
        cancelled: Whether the progress callback did.
        elapsed_ms: The time spent in the library.
        unit: The unit that all scans were converted to before their poses apply, or None.
    """

    scans: list[MergedScan]
    group_count: int
    explanation: str
    pairs_tried: int
    timed_out: bool
    cancelled: bool
    elapsed_ms: float
    unit: str | None
    _clouds: list[Cloud] = field(repr=False)

    def cloud(self, group: int = 0) -> Cloud:
        """The points of one group in its world, with their colours if all its scans have them."""
        choice(str(group), tuple(map(str, range(self.group_count))), "group")
        members = [pair for pair in zip(self.scans, self._clouds) if pair[0].group == group]
        points, colors = [], []
        for scan, cloud in members:
            own, pose = rows(cloud.points, "scan"), scan.scan_to_world
            finite = np.isfinite(own).all(axis=1)
            points.append(own[finite] @ pose[:3, :3].T + pose[:3, 3])
            if cloud.colors is not None and np.size(cloud.colors):
                colors.append(color_bytes(cloud.colors, len(own), "scan")[finite])
        colored = len(colors) == len(points)
        return Cloud(np.vstack(points), np.vstack(colors) if colored else None, unit=self.unit)

    def to_dict(self) -> dict[str, Any]:
        """What `dses merge --json` prints: the same keys, in types that `json` can write."""
        values = {key: value for key, value in vars(self).items() if key != "_clouds"}
        values["scans"] = [vars(scan) for scan in self.scans]
        return {key: plain(value) for key, value in values.items()}


def _clouds_of(view: View) -> Iterator[Cloud]:
    if not is_path(view.depth) or view.is_image or view.camera_pose is not None:
        yield cloud_of(view, "scan")
        return
    clouds = read_scans(view.depth)
    for cloud in clouds:  # those of one file share its coordinates, so they keep their viewpoints
        keeps_own = view.viewpoint is None or (cloud.viewpoint is not None and len(clouds) > 1)
        yield cloud if keeps_own else replace(cloud, viewpoint=view.viewpoint)


def merge(
    scans: Iterable[Any],
    *,
    viewpoint: ArrayLike | None = None,
    camera: Any = None,
    pitch: ArrayLike | None = None,
    depth_scale: float | None = None,
    source_unit: str | None = None,
    unit: str | None = None,
    effort: str = "normal",
    timeout_ms: float | None = None,
    progress: Callable[[float], object] | None = None,
    threads: int = 0,
) -> Merged:
    """Joins scans that overlap in part, in any order and with no guess.

    The GIL is released, and Ctrl-C stops the work.

    Args:
        scans: Each a cloud in any form that `register` takes, a depth image, or a `View`. A file
            that holds several scans gives them all.
        viewpoint: Where the sensor was in each cloud's own coordinates and unit, if that is the
            same for all. Otherwise each `Cloud` or file may say. They count only if all are known.
        camera: For the depth images, as in `find`.
        pitch: For height maps, likewise, in their own unit.
        depth_scale: A pixel's value times this is its z.
        source_unit: That of every scan, in place of what they declare.
        unit: What all are converted to. Default: the first unit that one declares.
        effort: "fast", "normal" or "thorough".
        timeout_ms: Return the groups so far after this long.
        progress: Called with the share of the work that is done; returning False cancels.
        threads: How many threads work; 0 for one per core, up to 8.

    Raises:
        ArgumentError: A scan is unusable, or an option senseless.
        FileError: A file cannot be opened.
        FormatError: A file is damaged or ambiguous, or needs a library that is missing.
    """
    shared = View(None, camera, depth_scale=depth_scale, pitch=pitch, viewpoint=viewpoint)
    views = [view_of(scan, shared) for scan in ([scans] if is_path(scans) else scans)]
    named = [(file_name(v.depth), *each) for v in views for each in enumerate(_clouds_of(v))]
    units = [unit_of("source", source_unit, cloud.unit) for _, _, cloud in named]
    unit = unit or next(filter(None, units), None)
    clouds = [in_unit(cloud, unit, own) for (_, _, cloud), own in zip(named, units)]
    described = [describe(cloud, f"scan {i + 1}", False) for i, cloud in enumerate(clouds)]
    pointers = (ctypes.POINTER(_abi.Cloud) * len(clouds))(
        *(ctypes.pointer(d[0]) for d in described)
    )
    eyes = [point(cloud.viewpoint, "viewpoint") for cloud in clouds]
    addresses = np.array([0 if eye is None else eye.ctypes.data for eye in eyes], np.uintp)

    params, raw, out = _abi.MergeParams(), _abi.MergeResult(), (_abi.MergedScan * len(clouds))()
    _abi.lib.dses_merge_params_init(params, ctypes.sizeof(params))
    _abi.lib.dses_merge_result_init(raw, ctypes.sizeof(raw), out, ctypes.sizeof(_abi.MergedScan))
    set_numbers(params, timeout_ms=timeout_ms)
    params.viewpoints, params.effort = addresses.ctypes.data, choice(effort, _abi.EFFORTS, "effort")
    with borrowed_context() as context, Relay(progress) as relay:
        set_machine(context, "auto", 0, threads)
        params.progress = _abi.ProgressFn(relay.report)
        context.check(_abi.lib.dses_merge(context.handle, pointers, len(clouds), params, raw))
    return Merged(
        scans=[
            MergedScan(
                name, index, own.group, np.array(own.scan_to_world).reshape(4, 4), own.confidence
            )
            for (name, index, _), own in zip(named, out)
        ],
        group_count=raw.group_count,
        explanation=raw.explanation.decode(errors="replace"),
        pairs_tried=raw.pairs_tried,
        timed_out=raw.stopped == _abi.STOP_DEADLINE,
        cancelled=raw.stopped == _abi.STOP_CANCELLED,
        elapsed_ms=raw.elapsed_ms,
        unit=unit,
        _clouds=clouds,
    )
