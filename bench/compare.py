"""Runs dses, the last release and the peers in turns on one core, and writes a table and a plot.

Each peer runs every case at four voxel sizes. The table has its most accurate, and its fastest
that is nearly as accurate.
"""

from __future__ import annotations

import argparse
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from types import ModuleType

import datasets
import numpy as np
import release
from accuracy import (
    call_of,
    load_cases,
    parse_arguments,
    ratios_of,
    spread_of,
    table_head,
    table_row,
)
from cases import Case, diameter
from peers import PEERS, Peer, Run, timed

import dses

REAL = (
    *("modelnet2048-45", "modelnet2048-any", "bunny", "bunny-points", "kitchen", "lmo", "ycbv"),
    *("views", "machined", "views-cad"),
    *("correct-bunny", "correct-lmo", "correct-lmo-crop", "correct-lmo-scene", "correct-generated"),
)
GENERATED = ("generated-45", "generated-any", "views", "machined", "correct-generated")
VOXELS = (0.025, 0.04, 0.06, 0.09)  # of the smaller cloud's diameter; in correction, the target's
RELEASE = f"Release {release.LAST}"  # printed, and left out of the manual
NEARLY = 5  # points below a peer's best
HEAD = "Set", "Method", "Voxel", "Right, %", "Times as long, median / mean"
TIMES = "ms, median / mean / 99%"  # printed too; the manual has dses's times in one place


@dataclass(eq=False)
class Entrant:
    name: str
    voxel: str
    prepare: Callable[[Case], Run]
    rights: list[bool] = field(default_factory=list)
    times: list[float] = field(default_factory=list)

    @property
    def right(self) -> float:
        return 100 * sum(self.rights) / len(self.rights)

    @property
    def mean(self) -> float:
        return float(np.mean(self.times))

    def run(self, case: Case) -> None:
        """Each gets the same untimed call in correction, which is meant for a tight loop."""
        run = self.prepare(case)
        if case.corrects:
            timed(run)
        pose, ms = timed(run)
        self.rights.append(case.accepts(pose, "ambiguous"))  # peers give no verdict
        self.times.append(ms)

    def beats(self, other: Entrant) -> bool:
        faster = self.mean < other.mean or np.median(self.times) < np.median(other.times)
        return bool(faster and self.right > other.right)


def with_build(build: ModuleType, case: Case) -> Run:
    call = call_of(case, 1, build)
    return lambda: call().transform


def with_peer(peer: Peer, share: float, case: Case) -> Run:
    size = min(diameter(case.target), np.inf if peer.corrects else diameter(case.source))
    return peer.prepare(case, share * size)


def measure(cases: list[Case], peers: list[Peer]) -> list[Entrant]:
    """dses is the first. Each case has its own order, so that none always follows the same one."""
    builds = {"dses": dses, RELEASE: release.package()}
    entrants = [Entrant(name, "", partial(with_build, build)) for name, build in builds.items()]
    entrants += [
        Entrant(peer.name, f"{share:.1%}", partial(with_peer, peer, share))
        for peer in peers
        for share in VOXELS
        if peer.corrects == cases[0].corrects
    ]
    for entrant in entrants:
        timed(entrant.prepare(cases[0]))
    rng = np.random.default_rng(0)
    for case in cases:
        for turn in rng.permutation(len(entrants)):
            entrants[turn].run(case)
    return entrants


def shown(entrants: list[Entrant]) -> list[Entrant]:
    """Each method's two settings, which may be the same; and any that beats dses."""
    chosen = [entrant for entrant in entrants if entrant.beats(entrants[0])]
    for name in {entrant.name for entrant in entrants}:
        settings = sorted((e for e in entrants if e.name == name), key=lambda e: e.mean)
        best = max(settings, key=lambda e: e.right)
        chosen += best, next(e for e in settings if e.right >= best.right - NEARLY)
    return [entrant for entrant in entrants if entrant in chosen]


def rows_of(name: str, entrants: list[Entrant], with_times: bool = False) -> list[str]:
    ours = entrants[0]
    return [
        table_row(
            f"`{name}`, {len(e.times)} cases" if e is ours else "",
            f"**{e.name}**" if e is ours else e.name,
            e.voxel,
            f"{e.right:.0f}",
            "" if e is ours else ratios_of(e.times, ours.times),
            *([spread_of(e.times)] if with_times else []),
        )
        for e in shown(entrants)
    ]


def plot(tables: dict[str, list[Entrant]], path: Path) -> None:
    import matplotlib.pyplot as plt

    columns = min(len(tables), 5)
    rows = -(-len(tables) // columns)
    size = 2.5 * columns + 1.8, 2.4 * rows
    figure = plt.figure(figsize=size, layout="constrained")
    panels = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False)
    names, handles = ["dses", *(peer.name for peer in PEERS)], {}
    for panel, (title, entrants) in zip(panels.flat, tables.items()):
        for color, name in enumerate(names):
            points = [(e.mean, e.right) for e in entrants if e.name == name]
            if points:
                style = "*" if name == "dses" else ".-"
                (handles[name],) = panel.semilogx(*zip(*points), style, c=f"C{color}", ms=11)
        panel.set_title(title, fontsize=10)
        panel.grid(alpha=0.3)
    figure.supxlabel("Mean time on one core, ms")
    figure.supylabel("Right, %")
    figure.legend(handles.values(), handles.keys(), loc="outside right center")
    figure.savefig(path, dpi=80)


def page(tables: dict[str, list[Entrant]], missing: list[str]) -> str:
    winners = {
        f"{entrant.name} on `{name}`": None
        for name, (ours, _, *peers) in tables.items()
        for entrant in peers
        if entrant.beats(ours)
    }
    rows = [
        row
        for name, entrants in tables.items()
        for row in rows_of(name, [e for e in entrants if e.name != RELEASE])
    ]
    paragraphs = [
        "# Beside the peers",
        "Written by `./dev bench`; [benchmarks.md](benchmarks.md#beside-the-peers) has the method.",
        *(f"{name} would not install, and is left out." for name in missing),
        f"Both faster and more often right than dses: {', '.join(winners) or 'no peer'}.",
        "![The share of right poses against time, at every voxel size](peers.png)",
        "\n".join([table_head(*HEAD), *rows]),
    ]
    return "\n\n".join(paragraphs) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("docs"), help="for peers.md and peers.png")
    parser.set_defaults(limit=100)
    arguments = parse_arguments(parser)
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})  # Open3D's threads obey nothing else
    peers = [peer for peer in PEERS if peer.is_installed()]
    print(table_head(*HEAD, TIMES))
    tables = {}
    for name in arguments.sets or (REAL if datasets.DATA else GENERATED):
        tables[name] = measure(load_cases(name, arguments.seed, arguments.limit), peers)
        print(*rows_of(name, tables[name], with_times=True), sep="\n", flush=True)
    missing = [peer.name for peer in PEERS if peer not in peers]
    (arguments.out / "peers.md").write_text(page(tables, missing))
    plot(tables, arguments.out / "peers.png")


if __name__ == "__main__":
    main()
