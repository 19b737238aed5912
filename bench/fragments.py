"""Joins the pairs of scans in folders of fragments, on one core, beside the last release and peers.

A folder holds cloud_bin_N.ply, in metres and each taken from its own origin, and a gt.log as
3DMatch has. Any other gt*.log is run too. A pose is right within 15 degrees and 0.3 m.
"""

from __future__ import annotations

import argparse
import os
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

import datasets
import numpy as np
import release
import two_scans
from accuracy import run_dses, table_head, table_row
from cases import Case
from peers import PEERS, Peer, timed

import dses

RIVALS = "Open3D RANSAC", "KISS-Matcher"


class Outcome(NamedTuple):
    right: bool
    ms: float
    unique: bool = False
    confidence: float | None = None


Method = Callable[[Case], Outcome]
Outcomes = dict[str, list[Outcome]]  # by method


def by_dses(build: ModuleType, sighted: bool, case: Case) -> Outcome:
    result = run_dses(case if sighted else two_scans.without_viewpoints(case), build=build)
    right, confidence = case.is_right(result.transform), getattr(result, "confidence", None)
    return Outcome(right, result.elapsed_ms, result.verdict == "unique", confidence)


def by_peer(peer: Peer, voxel: float, case: Case) -> Outcome:
    pose, ms = timed(peer.prepare(case, voxel))
    return Outcome(case.is_right(pose), ms)


def methods_of(arguments: argparse.Namespace) -> dict[str, Method]:
    methods: dict[str, Method] = {"dses": partial(by_dses, dses, True)}
    if arguments.blind:
        methods["dses, no viewpoints"] = partial(by_dses, dses, False)
    if arguments.release:
        methods[release.LAST] = partial(by_dses, release.package(), True)
    for peer in (peer for peer in PEERS if arguments.peers and peer.name in RIVALS):
        if not peer.is_installed():
            print(f"{peer.name} is not installed, and is left out.")
            continue
        methods |= {f"{peer.name}, {v} m": partial(by_peer, peer, v) for v in arguments.voxels}
    return methods


def run_in_turns(cases: list[Case], methods: dict[str, Method]) -> Outcomes:
    outcomes: Outcomes = {name: [] for name in methods}
    for i, case in enumerate(cases):
        for name in np.roll(list(methods), i):
            outcomes[name].append(methods[name](case))
    return outcomes


def report(title: str, outcomes: Outcomes) -> None:
    for name, own in outcomes.items():
        times = [o.ms for o in own]
        vouched = [o.confidence >= 0.9 for o in own if o.right and o.confidence is not None]
        row = table_row(
            title,
            len(own),
            name,
            f"{100 * np.mean([o.right for o in own]):.1f}",
            f"{np.median(times):.0f} / {np.mean(times):.0f}",
            "" if name.startswith(RIVALS) else sum(o.unique and not o.right for o in own),
            f"{100 * np.mean(vouched):.0f}" if vouched else "",
        )
        print(row, flush=True)


def groups_of(arguments: argparse.Namespace) -> dict[str, dict[str, list[Case]]]:
    """The cases, by their log and then their scene."""
    folders = arguments.folders or (
        sorted(datasets.DATA.glob("fragments/*")) if datasets.DATA else []
    )
    groups: dict[str, dict[str, list[Case]]] = defaultdict(dict)
    for folder in folders:
        if not (folder / "gt.log").exists():
            raise SystemExit(f"{folder} has no gt.log")
        for log in sorted(folder.glob("gt*.log")):
            groups[log.name][folder.name] = list(two_scans.logged_pairs(log))
    rng = np.random.default_rng(arguments.seed)
    for kind in () if folders else ("high", "low"):
        groups[kind]["generated rooms"] = [
            c for _ in range(20) for c in two_scans.room_pairs(kind, rng)
        ]
    return groups


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "folders", nargs="*", type=Path, help="default: DSES_DATA's, or generated rooms"
    )
    parser.add_argument("--release", action="store_true", help="run the last release too")
    parser.add_argument("--peers", action="store_true", help=f"run {' and '.join(RIVALS)} too")
    parser.add_argument("--blind", action="store_true", help="run without the viewpoints too")
    parser.add_argument("--voxels", type=float, nargs="+", default=[0.05, 0.08], help="the peers'")
    parser.add_argument("--every", type=int, default=1, help="take only every so many pairs")
    parser.add_argument("--seed", type=int, default=0, help="of the generated rooms")
    arguments = parser.parse_args()
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})  # Open3D's threads obey nothing else
    groups, methods = groups_of(arguments), methods_of(arguments)
    columns = "Right, %", "ms, median / mean", "Wrong yet `unique`", "Right ones given 0.9, %"
    print(table_head("Set", "Pairs", "Method", *columns))
    for log, scenes in groups.items():
        total: Outcomes = {name: [] for name in methods}
        for scene, cases in scenes.items():
            outcomes = run_in_turns(cases[:: arguments.every], methods)
            report(f"{scene}, {log}", outcomes)
            total = {name: total[name] + outcomes[name] for name in methods}
        if len(scenes) > 1:
            report(f"all, {log}", total)


if __name__ == "__main__":
    main()
