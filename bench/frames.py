"""Runs `find` on whole depth frames, and prints BOP's average recall beside its time and trust.

A set is a folder in BOP's layout, a set of $DSES_DATA/frames, or a kind of generated scene. Models
are prepared and warm, and everything runs on one thread.
"""

from __future__ import annotations

import argparse
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import augment
import bop
import frame_sets
import numpy as np
import ppf
import recall
import release
from accuracy import table_head, table_row
from bop import Estimate, Frame, Instance, Model
from pictures import CHANGES
from shapes import Array

import dses

ACCEPTED = 0.9
CROPS = 4


class Task(NamedTuple):
    frame: Frame
    number: int
    wanted: int
    truths: list[Instance]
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
                yield from (
                    Task(frame, number, 1, [instance], instance.pixels()) for instance in truths
                )
            else:
                yield Task(frame, number, count, truths, None)


def warm(model: Model, build: ModuleType = dses) -> Any:
    return _prepared(model, build)


@lru_cache(48)
def _prepared(model: Model, build: ModuleType) -> Any:
    mesh, texture = model.mesh, model.texture if build is dses else None
    textured = {"textures": [texture.image], "uvs": texture.uvs} if texture else {}
    target = build.Target(build.Cloud(mesh.points, mesh.colors, mesh.triangles, **textured))
    build.find(np.full((2, 2), 4 * model.diameter), target, camera=(500, 500, 0, 0), count=1)
    return target


@lru_cache(48)
def _prepare_for_pictures(target: Any, diameter: float) -> None:
    depth = np.full((2, 2), 4 * diameter)
    dses.find(depth, target, camera=(500, 500, 0, 0), count=1, rgb=np.zeros((2, 2)))


def look(frame: Frame, number: int, build: ModuleType = dses, **options: Any) -> dses.Found:
    target = warm(frame.models[number], build)
    options |= {"rgb": frame.rgb} if build is dses else {}
    found: dses.Found = build.find(
        frame.pixels, target, camera=frame.camera, depth_scale=frame.depth_scale, **options
    )
    return found


def with_find(
    task: Task, effort: str = "normal", build: ModuleType = dses
) -> Callable[[], list[Estimate]]:
    model = task.frame.models[task.number]
    target = warm(model, build)
    if build is dses and task.frame.rgb is not None:
        _prepare_for_pictures(target, model.diameter)
    options = {"count": task.wanted, "mask": task.mask, "effort": effort, "threads": 1}
    return lambda: [
        Estimate(i.model_to_scene, i.confidence, i.symmetric)
        for i in look(task.frame, task.number, build, **options)
    ]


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


def judged(outcomes: list[Outcome]) -> Array:
    """A row for each pose: its confidence, and 1 if it is right."""
    rows = [
        (e.score, frame_sets.is_right(o.task.frame, o.task.number, e.pose, e.symmetric))
        for o in outcomes
        for e in o.estimates
    ]
    return np.array(rows, float).reshape(-1, 2)


def trust(outcomes: list[Outcome]) -> tuple[int, int, int]:
    """How many poses are right; right and accepted; and wrong yet accepted."""
    confidences, right = judged(outcomes).T
    accepted = confidences >= ACCEPTED
    return int(right.sum()), int(right[accepted].sum()), int((1 - right[accepted]).sum())


def false_alarms(frames: list[Frame], build: ModuleType = dses) -> tuple[int, int, int]:
    """Searches each frame for every model of its set that is not in it. Returns how many searches
    list something, how many accept something, and how many there are."""
    lists = [look(f, m, build, threads=1) for f in frames for m in frame_sets.absent_models(f)]
    accepted = sum(any(i.confidence >= ACCEPTED for i in found) for found in lists)
    return sum(len(found) > 0 for found in lists), accepted, len(lists)


def crops_of(frames: list[Frame], count: int) -> list[Frame]:
    """A small set's figures move by several points when its frames shift by a pixel."""
    return [augment.cropped(frame, i) if i else frame for frame in frames for i in range(count)]


def summary(name: str, method: str, outcomes: list[Outcome], crops: int) -> list[object]:
    parts, times = recalls(outcomes), [outcome.ms for outcome in outcomes]
    right, accepted, wrong = trust(outcomes)
    spread = np.median(times), np.mean(times), max(times)
    return [
        f"`{Path(name).name}`",
        method,
        sum(len(o.task.truths) for o in outcomes) // crops,
        f"{parts.mean():.1f}",
        ", ".join(f"{part:.0f}" for part in parts),
        ", ".join(f"{ms:.1f}" if ms < 10 else f"{ms:.0f}" for ms in spread),
        *(("", "") if method == "PPF" else (f"{accepted} of {right}", wrong)),
    ]


def compare_pictures(name: str, arguments: argparse.Namespace) -> None:
    frames = frame_sets.load(name, arguments.seed, arguments.frames, pictured=True)
    crops = arguments.crops if name in frame_sets.REAL else 1
    cropped = crops_of(frames, crops)
    tasks = [tasks_of([CHANGES[c](f) for f in cropped], arguments.mask) for c in arguments.pictures]
    method = partial(with_find, effort=arguments.effort)
    runs = [[timed(method, task) for task in turn] for turn in [*zip(*tasks)][:: arguments.every]]
    for change, outcomes in zip(arguments.pictures, zip(*runs)):
        alarmed = change in ("none", "true") and not arguments.mask and arguments.every == 1
        changed = [CHANGES[change](frame) for frame in frames]
        alarms = "{}, {} of {}".format(*false_alarms(changed)) if alarmed else ""
        print(table_row(*summary(name, change, list(outcomes), crops), alarms), flush=True)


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
    parser.add_argument("sets", nargs="*", default=[])
    parser.add_argument("--crops", type=int, default=CROPS, help="of each real frame")
    parser.add_argument("--mask", action="store_true", help="give each instance's true mask")
    parser.add_argument(
        "--pictures", type=lambda text: text.split(","), default=[], metavar="CHANGE,...",
        help=f"use the colour pictures, changed in these ways in turns: {', '.join(CHANGES)}",
    )  # fmt: skip
    parser.add_argument("--effort", default="normal")
    parser.add_argument("--release", action="store_true", help="run the last release too, in turns")
    parser.add_argument("--ppf", action="store_true", help="run OpenCV's PPF too, in turns")
    parser.add_argument("--every", type=int, default=1, help="take only each so-manyth search")
    parser.add_argument("--csv", type=Path, help="write BOP's results file for each set here")
    parser.add_argument("--seed", type=int, default=2, help="of generated sets; 1 was fitted to")
    parser.add_argument("--frames", type=int, default=40, help="of each generated set")
    arguments = parser.parse_args()
    if not set(arguments.pictures) <= set(CHANGES):
        parser.error(f"--pictures takes some of {', '.join(CHANGES)}")
    arguments.sets = arguments.sets or frame_sets.default_sets(bool(arguments.pictures))
    return arguments


def main() -> None:
    arguments = parse_arguments()
    builds = {"find": dses} | ({release.LAST: release.package()} if arguments.release else {})
    methods: dict[str, Method] = {
        name: partial(with_find, effort=arguments.effort, build=build)
        for name, build in builds.items()
    }
    methods |= {"PPF": with_ppf} if arguments.ppf else {}
    columns = "Set", "Method", "Instances", "AR", "VSD, MSSD, MSPD", "Median, mean, most ms"
    print(
        table_head(
            *columns, "Right ones accepted", "Wrong yet accepted", "Absent: listed, accepted"
        )
    )
    for name in arguments.sets:
        if arguments.pictures:
            compare_pictures(name, arguments)
            continue
        frames = frame_sets.load(name, arguments.seed, arguments.frames)
        crops = arguments.crops if name in frame_sets.REAL and not arguments.csv else 1
        tasks = list(tasks_of(crops_of(frames, crops), arguments.mask))[:: arguments.every]
        runs = [[timed(method, task) for method in methods.values()] for task in tasks]
        for method, outcomes in zip(methods, zip(*runs)):
            alarmed = method in builds and not arguments.mask and arguments.every == 1
            alarms = "{}, {} of {}".format(*false_alarms(frames, builds[method])) if alarmed else ""
            print(table_row(*summary(name, method, list(outcomes), crops), alarms), flush=True)
        if arguments.csv:
            arguments.csv.mkdir(parents=True, exist_ok=True)
            write_csv(
                arguments.csv / f"dses_{Path(name).name}-test.csv", frames, [r[0] for r in runs]
            )


if __name__ == "__main__":
    main()
