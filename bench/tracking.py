"""Measures tracking: on real frames, on generated sequences, and its time. All on one thread."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from multiprocessing import Pool
from typing import Any

import designs
import frame_sets
import numpy as np
import release
import scenes
import sequences
import shapes
from accuracy import table_head, table_row
from bop import Frame, Instance, Model
from cell import run_measures
from datasets import DATA
from frame_sets import RIGHT, displacements
from frames import ACCEPTED, warm
from sequences import Sequence
from shapes import Array, euler_pose

import dses

MODES = {"each frame alone": None, "tracking": False, "tracking only": True}
CLEARLY_VISIBLE = 0.5


def follow(frames: list[Frame], number: int, only: bool | None) -> list[dses.Found]:
    """With `only` None, every frame is searched anew."""
    tracker = dses.Tracker(warm(frames[0].models[number]), track_only=bool(only), threads=1)
    results = []
    for frame in frames:
        if only is None:
            tracker.reset()
        options = {"camera": frame.camera, "depth_scale": frame.depth_scale, "rgb": frame.rgb}
        results.append(tracker.update(frame.pixels, **options))
    return results


def _times(milliseconds: Any) -> str:
    return f"{np.median(milliseconds):.2f} / {np.mean(milliseconds):.2f}"


def real_counts(frames: list[Frame], results: list[dses.Found]) -> Counter[str]:
    """Of the one instance that is followed: the first one's id, or else the most confident."""
    counts: Counter[str] = Counter()
    for frame, found in zip(frames, results):
        (truth,) = frame.instances
        kept = [instance for instance in found if instance.id == results[0][0].id]
        for instance in (kept or found.instances)[:1]:
            gap = displacements(
                frame.models[truth.model], instance.model_to_scene[None], [truth]
            ).min()
            right, accepted = bool(gap < RIGHT), instance.confidence >= ACCEPTED
            counts.update(kept=len(kept), right=right, accepted=accepted)
            alike = frame_sets.is_right(
                frame, truth.model, instance.model_to_scene, instance.symmetric
            )
            counts.update(wrong_accepted=accepted and not alike)
    return counts


def mustard(pictured: bool) -> list[Frame]:
    return [frame for frame in frame_sets.load("mustard", 0, 0, pictured) if frame.scene == 2]


def measure_real(_seed: int, _count: int) -> None:
    if not DATA:
        print("SKIPPED: the real frames, as DSES_DATA is not set")
        return
    columns = "Same id", "Right", "Accepted", "Wrong and accepted", "ms, median / mean"
    print(table_head("`mustard`, scene 2", "Mode", *columns))
    for name, pictured in ("With colour", True), ("Depth alone", False):
        frames = mustard(pictured)
        for mode, only in MODES.items():
            results = follow(frames, frames[0].instances[0].model, only)
            counts = real_counts(frames, results)
            figures = (str(counts[key]) for key in ("kept", "right", "accepted", "wrong_accepted"))
            print(table_row(name, mode, *figures, _times([r.elapsed_ms for r in results[1:]])))


def _part_at(frame: Frame, pose: Array) -> int | None:
    """The index of the instance whose middle is there, whatever its rotation."""
    gaps = [np.linalg.norm(instance.pose[:3, 3] - pose[:3, 3]) for instance in frame.instances]
    return int(np.argmin(gaps)) if min(gaps) < frame.models[1].diameter / 2 else None


def sequence_counts(sequence: Sequence, only: bool | None) -> Counter[str]:
    """An id is swapped if it names another part than it last did."""
    counts: Counter[str] = Counter()
    named: dict[int, int] = {}
    results = follow(sequence.frames, 1, only)
    for frame, parts, found in zip(sequence.frames, sequence.parts, results):
        counts.update(visible=sum(bool(c.visible > CLEARLY_VISIBLE) for c in frame.instances))
        for instance in found:
            at, accepted = _part_at(frame, instance.model_to_scene), instance.confidence >= ACCEPTED
            right = bool(frame_sets.is_right(frame, 1, instance.model_to_scene, instance.symmetric))
            counts.update(accepted=accepted and right, wrong_accepted=accepted and not right)
            counts.update(gone_accepted=accepted and at is None)
            if at is not None:
                counts.update(found=right and bool(frame.instances[at].visible > CLEARLY_VISIBLE))
                counts.update(swapped=named.get(instance.id, parts[at]) != parts[at])
                named[instance.id] = parts[at]
    counts.update(ids=len(named), ms=round(sum(found.elapsed_ms for found in results)))
    return counts


def _all_modes(seed: int, index: int, speed: float) -> list[Counter[str]]:
    sequence = sequences.sequence(seed, index, speed)
    return [sequence_counts(sequence, only) for only in MODES.values()]


def measure_sequences(seed: int, count: int) -> None:
    keys = "visible", "found", "accepted", "wrong_accepted", "gone_accepted", "ids", "swapped"
    columns = "Half visible", "Of those, right", "Right and accepted", "Wrong and accepted"
    print(table_head("Speed", "Mode", *columns, "Of those, gone", "Ids", "Swapped", "Mean ms"))
    for speed in 0.1, 0.3:
        with Pool() as pool:
            tables = pool.starmap(_all_modes, [(seed, i, speed) for i in range(count)], chunksize=1)
        for mode, own in zip(MODES, zip(*tables)):
            total = sum(own, Counter[str]())
            mean = total["ms"] / count / sequences.LENGTH
            print(table_row(str(speed), mode, *(str(total[key]) for key in keys), f"{mean:.1f}"))


Call = Callable[[], tuple[Array, float]]  # returns the pose, and the library's own time


def _calls_on(depth: Array, camera: Any, model: Model, prior: Array) -> dict[str, Call]:
    options: dict[str, Any] = {"camera": camera, "threads": 1}
    ranges = {"rotation_range": np.radians(15), "translation_range": model.diameter / 10}

    def tracked() -> tuple[Array, float]:
        last = [{"model_to_scene": prior}]
        found = dses.find(depth, warm(model), previous=last, track_only=True, **options)
        return found[0].model_to_scene if found.instances else np.eye(4), found.elapsed_ms

    def registered(build: Any) -> tuple[Array, float]:
        initial = np.linalg.inv(prior)
        result = build.register(depth, warm(model, build), initial=initial, **ranges, **options)
        return np.linalg.inv(result.transform), result.elapsed_ms

    return {
        "`register` with a prior, release 1.1": partial(registered, release.package()),
        "`register` with a prior": partial(registered, dses),
        "Tracking only": tracked,
    }


def _timed_calls(rng: np.random.Generator) -> tuple[dict[str, Call], Array, Model]:
    """One part on a table, 100 pixels wide in 640 x 480, with a prior that is 5 degrees off."""
    model = designs.random_model(rng, 100, among=designs.INDUSTRIAL)
    calls: dict[str, Call] = {}
    eye = euler_pose((np.pi - 0.4, 0, 0), (0, 0, 6 * model.diameter))
    lying = euler_pose((0, 0, rng.uniform(0, 7)), (0, 0, -model.mesh.points[:, 2].min()))
    truth = eye @ lying
    prior = euler_pose(shift=rng.normal(0, 2.5, 3)) @ truth @ euler_pose(rng.normal(0, 0.05, 3))
    mesh = shapes.combined(scenes.slab(-900, -900, -9, 1800, 1800, 9), model.mesh.moved(lying))
    for name, zoom in ("640 x 480", 1), ("5 megapixels", 4.05):
        size = round(480 * zoom), round(640 * zoom)
        camera = 600 * zoom, 600 * zoom, (size[1] - 1) / 2, (size[0] - 1) / 2
        depth = shapes.render(mesh, eye, camera, size) + rng.normal(0, 0.3, size).astype("f")
        calls |= {
            f"{name}: {n}": call for n, call in _calls_on(depth, camera, model, prior).items()
        }
    return calls, truth, model


def measure_speed(seed: int, count: int) -> None:
    rng = np.random.default_rng(seed)
    runs: dict[str, list[tuple[float, float, float]]] = {}
    for _ in range(count):
        calls, truth, model = _timed_calls(rng)
        for name, call in calls.items():
            call()
            start = time.perf_counter()
            pose, inner = call()
            outer = 1000 * (time.perf_counter() - start)
            gap = displacements(model, pose[None], [Instance(1, truth, 1, b"")]).min()
            runs.setdefault(name, []).append((inner, outer, gap))
    columns = (
        "ms in the library, median / mean",
        "From Python",
        "Right",
        "Median error, % of diameter",
    )
    print(table_head("Call", *columns))
    for name, own in runs.items():
        inners, outers, gaps = np.transpose(own)
        accuracy = f"{np.sum(gaps < RIGHT)} of {count}", f"{100 * np.median(gaps):.2f}"
        print(table_row(name, _times(inners), _times(outers), *accuracy))


MEASURES = {"real": measure_real, "sequences": measure_sequences, "speed": measure_speed}


if __name__ == "__main__":
    run_measures(__doc__, MEASURES, 20)
