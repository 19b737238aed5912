"""Checks the simulated sensors against the real frames. Run it through ./dev realism.

Each real frame is taken again: its labelled objects are drawn over what is left of its depth, and a
simulated sensor of the same kind measures that. Then `find` runs on both.
"""

from __future__ import annotations

from dataclasses import replace

import frame_sets
import numpy as np
import sensors
import tracing
from accuracy import table_head, table_row
from bop import Frame, Instance
from classifiers import feature_names
from frame_sets import RIGHT, surface_distances
from frames import look, warm
from numpy.random import Generator
from scipy import ndimage
from shapes import Array, render

KINDS = {
    "morobot": "stereo", "packed": "coded", "apc": "coded", "mustard": "coded",
    "icbin": "speckle", "lmo": "speckle", "ycbv": "speckle", "cranfield": "stereo",
}  # fmt: skip
SHOWN = (
    *("SURFACE_COST", "SURFACE_NORMAL_ERROR", "SURFACE_HOLE"),
    *("CONTOUR_STEP", "CONTOUR_RAMP", "CONTOUR_CONTINUES"),
)
FRINGE = 8  # pixels around an object, in which the real frame has its ramps and shadows


def simulated(frame: Frame, kind: str, rng: Generator) -> Frame:
    shape = frame.pixels.shape
    layers = [
        render(frame.models[c.model].mesh, c.pose, frame.camera, shape) for c in frame.instances
    ]
    objects = np.min([np.where(layer > 0, layer, np.inf) for layer in layers], axis=0)
    around = ndimage.binary_dilation(np.isfinite(objects), iterations=FRINGE)
    in_front = (frame.depth > 0) & (frame.depth < objects - 25) & np.isfinite(objects)
    known = (frame.depth > 0) & (~around | in_front)
    if not known.any():
        true = np.where(np.isfinite(objects), objects, 0)
    else:
        nearest = ndimage.distance_transform_edt(
            ~known, return_distances=False, return_indices=True
        )
        rest = ndimage.median_filter(frame.depth[tuple(nearest)], 5)
        true = np.where(np.isfinite(objects) & ~in_front, objects, rest * (known | around))
    sensor = sensors.KINDS[kind](rng)._replace(focal=frame.camera[0])
    return replace(frame, pixels=sensors.measure(true, sensor, rng).astype("f4"), depth_scale=1)


def first_ranked(frame: Frame, number: int) -> tuple[Array, Array] | None:
    """The pose, and the evidence at it."""
    warm(frame.models[number])
    tracing.take_records()
    found = look(frame, number, count=1, threads=1)
    records = tracing.take_records()
    evidence = tracing.values_of(records[records["stage"] == b"winner"])
    return (found[0].model_to_scene, evidence[0]) if len(found) else None


def lies_on(frame: Frame, number: int, pose: Array, instances: list[Instance]) -> bool:
    return bool(
        surface_distances(frame.models[number], pose[None], instances)[1].min() < 1.5 * RIGHT
    )


def main() -> None:
    columns = [feature_names("detection").index(name) for name in SHOWN]
    print("Evidence is the mean at right poses: real, then simulated.\n")
    print(table_head("Set", "First pose right: both, real only, simulated only, neither", *SHOWN))
    for name, kind in KINDS.items():
        rng, outcomes = np.random.default_rng(0), np.zeros((2, 2), int)
        evidence: list[list[Array]] = [[], []]
        for frame in frame_sets.load(name, 0, 0):
            both = frame, simulated(frame, kind, rng)
            for number in frame.wanted:
                firsts = [first_ranked(one, number) for one in both]
                right = [
                    bool(f and lies_on(frame, number, f[0], frame.truths(number))) for f in firsts
                ]
                outcomes[1 - right[0], 1 - right[1]] += 1
                for rows, first, is_right in zip(evidence, firsts, right):
                    rows += [first[1][columns]] if first and is_right else []
        means = [np.mean(rows or [np.full(len(SHOWN), np.nan)], axis=0) for rows in evidence]
        cells = (f"{real:.2f}, {made:.2f}" for real, made in zip(*means))
        print(table_row(f"`{name}`", ", ".join(map(str, outcomes.ravel())), *cells), flush=True)


if __name__ == "__main__":
    main()
