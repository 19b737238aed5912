"""What a colour picture adds to the classifiers of depth images. Those stay as they are."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor

import fit_frames
import numpy as np
import pictures
from bop import Frame
from classifiers import Classifier, Loss, train_addition
from fit_frames import PICTURE_NAMES, Search, frames_of
from frame_sets import PICTURED
from shapes import Array

# Frames of each kind. There are few weights, and real pictures say more than simulated ones.
GENERATED = dict.fromkeys(fit_frames.GENERATED, 20) | {"singles": 45, "lookalikes": 45}
GENERATED_WEIGHT = 0.15
# Of the weights: they keep those of features that vary together from growing without bound.
DECAYS = {"detection": 2e-5, "preference": 1e-4, "rival": 1e-4, "presence": 1e-4}
MISLEADING = "swapped", "inverted"


def _views(name: str, index: int) -> Iterator[tuple[Frame, bool]]:
    """Each with whether its models' colours are true. Other colours must cost a part nothing."""
    frame = frames_of(name, GENERATED.get(name, 0), True)[index]
    views = [view(frame) for view in fit_frames.VIEWS[: fit_frames.VIEW_COUNTS.get(name, 1)]]
    colored = any(m.texture or m.mesh.colors is not None for m in frame.models.values())
    yield from ((view, colored) for view in views)
    if colored and index % 4 < 2:
        yield pictures.CHANGES[MISLEADING[index // 4 % 2]](views[-1]), False
    if colored and index % 4 == 3:
        yield pictures.CHANGES["grey"](views[-1]), True


def _study(task: tuple[str, int]) -> list[Search]:
    name, index = task
    rng, searches = np.random.default_rng([index, *name.encode()]), []
    for frame, printed in _views(name, index):
        for search in fit_frames.searches_of(name, frame, rng):
            search.printed = printed
            searches.append(search)
    return searches


def collect() -> list[Search]:
    names = *PICTURED, *GENERATED
    tasks = [(n, i) for n in names for i in range(len(frames_of(n, GENERATED.get(n, 0), True)))]
    with ProcessPoolExecutor() as pool:
        return [search for found in pool.map(_study, tasks, chunksize=4) for search in found]


def fit(searches: list[Search], known: dict[str, Classifier]) -> dict[str, Classifier]:
    """Only the lengths of the edges that were sought may count against a pose: an edge or a colour
    that agrees never does."""
    signed = np.char.endswith(PICTURE_NAMES, "_LENGTH")
    fitted = dict(known)

    def addition(name: str, features: Array, loss: Loss, _decay: float) -> Classifier:
        if name not in DECAYS:
            return known[name]
        offsets, own = known[name].logits(features), features[:, -len(PICTURE_NAMES) :]
        fitted[f"picture_{name}"] = train_addition(own, offsets, loss, DECAYS[name], signed)
        return known[name]

    weights = dict.fromkeys(GENERATED, GENERATED_WEIGHT) | dict.fromkeys(PICTURED, 0.4)
    fit_frames.Fit(searches, fitted, addition, weights).run()
    return {name: fitted[name] for name in fitted if name.startswith("picture_")}
