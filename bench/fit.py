"""Fits the library's classifiers, and writes lib/match/weights.c. Run it through ./dev fit.

The examples are what the library's present weights lead it to, so after a change to the search or
to a feature, run it twice. docs/confidence.md has the method.
"""

from __future__ import annotations

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import classifiers
import fit_clouds
import fit_frames
import frame_sets
import frames
import numpy as np
from accuracy import table_head, table_row
from calibration import print_fifths
from classifiers import Classifier
from datasets import DATA
from fit_frames import Search
from shapes import Array

_searches: list[Search] = []  # inherited by forked workers, as it is too large to send


def frame_weights(searches: list[Search]) -> dict[str, Classifier]:
    before = classifiers.built_in()
    scores = {
        "detection": fit_frames.fit_detection(searches, before["detection"]),
        "preference": fit_frames.fit_preference(searches, before["preference"]),
        "rival": fit_frames.fit_rivals(searches),
    }
    return scores | fit_frames.fit_probabilities(searches, scores)


def cloud_weights(scores: bool) -> dict[str, Classifier]:
    trials = fit_clouds.collect(fit_clouds.set_names(), fit_frames.SEED, fitting=True)
    return fit_clouds.fit_scores(trials) if scores else fit_clouds.fit_probabilities(trials)


def scored_without(sensor: str, crops: int) -> tuple[list[str], Array]:
    """A row for each of the sensor's sets, and the confidence and outcome of each pose."""
    names, rows, poses = frame_sets.SENSORS[sensor], [], []
    classifiers.substitute(frame_weights([s for s in _searches if s.set not in names]))
    for name in names:
        whole = frame_sets.load(name, 0, 0)
        tasks = frames.tasks_of(frames.crops_of(whole, crops), masked=False)
        outcomes = [frames.timed(frames.with_find, task) for task in tasks]
        label, _, copies, recall, parts, _, *trust = frames.summary(name, "", outcomes, crops)
        alarms = "{}, {} of {}".format(*frames.false_alarms(whole))
        rows.append(table_row(sensor, label, copies, recall, parts, *trust, alarms))
        poses.append(frames.judged(outcomes))
    return rows, np.vstack(poses)


def report_left_out(searches: list[Search], crops: int) -> None:
    _searches[:] = searches
    columns = "Left out", "Set", "Copies", "AR", "VSD, MSSD, MSPD", "Right ones accepted"
    print(table_head(*columns, "Wrong yet accepted", "Absent: listed, accepted"))
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(partial(scored_without, crops=crops), frame_sets.SENSORS))
    print("\n".join(row for rows, _ in results for row in rows), end="\n\n")
    print_fifths({"Real frames, left out": np.vstack([poses for _, poses in results])})


def main() -> None:
    parts = "frames", "clouds", "cloud-scores"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts, help="cloud-scores steer the search of clouds")
    parser.add_argument("--leave-out", action="store_true", help="then fit without each sensor")
    parser.add_argument("--crops", type=int, default=2, help="of each frame that is left out")
    arguments = parser.parse_args()
    if not DATA:
        parser.error("the weights are fitted to real data too, so this needs DSES_DATA")
    if arguments.part != "frames":
        classifiers.write(classifiers.built_in() | cloud_weights(arguments.part == "cloud-scores"))
        return
    searches = fit_frames.collect()
    classifiers.write(classifiers.built_in() | frame_weights(searches))
    if arguments.leave_out:
        report_left_out(searches, arguments.crops)


if __name__ == "__main__":
    main()
