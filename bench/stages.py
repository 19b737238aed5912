"""Shows at which stage of `find` each true pose is lost. Run it through ./dev stages.

A pose that is lost is also tried as a tight prior. If it is then present, the search has dropped
what the score would accept; if not, the score is at fault, or the image shows too little.
"""

from __future__ import annotations

import argparse
from collections import Counter
from collections.abc import Iterator

import frame_sets
import numpy as np
import tracing
from accuracy import table_head, table_row
from bop import Frame, Instance
from frame_sets import RIGHT, displacements, surface_distances
from frames import look, warm
from shapes import Array

import dses

# The list that follows each stage, and how far off its poses may still be, in RIGHT.
STAGES = {
    "Vote": ("round 1", 2.5),
    "Round 1": ("round 2", 2),
    "Round 2": ("round 3", 1.5),
    "Round 3": ("finalists", 1.5),
    "Not contested": ("rivals", 1),
    "Contest": ("claim", 1),
}
COLUMNS = (*STAGES, "Verification", "Found")


def holds(frame: Frame, instance: Instance, poses: Array, slack: float) -> bool:
    """A pose counts if it lays the model on the true surface, as depth can tell no more."""
    model = frame.models[instance.model]
    farthest = surface_distances(model, poses, [instance])[1]
    errors = np.minimum(displacements(model, poses, [instance]), 2 * farthest)
    return bool((errors < slack * RIGHT).any())


def would_be_listed(frame: Frame, instance: Instance) -> bool:
    model = frame.models[instance.model]
    result = dses.register(
        frame.pixels,
        warm(model),
        camera=frame.camera,
        depth_scale=frame.depth_scale,
        initial=np.linalg.inv(instance.pose),
        rotation_range=0.05,
        translation_range=0.03 * model.diameter,
        threads=1,
    )
    return result.confidence >= 0.5


def fates(frame: Frame) -> Iterator[tuple[Instance, str]]:
    for number, count in frame.wanted.items():
        warm(frame.models[number])
        tracing.take_records()
        found = look(frame, number, count=count, threads=1)
        records = tracing.take_records()
        reported = np.reshape([instance.model_to_scene for instance in found], (-1, 4, 4))
        for instance in frame.truths(number):
            held = [
                holds(frame, instance, records["pose"][records["stage"] == name.encode()], slack)
                for name, slack in STAGES.values()
            ] + [holds(frame, instance, reported, 1)]
            yield instance, COLUMNS[max((i + 1 for i in range(len(held)) if held[i]), default=0)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", default=frame_sets.default_sets())
    parser.add_argument("--seed", type=int, default=2, help="of generated sets")
    parser.add_argument("--frames", type=int, default=40, help="of each generated set")
    arguments = parser.parse_args()
    print("In brackets: those that would be listed, given their true pose as a prior.\n")
    print(table_head("Set", *COLUMNS))
    for name in arguments.sets:
        all_, acceptable = Counter[str](), Counter[str]()
        for frame in frame_sets.load(name, arguments.seed, arguments.frames):
            for instance, stage in fates(frame):
                all_[stage] += 1
                acceptable[stage] += stage != "Found" and would_be_listed(frame, instance)
        cells = (f"{all_[c]} ({acceptable[c]})" if acceptable[c] else all_[c] for c in COLUMNS)
        print(table_row(name, *cells), flush=True)


if __name__ == "__main__":
    main()
