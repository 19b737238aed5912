"""Runs dses on the benchmark sets, and prints accuracy and verdicts beside time."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from types import ModuleType
from typing import Any

import datasets
import numpy as np
import release
from cases import Case, thinned, tree_of
from shapes import Shape, angle_between, transformed

import dses

VERDICTS = ("unique", "ambiguous", "no_match")


@dataclass
class Outcome:
    case: Case
    result: dses.Result
    right: bool


def cloud_of(shape: Shape, build: ModuleType = dses) -> Any:
    return build.Cloud(shape.points, shape.colors, shape.triangles)


@cache
def prepared(shape: Shape, build: ModuleType) -> Any:
    return build.Target(cloud_of(shape, build))


def call_of(case: Case, threads: int = 1, build: ModuleType = dses) -> Callable[[], dses.Result]:
    """The call prepares both clouds, except in correction, where the target is prepared."""
    target = prepared(case.target, build) if case.corrects else cloud_of(case.target, build)
    options = {"threads": threads, "engine": "cpu", **case.options}
    return partial(build.register, cloud_of(case.source, build), target, **options)


def run_dses(case: Case, threads: int = 1, build: ModuleType = dses) -> dses.Result:
    """A prepared target builds its parts as they are needed, so a correction runs twice."""
    call = call_of(case, threads, build)
    if case.corrects:
        call()
    return call()


def run_in_turns(cases: list[Case], builds: list[ModuleType], threads: int) -> list[list[Outcome]]:
    """Each build's outcomes. They take turns to go first, since the second finds a warm cache."""
    outcomes: list[list[Outcome]] = [[] for _ in builds]
    for i, case in enumerate(cases):
        for turn in np.roll(range(len(builds)), i):
            result = run_dses(case, threads, builds[turn])
            right = case.accepts(result.transform, result.verdict)
            outcomes[turn].append(Outcome(case, result, right))
    return outcomes


def chamfer_falls(outcome: Outcome) -> bool:
    """The paper's measure of a correction: from source to model, truncated at 1 cm."""
    case = outcome.case
    before, after = (
        tree_of(case.target).query(
            transformed(pose, thinned(case.source.points, 4000)), distance_upper_bound=0.01
        )[0]
        for pose in (case.options["initial"], outcome.result.transform)
    )
    return bool(np.minimum(after, 0.01).mean() < np.minimum(before, 0.01).mean())


def spread_of(times: list[float]) -> str:
    """The median, the mean and the 99th percentile."""
    figures = np.median(times), np.mean(times), np.quantile(times, 0.99)
    return " / ".join(f"{ms:.3g}" if ms < 100 else f"{ms:.0f}" for ms in figures)


def ratios_of(times: list[float], others: list[float]) -> str:
    """Of the medians, and of the means."""
    ratios = np.median(times) / np.median(others), np.mean(times) / np.mean(others)
    return " / ".join(f"{ratio:.1f}" if ratio < 20 else f"{ratio:.0f}" for ratio in ratios)


def table_row(*cells: object) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"


def table_head(*cells: str) -> str:
    return table_row(*cells) + "\n" + "|---" * len(cells) + "|"


def share_right(outcomes: list[Outcome]) -> str:
    return f"{100 * np.mean([o.right for o in outcomes]):.1f}"


def tally(outcomes: list[Outcome], verdict: str) -> str:
    rights = [o.right for o in outcomes if o.result.verdict == verdict]
    return f"{sum(rights)} / {len(rights) - sum(rights)}"


def summary(name: str, outcomes: list[Outcome], released: list[Outcome] | None = None) -> str:
    times = [o.result.elapsed_ms for o in outcomes]
    cells = [f"`{name}`", len(outcomes), share_right(outcomes), spread_of(times)]
    cells += [tally(outcomes, verdict) for verdict in VERDICTS]
    if released:
        slower = ratios_of([o.result.elapsed_ms for o in released], times)
        cells += share_right(released), tally(released, "unique"), slower
    return table_row(*cells)


HEAD = "Set", "Cases", "Right, %", "ms, median / mean / 99%", *(f"`{v}`" for v in VERDICTS)
RELEASE_HEAD = [
    f"{release.LAST}: {title}" for title in ("right, %", "`unique`", "times as long, median / mean")
]


def load_cases(name: str, seed: int, limit: int | None) -> list[Case]:
    return datasets.cases_of(datasets.SETS[name](), seed, limit)


def parse_arguments(parser: argparse.ArgumentParser) -> argparse.Namespace:
    """Adds the options that choose cases."""
    parser.add_argument("sets", nargs="*", help=f"default: all of {', '.join(datasets.SETS)}")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--limit", type=int, help="draws per set, of one to five cases each")
    parser.add_argument("--h5", metavar="FOLDER", help="the standard ModelNet40 HDF5 files")
    arguments = parser.parse_args()
    for mode in ("45", "turned") if arguments.h5 else ():
        if not any(datasets.modelnet_shapes(arguments.h5)):
            parser.error(f"{arguments.h5} holds no ply_data_test*.h5 files")
        datasets.SETS[f"h5-{mode}"] = partial(datasets.modelnet, arguments.h5, mode)
        arguments.sets.append(f"h5-{mode}")
    for name in set(arguments.sets) - set(datasets.SETS):
        parser.error(f"there is no set {name}; those of real data need DSES_DATA")
    return arguments


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--misses", action="store_true", help="list the wrong poses")
    parser.add_argument("--release", action="store_true", help="run the last release too, in turns")
    arguments = parse_arguments(parser)
    builds = [dses, release.package()] if arguments.release else [dses]
    print(table_head(*HEAD, *RELEASE_HEAD * arguments.release))
    total = wrong_yet_unique = 0
    chamfers = []
    for name in arguments.sets or datasets.SETS:
        cases = load_cases(name, arguments.seed, arguments.limit)
        outcomes, *others = run_in_turns(cases, builds, arguments.threads)
        for miss in (o for o in outcomes if arguments.misses and not o.right):
            degrees = angle_between(miss.case.truth, miss.result.transform)
            print(f"  {miss.case.name}: {degrees:.2f} degrees, {miss.result.explanation}")
        print(summary(name, outcomes, *others), flush=True)
        if cases[0].corrects:
            chamfers += [chamfer_falls(o) for o in outcomes]
        total += len(outcomes)
        wrong_yet_unique += sum(o.result.verdict == "unique" and not o.right for o in outcomes)
    share = wrong_yet_unique / total
    print(f"\nWrong yet `unique`: {wrong_yet_unique} of {total} ({share:.2%}).")
    if chamfers:
        print(f"The chamfer distance fell in {sum(chamfers)} of {len(chamfers)} corrections.")


if __name__ == "__main__":
    main()
