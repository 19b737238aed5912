"""Fits the weights of lib/measure/sight.c and lib/judge/sighting.c, on generated scenes alone.

Run it through ./dev sightings, which loads the build of the library that shows what it weighs. The
clues are made of the scores, so fit those first, and build again before taking the clues' weights.
"""

from __future__ import annotations

import argparse
import ctypes
import os
from collections.abc import Iterator
from itertools import chain
from multiprocessing import Pool
from typing import Any, NamedTuple

import frame_sets
import numpy as np
from bop import Frame
from confidence import logistic_fit
from frame_sets import RIGHT, displacements
from scipy.optimize import minimize
from scipy.special import expit
from shapes import Array

import dses

TALLIES = (
    *("met", "cost", "askew", "shared", "pierced", "buried", "walled", "hidden", "curved"),
    *("step", "slip", "crease", "shadow", "runs_on", "lost", "enclosed"),
)
CLUES = (
    *("bias", "presence", "lead", "runs_on", "buried", "askew", "met", "hidden"),
    *("slip", "lost", "area", "noise", "sunk", "rests"),
)
RECORD = np.dtype(
    [("call", float), ("faces", float), ("pose", float, (4, 4)), ("values", float, 16)]
)
SIFTED_FACES, FULL_FACES = 64, 512  # of the halving's second round, and of a full look
NEARBY = 0.25  # in diameters: placements this close to a copy are of its pixels
UNCLAIMED = 0.2  # a look with more of its first placement shared comes after a claim
# The fit starts from a guess at each sign and size, and is held to it loosely.
GUESS = np.array([1, -1, -0.6, -0.2, -2, -0.7, -0.2, 0, 0.2, 0.7, -0.2, 0.4, 0.4, -0.6, 0, 0])
NATS_PER_SCORE, STIFFNESS = 10, 2


class Contest(NamedTuple):
    terms: Array
    right: Array


class Findings(NamedTuple):
    presence: list[Contest]  # a copy's right poses, against wrong ones anywhere
    preference: list[Contest]  # and against those for its pixels
    sightings: list[tuple[Array, bool, bool]]  # the clues; whether a copy is there; and so posed


def take_records() -> Array:
    """Those that the library has made since they were last taken."""
    library = ctypes.CDLL(os.environ["DSES_LIBRARY"])
    count = ctypes.c_size_t.in_dll(library, "bench_record_count")
    raw = (ctypes.c_char * (count.value * RECORD.itemsize)).in_dll(library, "bench_records")
    count.value = 0
    return np.frombuffer(bytes(raw), RECORD)


def recorded(frame: Frame, target: dses.Target, **options: Any) -> tuple[dses.Found, Array]:
    scale = frame.depth_scale
    found = dses.find(
        frame.pixels, target, camera=frame.camera, depth_scale=scale, threads=1, **options
    )
    return found, take_records()


def calls_of(records: Array, faces: int) -> list[Array]:
    chosen = records[records["faces"] == faces]
    return np.split(chosen, np.flatnonzero(np.diff(chosen["call"])) + 1)


def contests(frame: Frame, number: int, records: Array, local: bool) -> Iterator[Contest]:
    """One for each copy that the records hold a right pose of."""
    model, copies = frame.models[number], [c for c in frame.copies if c.model == number]
    errors = displacements(model, records["pose"], copies)
    for copy, own in zip(copies, errors.T):
        near = (
            np.linalg.norm(records["pose"][:, :3, 3] - copy.pose[:3, 3], axis=1)
            < NEARBY * model.diameter
        )
        wrong = errors.min(axis=1) > (1.3 if local else 2) * RIGHT
        right, wrong = own < RIGHT, wrong & (near | (not local))
        if right.any() and wrong.any() and (near[0] or not local):
            yield Contest(records["values"][right | wrong], right[right | wrong])


def study(frame: Frame) -> Findings:
    """Asks for one copy more than there are, so that false ones are seen too."""
    findings = Findings([], [], [])
    for number in [*frame.wanted, *frame_sets.absent_models(frame)]:
        model, truths = frame.models[number], frame.truths(number)
        target, copies = frame_sets.prepared(model), [c for c in frame.copies if c.model == number]
        runs = [recorded(frame, target, count=len(truths) + 1)]
        first, *others = calls_of(runs[0][1], FULL_FACES)
        for call in (calls_of(runs[0][1], SIFTED_FACES)[0], first):
            findings.presence.extend(contests(frame, number, call, local=False))
        for call in (c for c in others if c["values"][0, TALLIES.index("shared")] < UNCLAIMED):
            findings.preference.extend(contests(frame, number, call, local=True))
        runs += [recorded(frame, target, count=1, mask=c.pixels()) for c in truths[:1]]
        for found, records in runs:
            judged = records[records["faces"] == 0]
            for pose in (instance.model_to_scene for instance in found):
                last = judged[(judged["pose"] == pose).all(axis=(1, 2))][-1]
                error = displacements(model, pose[None], copies).min()
                there = error < 2 * RIGHT or frame_sets.distance_off(model, pose, copies) < 0.04
                findings.sightings.append((last["values"][: len(CLUES)], there, error < RIGHT))
    return findings


def fit_scores(all_contests: list[Contest]) -> tuple[Array, float]:
    """Makes each contest's best right pose lead its best wrong one. Returns the share that do."""

    def leads(weights: Array) -> Array:
        rows = []
        for terms, right in all_contests:
            scores = terms @ weights
            best, rival = (np.where(side, scores, -np.inf).argmax() for side in (right, ~right))
            rows.append(NATS_PER_SCORE * (terms[best] - terms[rival]))
        return np.array(rows)

    def loss(weights: Array) -> tuple[float, Array]:
        rows, pull = leads(weights), STIFFNESS * (weights - GUESS)
        value = np.logaddexp(0, -rows @ weights).sum() + pull @ (weights - GUESS)
        return value, 2 * pull - expit(-rows @ weights) @ rows

    # A pose must gain nothing by hiding, or from pixels that are not its own.
    bounds = [(None, 0 if name in ("hidden", "shared") else None) for name in TALLIES]
    weights = minimize(loss, GUESS, jac=True, bounds=bounds, options={"maxiter": 60}).x
    return weights, float(np.mean(leads(weights) @ weights > 0))


def show(title: str, names: Any, weights: Array, prefix: str = "") -> None:
    print(
        f"{title}\n   ",
        ", ".join(f"[{prefix}{n.upper()}] = {w:.2f}" for n, w in zip(names, weights)),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--frames", type=int, default=120, help="of each kind")
    arguments = parser.parse_args()
    sets = [frame_sets.generated(k, arguments.seed, arguments.frames) for k in ("tables", "bins")]
    with Pool() as pool:
        studies = pool.map(study, sets[0] + sets[1], chunksize=2)
    presence, preference, sightings = (list(chain(*parts)) for parts in zip(*studies))
    for title, listed in (("PRESENCE", presence), ("PREFERENCE", preference)):
        weights, won = fit_scores(listed)
        show(f"{title}: wins {won:.1%} of {len(listed)} contests", TALLIES, weights)
    clues, there, right = (np.array(column) for column in zip(*sightings))
    for title, names, truth in (
        ("MATCH_WEIGHTS", [clue for clue in CLUES if clue != "lead"], there),
        ("POSE_WEIGHTS", CLUES, right),
    ):
        table = clues[:, [CLUES.index(name) for name in names]]
        weights = logistic_fit(table, truth, np.full(len(table), 10))
        show(f"{title}: {truth.sum()} of {len(table)} are", names, weights, "CLUE_")


if __name__ == "__main__":
    main()
