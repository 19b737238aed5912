"""Compares confidences with outcomes. Each table has a row for each pose: those two numbers."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from accuracy import table_head, table_row
from shapes import Array

ENOUGH_POSES = 50  # to judge a fifth by


class Fifth(NamedTuple):
    poses: int
    confidence: float  # their mean
    right: float  # their share


def fifths(table: Array) -> list[Fifth]:
    """Of the range from 0 to 1."""
    numbers = np.minimum(table[:, 0] * 5, 4).astype(int)
    groups = [table[numbers == i] for i in range(5)]
    return [Fifth(len(g), *(g.mean(axis=0) if len(g) else (np.nan, np.nan))) for g in groups]


def greatest_gap(table: Array) -> float:
    return max(abs(f.right - f.confidence) for f in fifths(table) if f.poses >= ENOUGH_POSES)


def print_fifths(tables: dict[str, Array]) -> None:
    print("Each cell has the mean confidence, the share that is right, and the number of poses.\n")
    ranges = (f"{i / 5:.1f} to {(i + 1) / 5:.1f}" for i in range(5))
    print(table_head("Poses", *ranges, "Accepted: right, wrong"))
    for name, table in tables.items():
        cells = (f"{f.confidence:.2f}, {f.right:.2f} ({f.poses})" for f in fifths(table))
        accepted = table[table[:, 0] >= 0.9, 1]
        print(table_row(name, *cells, f"{accepted.sum():.0f}, {(1 - accepted).sum():.0f}"))


def draw(tables: dict[str, Array], path: str) -> None:
    from matplotlib.figure import Figure

    figure = Figure((4.5, 4.5), layout="constrained")
    axes = figure.subplots()
    axes.plot([0, 1], [0, 1], ":", color="grey")
    for name, table in tables.items():
        n, x, y = np.array([f for f in fifths(table) if f.poses]).T
        axes.errorbar(x, y, 2 * np.sqrt(y * (1 - y) / n), marker="o", markersize=4, label=name)
    axes.set(xlabel="confidence", ylabel="share right", ylim=(0, 1.02))
    axes.legend()
    figure.savefig(path, dpi=100)
