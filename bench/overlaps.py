"""Fits the weights of lib/measure/overlap.c and lib/judge/joining.c.

It takes generated rooms and objects, and one scene's fragments. Run it through ./dev overlaps,
which loads the build of the library that shows what it weighs. The clues depend on the scores, so
fit those first, and build again before taking the clues' weights.
"""

from __future__ import annotations

import argparse
import ctypes
import os
from multiprocessing import Pool
from pathlib import Path
from typing import NamedTuple

import numpy as np
import two_scans
from accuracy import run_dses
from cases import Case
from confidence import logistic_fit
from scipy.optimize import minimize
from scipy.special import softmax
from shapes import Array
from sightings import Contest, show, take_records

TERMS = "detail", "snugness", "astray", "trespass"
CLUES = "bias", "detail", "astray", "trespass", "lead", "relief"
HOPELESS = 0.01  # the chance that a contest's labels are wrong, as published poses can be
STIFFNESS = 0.02
CAUTION = 3  # a wrong leader counts so many times: other rooms have lookalikes that these lack


class Trial(NamedTuple):
    contest: Contest  # the finalists, best first
    clues: Array


def trial_of(case: Case) -> Trial:
    run_dses(case)
    records, library = take_records(), ctypes.CDLL(os.environ["DSES_LIBRARY"])
    right = np.array([case.is_right(pose) for pose in records["pose"]], bool)
    clues = (ctypes.c_double * len(CLUES)).in_dll(library, "bench_joining")
    return Trial(Contest(records["values"][:, : len(TERMS)], right), np.array(clues))


def fit_scores(contests: list[Contest]) -> Array:
    """Makes the right finalists likeliest, with the scores as their logarithms."""

    def loss(weights: Array) -> tuple[float, Array]:
        value, slope = STIFFNESS * weights @ weights, 2 * STIFFNESS * weights
        for terms, right in contests:
            chances = softmax(terms @ weights)
            won = chances @ right
            value -= np.log(won + HOPELESS)
            slope -= (chances * (right - won)) @ terms / (won + HOPELESS)
        return float(value), slope

    return np.asarray(minimize(loss, np.zeros(len(TERMS)), jac=True).x)


def training_cases(scene: Path, seed: int) -> list[Case]:
    rng = np.random.default_rng(seed)
    cases = [case for log in sorted(scene.glob("gt*.log")) for case in two_scans.logged_pairs(log)]
    cases = cases[::2] + list(two_scans.unlogged_pairs(scene / "gt.log"))[::4]
    for kind in two_scans.OVERLAPS:
        cases += two_scans.room_pairs(kind, rng, 50)
    return cases + list(two_scans.object_pairs(rng, 50))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scene", type=Path, help="a folder of fragments, with its gt.log")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    sighted = training_cases(arguments.scene, arguments.seed)
    blind = [two_scans.without_viewpoints(case) for case in sighted]
    for title, cases in (("Without viewpoints", blind), ("With viewpoints", sighted)):
        with Pool() as pool:
            trials = [t for t in pool.map(trial_of, cases, chunksize=8) if len(t.contest.right)]
        right = np.array([trial.contest.right[0] for trial in trials])
        print(f"{title}: {right.sum()} of {len(trials)} leaders are right")
        show(
            "scores", TERMS, fit_scores([t.contest for t in trials if t.contest.right.any()]), "OF_"
        )
        clues = np.array([trial.clues for trial in trials])
        show("chance", CLUES, logistic_fit(clues, right, np.where(right, 1, CAUTION)), "JOINING_")


if __name__ == "__main__":
    main()
