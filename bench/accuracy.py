"""Runs dses on the benchmark sets, and prints accuracy and verdicts beside time."""

from __future__ import annotations

import argparse
from collections import Counter
from dataclasses import dataclass
from functools import cache, partial

import datasets
import numpy as np
from cases import Case, thinned, tree_of
from shapes import Shape, angle_between, transformed

import dses

VERDICTS = ("unique", "ambiguous", "no_match")


@dataclass
class Outcome:
    case: Case
    result: dses.Result
    right: bool


def cloud_of(shape: Shape) -> dses.Cloud:
    return dses.Cloud(shape.points, shape.colors, shape.triangles)


@cache
def prepared(shape: Shape) -> dses.Target:
    return dses.Target(cloud_of(shape))


def run_dses(case: Case, threads: int = 1) -> dses.Result:
    """Preparation is timed too, except in correction, where the target is prepared and warm."""
    options = {"threads": threads, "engine": "cpu", **case.options}
    source = cloud_of(case.source)
    if "initial" not in options:
        return dses.register(source, cloud_of(case.target), **options)
    dses.register(source, prepared(case.target), **options)
    return dses.register(source, prepared(case.target), **options)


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


def table_row(*cells: object) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"


def table_head(*cells: str) -> str:
    return table_row(*cells) + "\n" + "|---" * len(cells) + "|"


def summary(name: str, outcomes: list[Outcome]) -> str:
    times = [o.result.elapsed_ms for o in outcomes]
    errors = [angle_between(o.case.truth, o.result.transform) for o in outcomes]
    tally = Counter((o.result.verdict, o.right) for o in outcomes)
    return table_row(
        name,
        len(outcomes),
        f"{100 * np.mean([o.right for o in outcomes]):.1f}",
        f"{np.median(errors):.2f} / {np.mean(errors):.2f}",
        f"{np.median(times):.2f} / {np.quantile(times, 0.99):.1f}",
        *(f"{tally[verdict, True]} / {tally[verdict, False]}" for verdict in VERDICTS),
    )


HEAD = table_head(
    "Set",
    "Cases",
    "Right, %",
    "Degrees, median / mean",
    "ms, median / 99%",
    *(f"`{verdict}`, right / wrong" for verdict in VERDICTS),
)


def load_cases(name: str, seed: int, limit: int | None) -> list[Case]:
    """Spreads a limit over the whole set."""
    cases = list(datasets.SETS[name](np.random.default_rng(seed)))
    count = min(limit or len(cases), len(cases))
    return [cases[i * len(cases) // count] for i in range(count)]


def parse_arguments(parser: argparse.ArgumentParser) -> argparse.Namespace:
    """Adds the options that choose cases."""
    parser.add_argument("sets", nargs="*", help=f"default: all of {', '.join(datasets.SETS)}")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--limit", type=int, help="cases per set")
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
    arguments = parse_arguments(parser)
    print(HEAD)
    total = wrong_yet_unique = 0
    chamfers = []
    for name in arguments.sets or datasets.SETS:
        outcomes = []
        for case in load_cases(name, arguments.seed, arguments.limit):
            result = run_dses(case, arguments.threads)
            outcomes.append(Outcome(case, result, case.is_right(result.transform)))
            if arguments.misses and not outcomes[-1].right:
                degrees = angle_between(case.truth, result.transform)
                print(f"  {case.name}: {degrees:.2f} degrees, {result.explanation}")
        print(summary(name, outcomes), flush=True)
        if name.startswith("correct"):
            chamfers += [chamfer_falls(o) for o in outcomes]
        total += len(outcomes)
        wrong_yet_unique += sum(o.result.verdict == "unique" and not o.right for o in outcomes)
    share = wrong_yet_unique / total
    print(f"\nWrong yet `unique`: {wrong_yet_unique} of {total} ({share:.2%}).")
    if chamfers:
        print(f"The chamfer distance fell in {sum(chamfers)} of {len(chamfers)} corrections.")


if __name__ == "__main__":
    main()
