"""Runs `find` on whole depth frames, and prints BOP's average recall beside its time and trust.

A set is a folder in BOP's layout, a set of $DSES_DATA/frames, or `tables` or `bins`, which are
generated. Models are prepared and warm, and everything runs on one thread.
"""

from __future__ import annotations

import argparse
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import bop
import frame_sets
import numpy as np
import ppf
import recall
import release
from accuracy import table_head, table_row
from bop import Copy, Estimate, Frame, Model
from datasets import DATA
from shapes import Array

import dses

VOUCHED = 0.9


class Task(NamedTuple):
    frame: Frame
    number: int
    wanted: int
    truths: list[Copy]
    mask: Array | None


@dataclass
class Outcome:
    task: Task
    estimates: list[Estimate]
    ms: float


Method = Callable[[Task], Callable[[], list[Estimate]]]  # only the inner function is timed


def tasks_of(frames: list[Frame], masked: bool) -> Iterator[Task]:
    for frame in frames:
        for number, count in frame.wanted.items():
            truths = frame.truths(number)
            if masked:
                yield from (Task(frame, number, 1, [copy], copy.pixels()) for copy in truths)
            else:
                yield Task(frame, number, count, truths, None)


@lru_cache(32)
def warm(model: Model) -> dses.Target:
    target = frame_sets.prepared(model)
    dses.find(np.full((2, 2), 4 * model.diameter), target, camera=(500, 500, 0, 0))
    return target


def look(frame: Frame, number: int, **options: Any) -> dses.Found:
    target, scale = warm(frame.models[number]), frame.depth_scale
    return dses.find(frame.pixels, target, camera=frame.camera, depth_scale=scale, **options)


def with_find(task: Task, effort: str = "normal") -> Callable[[], list[Estimate]]:
    warm(task.frame.models[task.number])
    options = {"count": task.wanted, "mask": task.mask, "effort": effort, "threads": 1}
    return lambda: [
        Estimate(i.model_to_scene, i.confidence) for i in look(task.frame, task.number, **options)
    ]


def with_release(task: Task) -> Callable[[], list[Estimate]]:
    """Release 1.0 takes the frame's points, and vouches by calling a pose `unique`."""
    old, mesh = release.package(), task.frame.models[task.number].mesh
    target = old.Target(old.Cloud(mesh.points, None, mesh.triangles))
    points = task.frame.points[(task.frame.depth > 0) & (True if task.mask is None else task.mask)]

    def run() -> list[Estimate]:
        result = old.register(points, target, poses=min(task.wanted, 64), threads=1)
        scores = [float(result.verdict == "unique")] + [0.0] * len(result.poses)
        return [Estimate(np.linalg.inv(pose), score) for pose, score in zip(result.poses, scores)]

    if task.mask is not None:
        run()
    return run


def with_ppf(task: Task) -> Callable[[], list[Estimate]]:
    model = task.frame.models[task.number]
    ppf.trained(model)
    return lambda: ppf.find(task.frame, model, task.wanted)


def timed(method: Method, task: Task) -> Outcome:
    run, start = method(task), time.perf_counter()
    estimates = run()
    return Outcome(task, estimates, 1000 * (time.perf_counter() - start))


def recalls(outcomes: list[Outcome]) -> Array:
    """By VSD, MSSD and MSPD, in percent."""
    total = np.zeros(3)
    for outcome in outcomes:
        (frame, number, count, truths, _), poses = outcome.task, [e.pose for e in outcome.estimates]
        if poses and truths:
            total += recall.recalled(
                recall.errors(frame, frame.models[number], poses[:count], truths)
            )
    return 100 * total / max(sum(len(outcome.task.truths) for outcome in outcomes), 1)


def trust(name: str, outcomes: list[Outcome]) -> tuple[int, int, int]:
    """How many poses are right; right and vouched for; and wrong yet vouched for."""
    rows = [
        (frame_sets.is_right(name, *o.task[:2], e.pose), e.score >= VOUCHED)
        for o in outcomes
        for e in o.estimates
    ]
    right, vouched = np.array(rows, bool).reshape(-1, 2).T
    return right.sum(), (right & vouched).sum(), (~right & vouched).sum()


def false_alarms(frames: list[Frame]) -> str:
    """Searches each frame for every model of its set that is not in it."""
    listed = [len(look(f, m)) > 0 for f in frames for m in frame_sets.absent_models(f)]
    return f"{sum(listed)} of {len(listed)}"


def summary(name: str, method: str, outcomes: list[Outcome], alarms: str) -> str:
    parts, times = recalls(outcomes), [outcome.ms for outcome in outcomes]
    right, vouched, wrong = trust(name, outcomes)
    return table_row(
        *(
            Path(name).name,
            method,
            sum(len(o.task.truths) for o in outcomes),
            f"{parts.mean():.1f}",
        ),
        ", ".join(f"{part:.0f}" for part in parts),
        ", ".join(
            f"{ms:.1f}" if ms < 10 else f"{ms:.0f}"
            for ms in (np.median(times), np.mean(times), max(times))
        ),
        *(("", "") if method == "PPF" else (f"{vouched} of {right}", wrong)),
        alarms,
    )


def write_csv(path: Path, frames: list[Frame], outcomes: list[Outcome]) -> None:
    """An image's time is that of all its models."""
    found: dict[Frame, dict[int, list[Estimate]]] = {frame: {} for frame in frames}
    seconds = dict.fromkeys(frames, 0.0)
    for outcome in outcomes:
        found[outcome.task.frame].setdefault(outcome.task.number, []).extend(outcome.estimates)
        seconds[outcome.task.frame] += outcome.ms / 1000
    bop.write_results(path, ((frame, found[frame], seconds[frame]) for frame in frames))


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "sets", nargs="*", default=["tables", "bins", *frame_sets.REAL * bool(DATA)]
    )
    parser.add_argument("--mask", action="store_true", help="give each copy's true mask")
    parser.add_argument("--effort", default="normal")
    parser.add_argument("--release", action="store_true", help="run release 1.0 too, in turns")
    parser.add_argument("--ppf", action="store_true", help="run OpenCV's PPF too, in turns")
    parser.add_argument("--every", type=int, default=1, help="take only each so-manyth search")
    parser.add_argument("--csv", type=Path, help="write BOP's results file for each set here")
    parser.add_argument("--seed", type=int, default=2, help="of generated sets; 1 was fitted to")
    parser.add_argument("--frames", type=int, default=40, help="of each generated set")
    return parser.parse_args()


def main() -> None:
    arguments = parse_arguments()
    methods: dict[str, Method] = {"find": lambda task: with_find(task, arguments.effort)}
    methods |= {"1.0": with_release} if arguments.release else {}
    methods |= {"PPF": with_ppf} if arguments.ppf else {}
    columns = "Set", "Method", "Copies", "AR", "VSD, MSSD, MSPD", "Median, mean, most ms"
    print(table_head(*columns, "Right ones vouched for", "Wrong yet vouched", "Absent yet listed"))
    for name in arguments.sets:
        frames = frame_sets.load(name, arguments.seed, arguments.frames)
        tasks = list(tasks_of(frames, arguments.mask))[:: arguments.every]
        runs = [[timed(method, task) for method in methods.values()] for task in tasks]
        for method, outcomes in zip(methods, zip(*runs)):
            alarmed = method == "find" and not arguments.mask and arguments.every == 1
            print(
                summary(name, method, list(outcomes), false_alarms(frames) if alarmed else ""),
                flush=True,
            )
        if arguments.csv:
            arguments.csv.mkdir(parents=True, exist_ok=True)
            write_csv(
                arguments.csv / f"dses_{Path(name).name}-test.csv", frames, [r[0] for r in runs]
            )


if __name__ == "__main__":
    main()
