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
import fit_pictures
import frame_sets
import frames
import numpy as np
from accuracy import table_head, table_row
from calibration import print_fifths
from classifiers import Classifier
from datasets import DATA
from fit_frames import Search
from frame_sets import PICTURED
from shapes import Array

# Without pictures, and with them. Forked workers inherit these, as they are too large to send.
_searches: list[Search] = []
_pictured: list[Search] = []


def cloud_weights(scores: bool) -> dict[str, Classifier]:
    trials = fit_clouds.collect(fit_clouds.set_names(), fit_frames.SEED, fitting=True)
    return fit_clouds.fit_scores(trials) if scores else fit_clouds.fit_probabilities(trials)


def scored(name: str, pictured: bool, crops: int) -> tuple[list[object], Array]:
    """The cells of a table's row; and the confidence and outcome of each pose."""
    whole = frame_sets.load(name, 0, 0, pictured)
    tasks = frames.tasks_of(frames.crops_of(whole, crops), masked=False)
    outcomes = [frames.timed(frames.with_find, task) for task in tasks]
    label, _, instances, recall, parts, _, *trust = frames.summary(name, "", outcomes, crops)
    alarms = "{}, {} of {}".format(*frames.false_alarms(whole))
    cells = [label, "yes" if pictured else "no", instances, recall, parts, *trust, alarms]
    return cells, frames.judged(outcomes)


def scored_without(sensor: str, crops: int) -> list[tuple[bool, str, Array]]:
    names = frame_sets.SENSORS[sensor]
    plain, pictured = ([s for s in own if s.set not in names] for own in (_searches, _pictured))
    weights = fit_frames.Fit(plain, classifiers.built_in()).run()
    classifiers.substitute(weights | fit_pictures.fit(pictured, weights))
    runs = [(name, False) for name in names] + [(n, True) for n in names if n in PICTURED]
    results = [(shown, *scored(name, shown, crops)) for name, shown in sorted(runs)]
    return [(shown, table_row(sensor, *cells), poses) for shown, cells, poses in results]


def report_left_out(crops: int) -> None:
    _searches[:], _pictured[:] = fit_frames.collect(), fit_pictures.collect()
    columns = (
        "Left out",
        "Set",
        "Picture",
        "Instances",
        "AR",
        "VSD, MSSD, MSPD",
        "Right ones accepted",
    )
    print(table_head(*columns, "Wrong yet accepted", "Absent: listed, accepted"))
    with ProcessPoolExecutor() as pool:
        by_sensor = pool.map(partial(scored_without, crops=crops), frame_sets.SENSORS)
        results = [result for own in by_sensor for result in own]
    print("\n".join(row for _, row, _ in results), end="\n\n")
    print_fifths(
        {
            title: np.vstack([poses for shown, _, poses in results if shown == pictured])
            for title, pictured in (("Real frames, left out", False), ("With pictures", True))
        }
    )


def main() -> None:
    parts = "frames", "pictures", "clouds", "cloud-scores", "left-out"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts, help="left-out only scores each sensor, unseen")
    parser.add_argument("--crops", type=int, default=4, help="of each frame that is left out")
    arguments = parser.parse_args()
    if not DATA:
        parser.error("the weights are fitted to real data too, so this needs DSES_DATA")
    known = classifiers.built_in()
    if arguments.part == "left-out":
        report_left_out(arguments.crops)
    elif arguments.part == "frames":
        classifiers.write(fit_frames.Fit(fit_frames.collect(), known).run())
    elif arguments.part == "pictures":
        classifiers.write(known | fit_pictures.fit(fit_pictures.collect(), known))
    else:
        classifiers.write(known | cloud_weights(arguments.part == "cloud-scores"))


if __name__ == "__main__":
    main()
