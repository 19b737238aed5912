"""Examples for the classifiers of depth images, from generated and real frames; and their fits."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any, NamedTuple

import augment
import frame_sets
import numpy as np
import tracing
from bop import Frame
from classifiers import Classifier, Loss, feature_names, logistic_loss, softmax_loss, train
from datasets import DATA
from frame_sets import REAL, RIGHT, displacements, surface_distances
from frames import look, warm
from numpy.random import Generator
from scipy.special import expit
from shapes import Array, euler_pose, random_pose

import dses

SEED = 1  # of the generated frames; the benchmarks report on others
GENERATED = {
    "tables": 100, "bins": 70, "scattered": 130, "rows": 140, "held": 180, "singles": 550,
    "lookalikes": 400, "small": 160,
}  # fmt: skip
# Each small real set is also seen turned, smoothed and cropped.
VIEWS: list[Callable[[Frame], Frame]] = [
    lambda frame: frame,
    lambda frame: augment.turned(augment.cropped(frame, 1)),
    lambda frame: augment.smoothed(augment.cropped(frame, 2)),
    lambda frame: augment.cropped(frame, 3),
]
VIEW_COUNTS = {"morobot": 4, "lmo": 4, "ycbv": 3, "icbin": 3, "apc": 2, "packed": 2}
# A real set is far less varied than a kind of generated scene; and few parts are lookalikes.
WEIGHTS = dict.fromkeys(REAL, 0.4) | {"lookalikes": 0.35}
# Chosen by cross-validation over the kinds of camera: the decays of the weights, and how many
# times a lookalike counts for the identity.
DETECTION_DECAY, PRESENCE_DECAY, IDENTITY_DECAY, LOOKALIKE_CAUTION = 8e-4, 1.2e-3, 1.5e-4, 2
# The most lists that are kept of each stage of one search, and the weight of each.
STAGES = {
    "round 1": (1, 0.5), "round 2": (1, 0.5), "round 3": (1, 0.5), "finalists": (3, 1),
    "alternatives": (16, 0), "rivals": (16, 0.15),
}  # fmt: skip
SCORE_NAMES, INSTANCE_NAMES = feature_names("detection"), feature_names("presence")
PICTURE_NAMES = feature_names("picture_detection")  # these end every row of features
INLIER, SHARED = (SCORE_NAMES.index(f"SURFACE_{kind}") for kind in ("INLIER", "SHARED"))


class Errors(NamedTuple):
    """Of poses, against the nearest true instance; in diameters."""

    displacement: Array
    mean_distance: Array
    most_distance: Array
    instance: Array
    departure: Array  # of that instance from the model, if it is a lookalike


class Judged(NamedTuple):
    """An instance, with its rivals. The first of those is itself."""

    features: Array
    score_features: Array
    rival_features: Array
    errors: Errors
    symmetric: bool


@dataclass
class Search:
    set: str
    tolerance: float  # in diameters
    lists: list[tuple[str, Array, Errors]] = field(default_factory=list)
    instances: list[Judged] = field(default_factory=list)
    printed: bool = False  # the picture shows the model's own colours


@cache
def frames_of(name: str, count: int, pictured: bool = False) -> list[Frame]:
    return frame_sets.load(name, SEED, count, pictured)


def errors_of(frame: Frame, number: int, poses: Array) -> Errors:
    model, instances = frame.models[number], [c for c in frame.instances if c.model == number]
    mean, most = surface_distances(model, poses, instances)
    nearest = mean.argmin(axis=1)
    departures = np.array([c.departure / model.diameter for c in instances] or [0])
    moved = displacements(model, poses, instances).min(axis=1)
    return Errors(moved, mean.min(axis=1), most.min(axis=1), nearest, departures[nearest])


def traced(
    name: str, frame: Frame, number: int, call: Callable[[], Any], tolerance: float = 0
) -> Search:
    search, kept = Search(name, tolerance), Counter[str]()
    warm(frame.models[number])
    tracing.take_records()
    try:
        call()
    except dses.ArgumentError:  # a mask that covers only holes
        return search
    records = tracing.take_records()
    for items in tracing.lists_of(records, *STAGES):
        stage = items["stage"][0].decode()
        kept[stage] += 1
        if kept[stage] <= STAGES[stage][0]:
            items = items[:: 1 + len(items) // 500]
            features = tracing.values_of(items).astype(np.float16)
            search.lists.append((stage, features, errors_of(frame, number, items["pose"])))
    parts = (
        tracing.lists_of(records, stage) for stage in ("instance", "winner", "rival", "symmetric")
    )
    for own, winner, rivals, symmetric in zip(*parts):
        errors = errors_of(frame, number, np.concatenate([own["pose"], rivals["pose"][1:]]))
        values = [tracing.values_of(items) for items in (own, winner, rivals, symmetric)]
        judged = Judged(values[0][0], values[1][0], values[2], errors, values[3][0, 0] > 0)
        search.instances.append(judged)
    return search


def _guided(name: str, frame: Frame, number: int, truth: Array, rng: Generator) -> Search:
    """Registers from a prior that is near the truth, or that is too far to reach it."""
    model, near = frame.models[number], rng.random() < 0.55
    reach = model.diameter * rng.uniform(0.03, 0.15)
    error = euler_pose(rng.uniform(-0.06, 0.06, 3), rng.uniform(-0.5, 0.5, 3) * reach)
    if not near:
        far = euler_pose(shift=rng.normal(0, 0.25 * model.diameter, 3))
        error = error @ (far if rng.random() < 0.6 else random_pose(rng))
    options: dict[str, Any] = {
        "initial": np.linalg.inv(truth @ error),
        "rotation_range": 0.12,
        "translation_range": reach,
        "mask": frame.instances[0].pixels()
        if len(frame.instances) == 1 and rng.random() < 0.3
        else None,
        "camera": frame.camera,
        "depth_scale": frame.depth_scale,
        "rgb": frame.rgb,
    }
    call = partial(dses.register, frame.pixels, warm(model), threads=1, **options)
    search = traced(name, frame, number, call)
    search.lists.clear()  # the region confines them
    return search


def searches_of(name: str, frame: Frame, rng: Generator) -> Iterator[Search]:
    """Each asks for one instance more than there are, so that false ones are seen too."""

    def find(number: int, count: int, mask: Array | None = None, tolerance: float = 0) -> Search:
        length = tolerance * frame.models[number].diameter
        call = partial(look, frame, number, count=count, mask=mask, tolerance=length, threads=1)
        return traced(name, frame, number, call, tolerance)

    for number, count in frame.wanted.items():
        instance = frame.truths(number)[rng.integers(count)]
        departure = instance.departure / frame.models[number].diameter
        yield find(number, count + 1)
        if 0 < departure < RIGHT and rng.random() < 0.7:
            yield find(number, count, tolerance=departure * rng.uniform(1.3, 2))
        elif rng.random() < 0.1:
            yield find(number, count, tolerance=rng.uniform(0.005, 0.05))
        if rng.random() < 0.3:
            yield find(number, 1, instance.pixels())
        if rng.random() < 0.1:  # a mask in the wrong place
            yield find(number, 1, np.roll(instance.pixels(), rng.integers(40, 120, 2), (0, 1)))
        if rng.random() < 0.35:
            yield _guided(name, frame, number, instance.pose, rng)
    tries = 3 if name == "ycbv" else 0 if name in ("lmo", "lookalikes") else 1
    for number in rng.permutation(frame_sets.absent_models(frame))[:tries]:
        yield find(number, 2)
        if frame.instances and rng.random() < 0.2:  # another thing's mask
            yield find(number, 1, frame.instances[0].pixels())


def _study(task: tuple[str, int]) -> list[Search]:
    name, index = task
    rng = np.random.default_rng([index, *name.encode()])
    frame = frames_of(name, GENERATED.get(name, 0))[index]
    views = VIEWS[: VIEW_COUNTS.get(name, 1)]
    return [search for view in views for search in searches_of(name, view(frame), rng)]


def collect() -> list[Search]:
    names = [*((*REAL, "sim-bins") if DATA else ()), *GENERATED]
    tasks = [(n, i) for n in names for i in range(len(frames_of(n, GENERATED.get(n, 0))))]
    with ProcessPoolExecutor() as pool:
        return [search for found in pool.map(_study, tasks, chunksize=8) for search in found]


def _detection_rows(
    stage: str, features: Array, errors: Errors, logits: Array, printed: bool, rng: Generator
) -> Iterator[tuple[Array, bool, Array]]:
    """The best three poses of each true instance; and false poses, drawn by how well they score."""
    slack = 1.5 if stage.startswith("round") else 1  # later rounds bring a pose in from there
    off = np.minimum(errors.displacement, errors.mean_distance * np.where(errors.departure, 2.5, 5))
    own = features[:, INLIER] > features[:, SHARED]  # or the instance has been claimed already
    true = own & (off < slack * RIGHT)
    for instance in np.unique(errors.instance[true]):
        best = np.flatnonzero(true & (errors.instance == instance))
        best = best[np.argsort((errors.displacement if printed else off)[best])[:3]]
        yield best, True, np.full(len(best), 1 / len(best))
    false = np.flatnonzero(
        (off > 1.5 * slack * RIGHT) | (2 * features[:, INLIER] < features[:, SHARED])
    )
    hardness = np.exp(np.clip(logits[false], -12, 0) / 2)
    chances = np.minimum(hardness / hardness.sum() * (6 if stage == "rivals" else 20), 1)
    drawn = rng.random(len(false)) < chances
    yield false[drawn], False, 0.2 / chances[drawn]  # a false place has about five poses


def _preference_errors(search: Search, errors: Errors) -> Array:
    """No depth tells apart two poses that lay the model on one surface."""
    if search.printed:
        return errors.displacement
    off: Array = np.minimum(errors.displacement, np.maximum(4 * errors.most_distance, 0.06))
    if search.set in frame_sets.PRINTED:
        off = np.minimum(off, np.maximum(4 * errors.mean_distance, errors.most_distance))
    return off


def are_right(search: Search, judged: Judged) -> Array:
    """The instance, and each of its rivals. A lookalike is right only within the tolerance."""
    e = judged.errors
    off = np.minimum(e.displacement, e.most_distance if judged.symmetric else np.inf)
    return np.asarray((off < RIGHT + e.departure) & (e.departure <= search.tolerance))


def _depth_classifier(name: str, features: Array, loss: Loss, decay: float) -> Classifier:
    features = features[:, : -len(PICTURE_NAMES)].copy()
    masked = INSTANCE_NAMES.index("INSTANCE_MASKED")  # it says that something is there, not what
    if name == "identity":
        features[:, masked] = 0
    fitted = train(features, loss, decay, hidden=name not in ("preference", "rival"))
    if name == "identity" and fitted.hidden is not None:
        fitted.linear[masked] = fitted.hidden[masked] = 0
    return fitted


@dataclass
class Fit:
    """Gives `fitter` the examples for each classifier in turn, and keeps its results in `known`."""

    searches: list[Search]
    known: dict[str, Classifier]
    fitter: Callable[[str, Array, Loss, float], Classifier] = _depth_classifier
    set_weights: dict[str, float] = field(default_factory=WEIGHTS.copy)

    def run(self) -> dict[str, Classifier]:
        self._detection()
        self._preference()
        self._rivals()
        self._probabilities()
        return self.known

    def _fit(self, name: str, features: Array, loss: Loss, decay: float) -> None:
        self.known[name] = self.fitter(name, features, loss, decay)

    def _logits(self, name: str, features: Array) -> Array:
        added = self.known[f"picture_{name}"].logits(features[:, -len(PICTURE_NAMES) :])
        return np.asarray(self.known[name].logits(features) + added)

    def _balanced(
        self, sets: list[str], weights: Array | float = 1, counted: Array | float = 1
    ) -> Array:
        """Gives the `counted` rows of each set its weight in all; but less to a tiny set."""
        names, rows = np.array(sets), np.ones(len(sets)) * weights
        for name in set(sets):
            total = (rows * counted)[names == name].sum()
            rows[names == name] *= self.set_weights.get(name, 1) / max(total, 100)
        return rows

    def _detection(self) -> None:
        rng, rows, sets = np.random.default_rng(0), [], []
        lists = [(s, *items) for s in self.searches for items in s.lists if STAGES[items[0]][1]]
        for search, stage, table, errors in lists:
            logits, weight = self._logits("detection", table), STAGES[stage][1]
            for chosen, is_true, shares in _detection_rows(
                stage, table, errors, logits, search.printed, rng
            ):
                rows.append((table[chosen], np.full(len(chosen), is_true), weight * shares))
                sets += [search.set] * len(chosen)
        features, true, weights = (np.concatenate([row[i] for row in rows]) for i in range(3))
        weights = self._balanced(sets, weights, true)
        decay = DETECTION_DECAY * np.average(true, weights=weights)
        self._fit("detection", features, logistic_loss(true, weights), decay)

    def _preference(self) -> None:
        """Of the poses for one instance's place, it favours the nearest."""
        tables, credits, sets = [], [], []
        lists = [(s, *items) for s in self.searches for items in s.lists]
        for search, stage, features, errors in lists:
            off = _preference_errors(search, errors)
            best = off.argmin()
            usable = off[best] < 1.4 * RIGHT and features[best, INLIER] > features[best, SHARED]
            if stage not in ("alternatives", "rivals") or not usable or errors.departure[best]:
                continue
            others = np.flatnonzero((errors.instance == errors.instance[best]) | (off > 2 * RIGHT))
            logits = self._logits("preference", features[others])
            chosen = others[np.where(others == best, -np.inf, -logits).argsort()[:14]]
            tables.append(features[chosen])
            credits.append(np.exp(-np.minimum(off[chosen], 1) / 0.04))
            sets.append(search.set)
        loss = softmax_loss(credits, self._balanced(sets), spread=True)
        self._fit("preference", np.vstack(tables), loss, 3e-4)

    def _rivals(self) -> None:
        lists = [
            (s.set, j.rival_features, are_right(s, j)) for s in self.searches for j in s.instances
        ]
        sets, tables, credits = zip(*(row for row in lists if 0 < row[2].mean() < 1))
        loss = softmax_loss(list(credits), self._balanced(list(sets)))
        self._fit("rival", np.vstack(tables), loss, 1e-5)

    def _probabilities(self) -> None:
        """The detection score and the share are worked out again, with the new weights."""
        rows = [(s, j) for s in self.searches for j in s.instances]
        features = np.array([j.features for _, j in rows])
        scores = self.known["detection"].logits(np.array([j.score_features for _, j in rows]))
        features[:, INSTANCE_NAMES.index("INSTANCE_DETECTION")] = np.clip(scores, -10, 8) / 4
        shares = [1 / np.exp(self._logits("rival", j.rival_features)).sum() for _, j in rows]
        right = np.array([are_right(s, j)[0] for s, j in rows])
        moved, mean, _, _, departure = np.array([[e[0] for e in j.errors] for _, j in rows]).T
        there = (moved < 2 * RIGHT) | (mean < np.where(departure, 0.07, 0.03))
        sets = np.array([s.set for s, _ in rows])
        labelled = there | (sets != "icbin")  # some of its cups have no label
        weights = self._balanced(list(sets), labelled)
        self._fit("presence", features, logistic_loss(there, weights), PRESENCE_DECAY)
        ceiling = expit(self._logits("presence", features)) * shares
        weights *= np.where(sets == "lookalikes", LOOKALIKE_CAUTION, 1)
        self._fit("identity", features, logistic_loss(right, weights, ceiling), IDENTITY_DECAY)
