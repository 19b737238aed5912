"""Examples for the classifiers of clouds and of two scans; and their fits."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace

import datasets
import frame_sets
import numpy as np
import tracing
import two_scans
from accuracy import load_cases, run_dses
from cases import Case, fits_as_well, never, within_share
from classifiers import Classifier, feature_names, logistic_loss, softmax_loss, train
from datasets import DATA
from frames import warm
from numpy.random import Generator
from shapes import Array

import dses

WRONG = "wrong:"  # before a set's name: each scan against another of its models
MASKED = "masked:"  # before that of a set of frames: each instance's own points, as a cloud
WITH_WRONG_MODELS = (
    *("generated-any", "views-plates", "machined", "machined-table", "correct-generated"),
    *("modelnet2048-any", "ycbv", "views-cad", "correct-lmo", "correct-lmo-scene"),
)
MOST_CASES = 150  # of a set with wrong models: many run every level of the search
MASKED_FRAMES = {"tables": 100, "scattered": 130, "singles": 550, "lookalikes": 400}
MOST_INSTANCES = 400  # of a set of frames
BLIND = "blind:"  # before that of a set of pairs: without their viewpoints
FRAGMENTS = "fragments"  # of 3DMatch: the kitchen's are fitted to, and the others' reported on
SCANS = FRAGMENTS, "rooms", "rooms-low", "object-pairs"
STAGES = b"cloud", b"cloud rival", b"joining", b"overlap", b"joining share"
CLOUD_DECAY = 2e-4  # chosen by cross-validation over the kinds of camera
MATCH_FEATURES = len(feature_names("match"))
CAUTION = 1.5  # a wrong pose counts so many times: users' scans have lookalikes that these lack


@dataclass
class Trial:
    set: str
    confidence: float
    right: bool
    absent: bool  # no pose is right
    records: Array  # what the classifiers were given

    @property
    def job(self) -> str:
        joined = self.set.endswith(SCANS) or self.set.startswith(("shelving", "pairs"))
        return "two scans" if joined else "register"


def _records() -> Array:
    records = tracing.take_records()
    return np.asarray(records[np.isin(records["stage"], STAGES)])


def trial_of(name: str, case: Case) -> Trial:
    tracing.take_records()
    result: dses.Result = run_dses(case)
    pose, records = result.transform, _records()
    right = case.is_right(pose)
    if not right and result.symmetric and case.judge is not never and fits_as_well(case, pose):
        right = within_share(0.01, symmetric=True)(case, pose)
    return Trial(name, result.confidence, right, case.judge is never, records)


def masked_trials(name: str, seed: int, rng: Generator) -> Iterator[Trial]:
    """Each instance on its own model; and every other one on another model too."""
    kind = name.removeprefix(MASKED)
    frames = frame_sets.load(kind, seed, MASKED_FRAMES.get(kind, 0))
    instances = [(f, c) for f in frames for c in f.instances if c.visible > 0.3]
    everything = [model for f in frames for model in f.models.values()]
    for i in np.sort(rng.permutation(len(instances))[:MOST_INSTANCES]):
        frame, instance = instances[i]
        points, own = (
            frame.points[instance.pixels() & (frame.depth > 0)],
            frame.models[instance.model],
        )
        others = [m for m in everything if m is not own and 0.6 < m.diameter / own.diameter < 1.6]
        for model in [own, *([others[rng.integers(len(others))]] if others and i % 2 else [])]:
            target = warm(model)
            tracing.take_records()
            result = dses.register(points, target, threads=1)
            pose = np.linalg.inv(result.transform)
            alone = replace(frame, instances=[instance])
            right = model is own and frame_sets.is_right(
                alone, instance.model, pose, result.symmetric
            )
            yield Trial(name, result.confidence, right, model is not own, _records())


def fragment_pairs(fitting: bool) -> list[Case]:
    """Every third pair that is logged; and some that are not, which hardly overlap."""
    assert DATA
    logs = [
        p
        for p in sorted(DATA.glob("fragments/*/gt*.log"))
        if ("kitchen" in p.parent.name) == fitting
    ]
    logged = [case for log in logs for case in two_scans.logged_pairs(log)]
    others = [
        case for log in logs if log.name == "gt.log" for case in two_scans.unlogged_pairs(log)
    ]
    return logged[::3] + others[::8]


def cases_of(name: str, seed: int, fitting: bool) -> list[Case]:
    if name.startswith(BLIND):
        cases = cases_of(name.removeprefix(BLIND), seed, fitting)
        return [two_scans.without_viewpoints(case) for case in cases]
    if name.startswith(WRONG):
        draws = datasets.wrong_objects(datasets.SETS[name.removeprefix(WRONG)]())
        cases = datasets.cases_of(draws, seed, MOST_CASES)
        return cases[:: -(-len(cases) // MOST_CASES)][fitting::2]
    if name == FRAGMENTS:
        return fragment_pairs(fitting)
    cases = load_cases(name, seed, None)
    return cases[fitting::2] if name in datasets.REAL_SETS else cases


def _run(task: tuple[str, int, bool]) -> list[Trial]:
    name, seed, fitting = task
    if name.startswith(MASKED):
        return list(masked_trials(name, seed, np.random.default_rng(seed)))
    return [trial_of(name, case) for case in cases_of(name, seed, fitting)]


def set_names() -> list[str]:
    return [
        *(MASKED + name for name in (*(frame_sets.REAL if DATA else ()), *MASKED_FRAMES)),
        *(WRONG + name for name in WITH_WRONG_MODELS if name in datasets.SETS),
        *(BLIND + name for name in SCANS if DATA or name != FRAGMENTS),
        *([FRAGMENTS] if DATA else []),
        *(name for name in datasets.SETS if not name.startswith("3d")),  # fragments too
    ]


def collect(names: list[str], seed: int, fitting: bool) -> list[Trial]:
    """A fit takes the odd cases of a real set, and a report the even ones."""
    with ProcessPoolExecutor() as pool:
        return [t for trials in pool.map(_run, [(n, seed, fitting) for n in names]) for t in trials]


def examples(trials: list[Trial], stage: str) -> tuple[list[Trial], Array, Array, Array]:
    """The trials that ended at this stage; their features, their outcomes and their weights.

    A set counts by the root of its size. A refusal for a mirror image or units is left out.
    """
    chosen = [t for t in trials if t.confidence and len(t.records) and _last_stage(t) == stage]
    features = [
        tracing.values_of(t.records[t.records["stage"] == stage.encode()])[-1] for t in chosen
    ]
    _, sets, sizes = np.unique([t.set for t in chosen], return_inverse=True, return_counts=True)
    return (
        chosen,
        np.array(features),
        np.array([t.right for t in chosen]),
        np.maximum(sizes, 40)[sets] ** -0.5,
    )


def _last_stage(trial: Trial) -> str:
    return "cloud" if (trial.records["stage"] == b"cloud").any() else "joining"


def _rivals(trial: Trial) -> Array:
    """Their features, after the leader's own, which are zeros."""
    rows = trial.records["values"][trial.records["stage"] == b"cloud rival"]
    return np.vstack(
        [np.zeros(len(feature_names("cloud_rival"))), rows[:, : len(feature_names("cloud_rival"))]]
    )


def fit_match(trials: list[Trial]) -> Classifier:
    """Rivals are not its business, so it is fitted to the trials that have none."""
    chosen, features, right, weights = examples(trials, "cloud")
    alone = np.array([len(_rivals(trial)) == 1 for trial in chosen])
    return train(
        features[alone, :MATCH_FEATURES], logistic_loss(right[alone], weights[alone]), 1e-4
    )


def fit_overlap(trials: list[Trial], blind: bool) -> Classifier:
    """A right leader should outscore the other candidates, which are distinct, and so wrong."""
    chosen = [
        t for t in examples(trials, "joining")[0] if t.right and t.set.startswith(BLIND) == blind
    ]
    tables = [tracing.values_of(t.records[t.records["stage"] == b"overlap"]) for t in chosen]
    credits = [np.arange(len(table)) == 0 for table in tables]
    return train(np.vstack(tables), softmax_loss(credits, np.ones(len(tables))), 1e-4)


def fit_scores(trials: list[Trial]) -> dict[str, Classifier]:
    overlaps = {"overlap": fit_overlap(trials, False), "blind_overlap": fit_overlap(trials, True)}
    return {"match": fit_match(trials), **overlaps}


def fit_cloud(trials: list[Trial]) -> dict[str, Classifier]:
    chosen, features, right, weights = examples(trials, "cloud")
    tables = [_rivals(trial) for trial in chosen]
    # If the scan is of this model and the leader is wrong, one of its rivals is taken to be right.
    contested = [i for i, t in enumerate(chosen) if len(tables[i]) > 1 and not t.absent]
    credits = [(np.arange(len(tables[i])) == 0) == right[i] for i in contested]
    loss = softmax_loss(credits, weights[contested])
    fitted = {"cloud_rival": train(np.vstack([tables[i] for i in contested]), loss, 1e-4)}
    shares = np.array([1 / np.exp(fitted["cloud_rival"].logits(table)).sum() for table in tables])
    cautious = weights * np.where(right, 1, CAUTION)
    fitted["cloud"] = train(
        features, logistic_loss(right, cautious, shares), CLOUD_DECAY, hidden=True
    )
    return fitted


def fit_joining(trials: list[Trial]) -> dict[str, Classifier]:
    """Shelving is left to the rule for repeats. It would teach that detail is a bad sign."""
    others = [trial for trial in trials if not trial.set.startswith("shelving")]
    chosen, features, right, weights = examples(others, "joining")
    shares = np.array(
        [t.records["values"][t.records["stage"] == b"joining share"][-1, 0] for t in chosen]
    )
    sighted = features[:, feature_names("joining").index("JOINING_FREE_SPACE")] != 0
    cautious = weights * np.where(right, 1, CAUTION)
    return {
        name: train(features[rows], logistic_loss(right[rows], cautious[rows], shares[rows]), 1e-3)
        for name, rows in (("blind_joining", ~sighted), ("joining", sighted))
    }


def fit_probabilities(trials: list[Trial]) -> dict[str, Classifier]:
    return fit_cloud(trials) | fit_joining(trials)
