"""Measures how reliable `confidence` is. Run it through ./dev confidence.

Generated cases have another seed than the fit's. Of real scans, the fit takes the odd cases and
this the even ones. `./dev fit left-out` reports on real frames.
"""

from __future__ import annotations

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import calibration
import fit_clouds
import frame_sets
import frames
import numpy as np
import scenes
from shapes import Array


def poses_in_frames(kind: str, seed: int, count: int) -> Array:
    """Each search asks for one more than there are, so that false instances are seen too."""
    rows = []
    for frame in frame_sets.load(kind, seed, count):
        for number in frame.models:
            found = frames.look(frame, number, count=frame.wanted.get(number, 0) + 1, threads=1)
            rows += [
                (i.confidence, frame_sets.is_right(frame, number, i.model_to_scene, i.symmetric))
                for i in found
            ]
    return np.array(rows, float)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=2, help="1 was fitted to")
    parser.add_argument("--frames", type=int, default=40, help="of each kind of generated scene")
    parser.add_argument("--picture", default="docs/reliability.png")
    arguments = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        run = partial(poses_in_frames, seed=arguments.seed, count=arguments.frames)
        tables = {"find": np.vstack(list(pool.map(run, scenes.KINDS)))}
    trials = fit_clouds.collect(fit_clouds.set_names(), arguments.seed, fitting=False)
    for job in dict.fromkeys(trial.job for trial in trials):
        tables[job] = np.array([(t.confidence, t.right) for t in trials if t.job == job], float)
    calibration.print_fifths(tables)
    calibration.draw(tables, arguments.picture)


if __name__ == "__main__":
    main()
