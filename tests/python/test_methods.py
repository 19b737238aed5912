"""`grid`, `brute` and the losses, against a few lines of NumPy."""

import itertools

import numpy as np
import pytest
from shapes import angle_between, euler_pose, transformed

import dses

STEP, SHIFT = 0.1, 0.05
LATTICE = {
    "rotation_step": STEP,
    "translation_step": SHIFT,
    "rotation_range": STEP,
    "translation_range": 2 * SHIFT,
    "pivot": (0, 0, 0),
    "refine": False,
}
ANGLES = STEP * np.array(list(itertools.product((-1, 0, 1), repeat=3)))
LOSSES = [
    ("sum", 1, 0.1),
    ("sum", 2, np.inf),
    ("sum", 0.5, 0.3),
    ("sum", 3.5, 0.08),
    ("sum", np.inf, np.inf),
    ("count", np.inf, 0.03),
    ("count", 1, 0.06),
    ("biweight", 2, 0.1),
]


def loss_of(pose, source, target, kind, norm, cut):
    nearest = np.linalg.norm(transformed(pose, source)[:, None] - target, norm, axis=2).min(axis=1)
    if kind == "sum":
        return np.minimum(nearest, cut).sum()
    return (
        (nearest > cut).sum()
        if kind == "count"
        else (1 - (1 - np.minimum(nearest / cut, 1) ** 2) ** 3).sum()
    )


def mode_of(angles, source, target):
    bins = np.round((target - transformed(euler_pose(angles), source)[:, None]) / SHIFT).reshape(
        -1, 3
    )
    bins, counts = np.unique(bins[(np.abs(bins) <= 2).all(axis=1)], axis=0, return_counts=True)
    return counts.max(), euler_pose(angles, bins[counts.argmax()] * SHIFT)


def random_pair(seed, noise=0.012):
    """No two points of a cloud are within a step in the maximum norm, under any rotation."""
    rng = np.random.default_rng(seed)
    target = (
        rng.permutation(list(np.ndindex(5, 5, 5)))[:60] - 2 + rng.uniform(-0.15, 0.15, (60, 3))
    ) * 0.2
    truth = euler_pose(rng.uniform(-STEP, STEP, 3), rng.uniform(-SHIFT, SHIFT, 3))
    return transformed(
        np.linalg.inv(truth), target[:40] + rng.uniform(-noise, noise, (40, 3))
    ), target


@pytest.mark.parametrize("method", ["cascade", "grid", "brute"])
@pytest.mark.parametrize(("kind", "norm", "cut"), LOSSES)
def test_the_reported_loss_is_the_definition(method, kind, norm, cut):
    source, target = random_pair(1)
    result = dses.register(
        source, target, method=method, loss=kind, norm=norm, truncation=cut, **LATTICE
    )
    assert result.loss == pytest.approx(
        loss_of(result.transform, source, target, kind, norm, cut), rel=1e-4
    )


@pytest.mark.parametrize("engine", ["cpu", "reference"])
@pytest.mark.parametrize("loss", LOSSES)
def test_brute_finds_the_least_loss_on_the_lattice(engine, loss):
    source, target = (points[:25] for points in random_pair(2))
    shifts = SHIFT * np.array(list(itertools.product((-1, 0, 1), repeat=3)))
    poses = np.array([euler_pose(a, t) for a in ANGLES for t in shifts])
    options = {
        **LATTICE,
        "translation_range": SHIFT,
        **dict(zip(("loss", "norm", "truncation"), loss)),
    }
    result = dses.register(source, target, method="brute", engine=engine, **options)
    assert result.loss == pytest.approx(
        min(loss_of(pose, source, target, *loss) for pose in poses), rel=1e-4
    )
    assert np.abs(poses - result.transform).max(axis=(1, 2)).min() < 1e-12


@pytest.mark.parametrize("keep", [0, 0.7, 1])
@pytest.mark.parametrize("seed", range(4))
def test_grid_is_algorithm_two(seed, keep):
    source, target = random_pair(seed)
    votes = [mode_of(angles, source, target) for angles in ANGLES]
    kept = [pose for count, pose in votes if count >= keep * max(vote[0] for vote in votes)]
    expected = min(kept, key=lambda pose: loss_of(pose, source, target, "sum", 1, 0.1))
    result = dses.register(source, target, method="grid", keep=keep, truncation=0.1, **LATTICE)
    assert np.allclose(result.transform, expected, atol=1e-12)


@pytest.mark.parametrize("rotation_range", [0, STEP], ids=["lemma", "theorem"])
@pytest.mark.parametrize("seed", range(10))
def test_the_mode_has_the_most_inliers_within_half_a_step(seed, rotation_range):
    options = {
        **LATTICE,
        "rotation_range": rotation_range,
        "loss": "count",
        "norm": np.inf,
        "truncation": SHIFT / 2,
        "keep": 1,
    }
    grid, brute = (
        dses.register(*random_pair(seed), method=m, **options) for m in ("grid", "brute")
    )
    assert grid.loss == brute.loss < 40


@pytest.mark.parametrize("refine", [False, True])
def test_truncated_l1_survives_outliers_that_defeat_l2(refine):
    rng = np.random.default_rng(0)
    target = rng.uniform(-0.5, 0.5, (60, 3))
    source = np.vstack([target[:20], rng.normal((2, 0, 0), 0.05, (30, 3))])
    options = {**LATTICE, "method": "brute", "refine": refine}
    assert np.allclose(
        dses.register(source, target, norm=1, truncation=0.05, **options).transform,
        np.eye(4),
        atol=1e-4,
    )
    assert not np.allclose(
        dses.register(source, target, norm=2, truncation=np.inf, **options).transform,
        np.eye(4),
        atol=0.04,
    )


def test_more_candidates_than_a_shortlist_are_all_rescored():
    """With three points every count ties, so only the loss of 35,937 rotations finds the last."""
    target, truth = np.array([[1, 0, 0], [0, 1.5, 0], [0, 0, 2.0]]), euler_pose((0.16, 0.16, 0.16))
    region = {"rotation_range": 0.16, "translation_range": 0, "pivot": (0, 0, 0)}
    result = dses.register(
        transformed(truth.T, target),
        target,
        method="grid",
        keep=0,
        refine=False,
        rotation_step=0.01,
        translation_step=1,
        truncation=1,
        **region,
    )
    assert np.allclose(result.transform, truth, atol=1e-12)


def test_the_full_one_degree_lattice_is_within_the_limits(pair):
    steps = {"rotation_step": np.radians(1), "translation_step": 0.002}
    assert dses.register(
        pair[0][:717], pair[1][:1024], method="grid", progress=lambda _: False, **steps
    ).cancelled


@pytest.mark.parametrize("method", ["grid", "brute"])
def test_automatic_steps_correct_a_prior(pair, method):
    initial = euler_pose((0.05, -0.08, 0.1), (0.004, 0, -0.005)) @ pair[2]
    result = dses.register(
        *pair[:2], method=method, initial=initial, rotation_range=0.2, translation_range=0.01
    )
    assert angle_between(result.transform, pair[2]) < 0.3
    assert result.verdict == "unique"
