"""The paper's own method and its scaling plots.

table      recall and rotation error of the cascade, by the paper's protocol, over several seeds
speedup    `cpu` beside `reference`, on one thread, at 717 x 1024 points
protocol   `grid` with truncated L1 and no refinement, on a sample of the ModelNet pairs
scaling    time against the rotation and translation ranges, for `grid` and `cascade`
"""

from __future__ import annotations

import argparse
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import datasets
import numpy as np
import release
from accuracy import (
    load_cases,
    run_dses,
    run_in_turns,
    share_right,
    spread_of,
    table_head,
    table_row,
)
from cases import Case
from shapes import angle_between, euler_angles

import dses

PAIRS = "modelnet2048-45" if datasets.DATA else "generated-45"


def grid_options(step: float, translation_step: float) -> dict[str, Any]:
    steps = {"rotation_step": np.radians(step), "translation_step": translation_step}
    return {"method": "grid", "refine": False, "norm": 1, "truncation": 0.05, **steps}


def aligned(case: Case, degrees: float, shift: float, **options: Any) -> Case:
    """Centres the region on the true pose, so that it holds the answer whatever its size."""
    region = {
        "initial": case.truth,
        "rotation_range": np.radians(degrees),
        "translation_range": shift,
    }
    return replace(case, options={**region, **options})


def speedup() -> None:
    print(table_head("Translation range", "`reference`, ms", "`cpu`, ms", "Ratio", "Same pose"))
    for shift in (0.1, np.inf):
        rows = []
        for case in load_cases(PAIRS, 0, 5):
            options = aligned(case, 4, shift, **grid_options(2, 0.02)).options
            slow, fast = (
                dses.register(
                    case.source.points, case.target.points, engine=engine, threads=1, **options
                )
                for engine in ("reference", "cpu")
            )
            rows.append(
                (slow.elapsed_ms, fast.elapsed_ms, np.array_equal(slow.transform, fast.transform))
            )
        slow_ms, fast_ms, _ = np.median(rows, axis=0)
        print(
            table_row(
                shift,
                f"{slow_ms:.0f}",
                f"{fast_ms:.1f}",
                f"{slow_ms / fast_ms:.1f}",
                all(row[2] for row in rows),
            )
        )


def protocol(count: int, step: float, translation_step: float, threads: int) -> None:
    rows, start = [], time.process_time()
    for case in load_cases(PAIRS, 0, count):
        region = {"rotation_range": np.radians(46), "translation_range": 0.52, "pivot": (0, 0, 0)}
        options = {**region, **grid_options(step, translation_step)}
        pose = run_dses(replace(case, options=options), threads).transform
        euler_error = np.degrees(np.abs(euler_angles(pose) - euler_angles(case.truth))).mean()
        rows.append(
            (
                case.is_right(pose),
                angle_between(pose, case.truth),
                euler_error,
                np.linalg.norm((pose - case.truth)[:3, 3]),
            )
        )
        print(f"{case.name}: {rows[-1][1]:.2f} degrees", flush=True)
    recall, degrees, euler, shift = np.array(rows).mean(axis=0)
    print(
        f"{count} pairs at {step} degrees and {translation_step}: recall {100 * recall:.1f}%, "
        f"errors {degrees:.2f} degrees and {shift:.3f}, Euler {euler:.2f} degrees, "
        f"{(time.process_time() - start) / count:.0f} CPU seconds a pair"
    )


def scaling(path: Path) -> None:
    import matplotlib.pyplot as plt

    cases = load_cases(PAIRS, 0, 5)
    figure, panels = plt.subplots(1, 2, figsize=(9, 3.4), sharey=True, layout="constrained")
    sweeps = (
        (
            "Rotation range, degrees (translation range 0.2)",
            [(d, 0.2) for d in (8, 15, 30, 45, 60)],
        ),
        (
            "Translation range (rotation range 45 degrees)",
            [(45, t) for t in (0.05, 0.1, 0.2, 0.4, 0.8)],
        ),
    )
    for which, (label, regions) in enumerate(sweeps):
        for name, options in (
            ("grid, steps of 7.5 degrees and 0.04", grid_options(7.5, 0.04)),
            ("cascade", {}),
        ):
            times = [
                np.median(
                    [run_dses(aligned(case, *region, **options)).elapsed_ms for case in cases]
                )
                for region in regions
            ]
            panels[which].semilogy([region[which] for region in regions], times, "o-", label=name)
        panels[which].set_xlabel(label)
        panels[which].grid(alpha=0.3)
    panels[0].set_ylabel("Time on one thread, ms")
    panels[0].legend()
    figure.savefig(path, dpi=100)


def table(seeds: list[int], with_release: bool) -> None:
    builds = {"this": dses, **({release.LAST: release.package()} if with_release else {})}
    errors = "Degrees, median / mean"
    print(table_head("Set", "Build", "Right, %", errors, "ms, median / mean / 99%"))
    for name in [name for name in datasets.SETS if name.startswith("modelnet")] or [PAIRS]:
        cases = [case for seed in seeds for case in load_cases(name, seed, None)]
        for build, outcomes in zip(builds, run_in_turns(cases, list(builds.values()), 1)):
            angles = [angle_between(o.case.truth, o.result.transform) for o in outcomes]
            errors = f"{np.median(angles):.2f} / {np.mean(angles):.2f}"
            times = spread_of([o.result.elapsed_ms for o in outcomes])
            print(table_row(f"`{name}`", build, share_right(outcomes), errors, times), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("what", choices=("table", "speedup", "protocol", "scaling"))
    parser.add_argument("--seeds", type=int, nargs="+", default=[11, 12, 13, 14, 15])
    parser.add_argument("--release", action="store_true", help="run the last release too, in turns")
    parser.add_argument("--pairs", type=int, default=16)
    parser.add_argument("--rotation-step", type=float, default=2, help="degrees")
    parser.add_argument("--translation-step", type=float, default=0.02)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--plot", type=Path, default=Path("scaling.png"))
    arguments = parser.parse_args()
    if arguments.what == "table":
        table(arguments.seeds, arguments.release)
    elif arguments.what == "speedup":
        speedup()
    elif arguments.what == "protocol":
        protocol(
            arguments.pairs, arguments.rotation_step, arguments.translation_step, arguments.threads
        )
    else:
        scaling(arguments.plot)


if __name__ == "__main__":
    main()
