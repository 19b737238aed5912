"""Times this build and the last release in turns, on one core, on each kind of work.

`./dev bench` has the peers beside them, for the work that peers can do.
"""

from __future__ import annotations

import argparse
import os
import time
from collections.abc import Callable, Iterator
from functools import partial
from types import ModuleType
from typing import Any, NamedTuple

import datasets
import frame_sets
import frames
import numpy as np
import release
from accuracy import call_of, cloud_of, load_cases, table_head, table_row
from bop import Frame
from cases import Case

import dses

MANY_MODELS = 10
LONG_MS = 10  # threads are compared on the calls that take one thread this long


class Outcome(NamedTuple):
    ms: float
    right: int
    sought: int


Trial = Callable[[ModuleType, int], Outcome]  # of a build, on so many threads


def timed(call: Callable[[], Any]) -> tuple[Any, float]:
    start = time.perf_counter()
    result = call()
    return result, 1000 * (time.perf_counter() - start)


def registered(case: Case, call: Callable[[], dses.Result]) -> Outcome:
    result = call()
    return Outcome(result.elapsed_ms, case.accepts(result.transform, result.verdict), 1)


def register(case: Case, build: ModuleType, threads: int) -> Outcome:
    call = call_of(case, threads, build)
    if case.corrects:
        call()  # a prepared target builds its parts as they are needed
    return registered(case, call)


def join_prepared(case: Case, build: ModuleType, threads: int) -> Outcome:
    """The target has met this scan once before, so it has every part that it may keep."""
    target = build.Target(cloud_of(case.target, build))
    options = {"threads": threads, "engine": "cpu", **case.options}
    call = partial(build.register, cloud_of(case.source, build), target, **options)
    call()
    return registered(case, call)


def found(frame: Frame, numbers: list[int], call: Callable[[], dses.Found]) -> Outcome:
    instances, ms = timed(call)
    right = sum(
        frame_sets.is_right(frame, numbers[i.model], i.model_to_scene, i.symmetric)
        for i in instances
    )
    return Outcome(ms, right, sum(frame.wanted.get(number, 0) for number in numbers))


def find_in(frame: Frame, models: Any, build: ModuleType, **options: Any) -> Any:
    return build.find(
        frame.pixels, models, camera=frame.camera, depth_scale=frame.depth_scale, **options
    )


def find_first(frame: Frame, number: int, build: ModuleType, threads: int) -> Outcome:
    model, count = cloud_of(frame.models[number].mesh, build), frame.wanted[number]
    call = partial(find_in, frame, model, build, count=count, threads=threads)
    return found(frame, [number], call)


def find_one(frame: Frame, number: int, build: ModuleType, threads: int) -> Outcome:
    model, count = frames.warm(frame.models[number], build), frame.wanted[number]
    call = partial(find_in, frame, model, build, count=count, threads=threads)
    return found(frame, [number], call)


def find_many(frame: Frame, build: ModuleType, threads: int) -> Outcome:
    """The models that are in the frame, and then others. An untimed call completes their parts."""
    numbers = sorted(frame.models, key=lambda number: number not in frame.wanted)[:MANY_MODELS]
    models = [frames.warm(frame.models[number], build) for number in numbers]
    call = partial(find_in, frame, models, build, threads=threads)
    call()
    return found(frame, numbers, call)


def of_cases(run: Callable[..., Outcome], name: str, seed: int, limit: int) -> list[Trial]:
    return [partial(run, case) for case in load_cases(name, seed, limit)]


def some_frames(seed: int, limit: int) -> Iterator[Frame]:
    """As many of each set, so that the longest does not decide."""
    names = frame_sets.REAL if datasets.DATA else frame_sets.default_sets()
    share = max(limit // len(names), 1)
    for name in names:
        all_frames = frame_sets.load(name, seed, share)
        yield from (all_frames[i] for i in datasets.spread(len(all_frames), share))


def searches(seed: int, limit: int) -> list[Trial]:
    return [partial(find_one, f, number) for f in some_frames(seed, limit) for number in f.wanted]


def first_searches(seed: int, limit: int) -> list[Trial]:
    firsts = {f.models[n]: (f, n) for f in some_frames(seed, limit) for n in f.wanted}
    return [partial(find_first, *first) for first in firsts.values()]


def searches_for_many(seed: int, limit: int) -> list[Trial]:
    every = [frame for name in ("ycbv", "sim-bins") for frame in frame_sets.load(name, seed, 0)]
    return [partial(find_many, every[i]) for i in datasets.spread(len(every), limit // 4)]


REGISTERED = (
    *("bunny", "views-cad", "machined", "modelnet2048-45", "modelnet2048-any"),
    *("correct-bunny", "correct-lmo", "correct-generated"),
)
SCANS = "3dmatch-sighted" if datasets.DATA else "rooms"
WORK: dict[str, Callable[[int, int], list[Trial]]] = {
    **{name: partial(of_cases, register, name) for name in REGISTERED if name in datasets.SETS},
    "first-find": first_searches,
    "find": searches,
    **({"find-ten": searches_for_many} if datasets.DATA else {}),
    "two-scans": partial(of_cases, join_prepared, SCANS),
}


def in_turns(trials: list[Trial], entrants: list[tuple[ModuleType, int]]) -> list[list[Outcome]]:
    """Each entrant's outcomes. They take turns to go first, since the next finds a warm cache."""
    outcomes: list[list[Outcome]] = [[] for _ in entrants]
    for entrant in entrants:
        trials[0](*entrant)
    for i, trial in enumerate(trials):
        for turn in np.roll(range(len(entrants)), i):
            outcomes[turn].append(trial(*entrants[turn]))
    return outcomes


def times_of(outcomes: list[Outcome]) -> Any:
    return np.array([outcome.ms for outcome in outcomes])


def share_right(outcomes: list[Outcome]) -> str:
    return f"{100 * sum(o.right for o in outcomes) / sum(o.sought for o in outcomes):.1f}"


def times_as_fast(times: Any, others: Any) -> str:
    return f"{np.median(others) / np.median(times):.2f} / {others.mean() / times.mean():.2f}"


def row_of(name: str, trials: list[Trial]) -> str:
    """The cores are held to one, except for the two threads."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})
    ours, released = in_turns(trials, [(dses, 1), (release.package(), 1)])
    os.sched_setaffinity(0, cores)
    long = [trial for trial, outcome in zip(trials, ours) if outcome.ms >= LONG_MS]
    one, two = in_turns(long, [(dses, 1), (dses, 2)]) if long and len(cores) > 1 else ([], [])
    times = times_of(ours)
    return table_row(
        f"`{name}`",
        len(trials),
        f"{share_right(ours)}, {share_right(released)}",
        f"{np.median(times):.3g} / {times.mean():.3g}",
        times_as_fast(times, times_of(released)),
        f"{times_as_fast(times_of(two), times_of(one))} ({len(one)})" if one else "",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", nargs="*", default=list(WORK), help=f"of {', '.join(WORK)}")
    parser.add_argument("--seed", type=int, default=30)
    parser.add_argument("--limit", type=int, default=100, help="draws, or frames, of each kind")
    arguments = parser.parse_args()
    for name in set(arguments.work) - set(WORK):
        parser.error(f"there is no work {name}; that on real data needs DSES_DATA")
    print(
        table_head(
            *("Work", "Calls", f"Right, %: now, and in {release.LAST}", "ms, median / mean"),
            *(f"Times as fast as {release.LAST}", "Two threads, times as fast (calls)"),
        )
    )
    for name in arguments.work:
        print(row_of(name, WORK[name](arguments.seed, arguments.limit)), flush=True)


if __name__ == "__main__":
    main()
