"""Measures how reliable `confidence` is, or fits the weights of lib/judge/evidence.c.

The fit takes the even cases of every set, and the measurement the odd ones. Run it through
./dev confidence, which loads the build of the library that shows its signs.
"""

from __future__ import annotations

import argparse
import ctypes
import os
from dataclasses import dataclass
from functools import partial
from multiprocessing import Pool

import datasets
import numpy as np
from accuracy import load_cases, run_dses, table_head, table_row
from cases import Case, fits_as_well, never, within_share
from scipy.special import expit
from shapes import Array

import dses

SIGNS = "bias", "sharpness", "contrast", "agreement", "looseness", "coverage", "hold"
SETTINGS = "guided", "scene"
WRONG = "wrong:"  # before a set's name: each scan against another of its models
WITH_WRONG_MODELS = (
    *("generated-any", "views-plates", "machined", "machined-table", "correct-generated"),
    *("modelnet2048-any", "ycbv", "views-cad", "correct-lmo", "correct-lmo-scene"),
)
WRONG_CASES = 120  # per set: each runs every level of the search
EDGES = 0, 0.125, 0.3, 0.5, 0.7, 0.9, 0.97, 0.99, 1.001


@dataclass
class Trial:
    signs: Array
    confidence: float
    right: bool
    rival: bool  # wrong, yet as good a fit as the truth: rivals must catch it, as signs cannot


def trial_of(case: Case) -> Trial:
    row = ctypes.c_double * len(SIGNS + SETTINGS)
    signs = np.ctypeslib.as_array(
        row.in_dll(ctypes.CDLL(os.environ["DSES_LIBRARY"]), "bench_signs")
    )
    signs[:] = 0  # and stay so if nothing is searched
    result: dses.Result = run_dses(case)
    pose = result.transform
    right = case.is_right(pose)
    rival = not right and case.judge is not never and fits_as_well(case, pose)
    twin = rival and result.symmetric and within_share(0.01, symmetric=True)(case, pose)
    return Trial(signs.copy(), result.confidence, right or twin, rival and not twin)


def run_set(name: str, seed: int, parity: int) -> list[Trial]:
    if name.startswith(WRONG):
        views = datasets.SETS[name.removeprefix(WRONG)]
        cases = list(datasets.wrong_objects(views, np.random.default_rng(seed)))
        cases = cases[:: -(-len(cases) // WRONG_CASES)]
    else:
        cases = load_cases(name, seed, None)
    return [trial_of(case) for case in cases[parity::2]]


def fit(sets: list[list[Trial]]) -> Array:
    """A logistic regression in which a set counts by the root of its size."""
    groups = [
        [trial for trial in trials if trial.right == right and trial.signs[0] and not trial.rival]
        for trials in sets
        for right in (False, True)
    ]
    signs = np.array([trial.signs for group in groups for trial in group])
    right = np.array([trial.right for group in groups for trial in group])
    counts = np.array([max(len(group), 20) ** -0.5 for group in groups for _ in group])
    return logistic_fit(signs, right, counts / counts.mean())


def logistic_fit(signs: Array, right: Array, counts: Array) -> Array:
    """With a unit prior on the weights. Each row stands for its count of trials."""
    weights = np.zeros(signs.shape[1])
    for _ in range(30):
        chances = expit(signs @ weights)
        curvature = signs.T * (counts * chances * (1 - chances)) @ signs + np.eye(len(weights))
        weights += np.linalg.solve(curvature, signs.T @ (counts * (right - chances)) - weights)
    return weights


def report(trials: list[Trial], picture: str) -> None:
    from matplotlib.figure import Figure

    confidence, right = np.array([(trial.confidence, trial.right) for trial in trials]).T
    bins = [(confidence >= low) & (confidence < high) for low, high in zip(EDGES, EDGES[1:])]
    points = [(confidence[b].mean(), right[b].mean(), b.sum()) for b in bins if b.any()]
    print(table_head("Mean confidence", "Right, %", "Poses"))
    for mean, share, count in points:
        print(table_row(f"{mean:.3f}", f"{100 * share:.1f}", count))
    sure = right[confidence >= 0.9]
    print(f"\nOf {len(sure)} poses given 0.9 or more, {sure.mean():.2%} are right.")
    figure = Figure((4.5, 4.5), layout="constrained")
    axes = figure.subplots()
    x, y, n = np.array(points).T
    axes.plot([0, 1], [0, 1], ":", color="grey")
    axes.errorbar(x, y, 2 * np.sqrt(y * (1 - y) / n), marker="o", markersize=4)
    axes.set(xlabel="confidence", ylabel="share right", title=f"{len(trials):,} poses")
    figure.savefig(picture, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fit", action="store_true", help="print the weights")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--picture", default="docs/reliability.png")
    arguments = parser.parse_args()
    names = [*(WRONG + name for name in WITH_WRONG_MODELS if name in datasets.SETS), *datasets.SETS]
    with Pool() as pool:
        run = partial(run_set, seed=arguments.seed, parity=not arguments.fit)
        sets = pool.map(run, names, chunksize=1)
    if arguments.fit:
        for name, weight in zip(SIGNS + SETTINGS, fit(sets)):
            print(f"[{name.upper()}] = {weight:.2f},")
    else:
        report([trial for trials in sets for trial in trials], arguments.picture)


if __name__ == "__main__":
    main()
