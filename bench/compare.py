"""Runs dses and its peers on the same cases, on one core, and writes a table and a plot.

Each peer runs every case at four voxel sizes. Its row is the size that was most often right,
and of those the fastest.
"""

from __future__ import annotations

import argparse
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import datasets
import numpy as np
from accuracy import load_cases, parse_arguments, run_dses, table_head, table_row
from cases import Case, diameter
from peers import PEERS, Peer
from shapes import Array

REAL = (
    "modelnet2048-45",
    "modelnet2048-any",
    "bunny-points",
    "kitchen",
    "lmo",
    "ycbv",
    "views",
    "correct-bunny",
    "correct-lmo",
    "correct-lmo-crop",
)
GENERATED = ("generated-45", "generated-any", "views", "correct-generated")
VOXELS = (0.025, 0.04, 0.06, 0.09)  # of the smaller cloud's diameter


@dataclass
class Row:
    name: str
    setting: str
    right: float
    times: list[float]

    @property
    def median(self) -> float:
        return float(np.median(self.times))


@contextmanager
def silenced() -> Iterator[None]:
    """Some peers print from C++."""
    saved = os.dup(1), os.dup(2)
    with open(os.devnull, "w") as nowhere:
        for stream in (1, 2):
            os.dup2(nowhere.fileno(), stream)
        try:
            yield
        finally:
            for stream, copy in enumerate(saved, 1):
                os.dup2(copy, stream)
                os.close(copy)


def run_peer(peer: Peer, case: Case, voxel: float) -> tuple[Array, float]:
    """Returns its pose, and the milliseconds that it took."""
    run = peer.prepare(case, voxel)
    with silenced():
        start = time.perf_counter()
        try:
            pose = run()
        except (RuntimeError, ValueError):  # too few features to match
            pose = np.full((4, 4), np.nan)
        return pose, 1000 * (time.perf_counter() - start)


def measure_peer(peer: Peer, cases: list[Case], share: float) -> Row:
    right, times = [], []
    for case in cases:
        size = (
            diameter(case.target)
            if peer.corrects
            else min(diameter(case.source), diameter(case.target))
        )
        pose, ms = run_peer(peer, case, share * size)
        times.append(ms)
        right.append(case.is_right(pose))
    return Row(peer.name, f"{share:.1%}", float(np.mean(right)), times)


def best_of(peer: Peer, cases: list[Case]) -> Row:
    rows = [measure_peer(peer, cases, share) for share in VOXELS]
    return min(rows, key=lambda row: (-row.right, row.median))


def measure_dses(cases: list[Case]) -> Row:
    results = [run_dses(case) for case in cases]
    right = np.mean([case.is_right(result.transform) for case, result in zip(cases, results)])
    return Row("dses", "none", float(right), [result.elapsed_ms for result in results])


def plot(tables: dict[str, list[Row]], path: Path) -> None:
    import matplotlib.pyplot as plt

    columns = min(len(tables), 5)
    rows_of_panels = -(-len(tables) // columns)
    figure, panels = plt.subplots(
        rows_of_panels,
        columns,
        figsize=(2.5 * columns + 1.8, 2.4 * rows_of_panels),
        sharex=True,
        sharey=True,
        squeeze=False,
        layout="constrained",
    )
    names, handles = ["dses", *(peer.name for peer in PEERS)], {}
    for panel, (title, rows) in zip(panels.flat, tables.items()):
        for row in rows:
            style = {
                "color": f"C{names.index(row.name)}",
                "markersize": 13 if row.name == "dses" else 7,
            }
            (handles[row.name],) = panel.semilogx(
                row.median, 100 * row.right, "*" if row.name == "dses" else "o", **style
            )
        panel.set_title(title, fontsize=10)
        panel.grid(alpha=0.3)
    figure.supxlabel("Median time on one core, ms")
    figure.supylabel("Right, %")
    figure.legend(handles.values(), handles.keys(), loc="outside right center")
    figure.savefig(path, dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("docs"), help="for peers.md and peers.png")
    parser.set_defaults(limit=60)
    arguments = parse_arguments(parser)
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})  # Open3D's threads obey nothing else
    peers = [peer for peer in PEERS if peer.is_installed()]
    lines = [
        "# Beside the peers",
        "",
        "Written by `./dev bench`; [benchmarks.md](benchmarks.md) has the method.",
        "",
    ]
    lines += [
        f"{peer.name} would not install, and is left out.\n" for peer in PEERS if peer not in peers
    ]
    lines.append(
        table_head(
            "Set", "Cases", "Method", "Voxel", "Right, %", "ms, median / 99%", "Times dses's"
        )
    )
    print("\n".join(lines))
    tables = {}
    for name in arguments.sets or (REAL if datasets.DATA else GENERATED):
        cases = load_cases(name, arguments.seed, arguments.limit)
        rivals = [peer for peer in peers if peer.corrects == ("initial" in cases[0].options)]
        tables[name] = rows = [measure_dses(cases), *(best_of(peer, cases) for peer in rivals)]
        for row in rows:
            times = f"{row.median:.1f} / {np.quantile(row.times, 0.99):.1f}"
            lines.append(
                table_row(
                    name,
                    len(cases),
                    row.name,
                    row.setting,
                    f"{100 * row.right:.0f}",
                    times,
                    f"{row.median / rows[0].median:.1f}",
                )
            )
            print(lines[-1], flush=True)
    (arguments.out / "peers.md").write_text(
        "\n".join(lines) + "\n\n![Success against time](peers.png)\n"
    )
    plot(tables, arguments.out / "peers.png")


if __name__ == "__main__":
    main()
