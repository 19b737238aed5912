"""What a registration returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _abi

Array = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Result:
    """A pose, and how far to trust it. Distances are in the target's unit.

    Attributes:
        transform: The 4 x 4 pose, from source to target coordinates.
        verdict: "unique", "ambiguous" or "no_match".
        explanation: The verdict as a sentence.
        loss: The loss of the pose.
        inlier_fraction: The share of source points within `inlier_distance` of the target.
        rmse: Their root mean square distance.
        inlier_distance: The truncation, or a distance derived from the data.
        coverage: The share of the target that the source touches.
        poses: K x 4 x 4 distinct poses, best first.
        pose_losses: Their K losses.
        center: The point that `covariance` and `free_directions` turn about.
        covariance: 6 x 6, of a rotation vector and then a shift, in target coordinates.
        free_directions: F x 6 motions of that kind along which the fit stays as good.
        on_edge: Whether the pose rests on a bound of the search region.
        timed_out: Whether the deadline stopped the search.
        cancelled: Whether the progress callback stopped it.
        engine: The engine that voted.
        source_skipped: Source points that were not finite.
        target_skipped: Target points that were not finite.
        elapsed_ms: The time spent in the library.
        confidence: The chance that the pose is right, up to the target's own symmetry.
        noise: The standard deviation of the matched points across the surface.
        misfit_fraction: The share of the scan that is off the model by more than noise explains.
        symmetric: Whether the target's symmetry is the only doubt.
        fallback: Why "auto" could not use the GPU for work that suits one, or None.
        method: The method that ran.
        source: The source's file, or None.
        target: Likewise.
        source_unit: If both units were known, the one that the source was converted from; or None.
        target_unit: Likewise the one that it was converted to, which all lengths are in.
    """

    transform: Array
    verdict: str
    explanation: str
    loss: float
    inlier_fraction: float
    rmse: float
    inlier_distance: float
    coverage: float
    poses: Array = field(repr=False)
    pose_losses: Array = field(repr=False)
    center: Array = field(repr=False)
    covariance: Array = field(repr=False)
    free_directions: Array = field(repr=False)
    on_edge: bool
    timed_out: bool
    cancelled: bool
    engine: str
    source_skipped: int
    target_skipped: int
    elapsed_ms: float
    confidence: float = 0.0
    noise: float = 0.0
    misfit_fraction: float = 0.0
    symmetric: bool = False
    fallback: str | None = None
    method: str = "cascade"
    source: str | None = None
    target: str | None = None
    source_unit: str | None = None
    target_unit: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """What `dses register --json` prints: the same keys, in types that `json` can write."""
        left_out = ("pose_losses", "source_skipped", "target_skipped")
        values = {key: value for key, value in vars(self).items() if key not in left_out}
        values["poses"] = [
            {"transform": pose, "loss": loss} for pose, loss in zip(self.poses, self.pose_losses)
        ]
        return {key: plain(value) for key, value in values.items()}


def plain(value: Any) -> Any:
    """Arrays become lists, and numbers that are not finite None, as in JSON."""
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, (list, np.ndarray)):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return float(value) if np.isfinite(value) else None
    return value


def convert(raw: _abi.Result, poses: Array, losses: Array, fallback: str | None) -> Result:
    return Result(
        transform=poses[0].copy(),
        verdict=_abi.VERDICTS[raw.verdict],
        explanation=raw.explanation.decode(errors="replace"),
        loss=raw.loss,
        inlier_fraction=raw.inlier_fraction,
        rmse=raw.rmse,
        inlier_distance=raw.inlier_distance,
        coverage=raw.coverage,
        poses=poses[: raw.pose_count],
        pose_losses=losses[: raw.pose_count],
        center=np.frombuffer(raw.center),
        covariance=np.frombuffer(raw.covariance).reshape(6, 6),
        free_directions=np.frombuffer(raw.free_directions).reshape(6, 6)[: raw.free_count],
        on_edge=bool(raw.on_edge),
        timed_out=raw.stopped == _abi.STOP_DEADLINE,
        cancelled=raw.stopped == _abi.STOP_CANCELLED,
        engine=_abi.ENGINES[raw.engine],
        source_skipped=raw.source_skipped,
        target_skipped=raw.target_skipped,
        elapsed_ms=raw.elapsed_ms,
        confidence=raw.confidence,
        noise=raw.noise,
        misfit_fraction=raw.misfit_fraction,
        symmetric=bool(raw.symmetric),
        fallback=fallback,
    )
