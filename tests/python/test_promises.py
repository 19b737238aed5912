"""Promises of dses.h about poses and their figures. test_contract.py maps each to its test."""

import json
import re
import subprocess
import time

import numpy as np
import pytest
import shapes
from accuracy import cloud_of
from scipy.spatial import cKDTree
from shapes import angle_between, euler_pose, transformed
from solids import Terrace, oblong, terraced

import dses

PART = shapes.make("organic", 5)
RADIUS = np.linalg.norm(PART.points - PART.points.mean(axis=0), axis=1).max()


@pytest.fixture
def clouds(rng):
    """Over half of a part, where it lies on the whole."""
    scan = shapes.sample(PART, 1200, rng).points
    return scan[scan[:, 2] > np.quantile(scan[:, 2], 0.4)], shapes.sample(PART, 6000, rng).points


@pytest.mark.parametrize("method", ["cascade", "grid", "brute"])
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("pivot", {"pivot": (1e39, 1e39, 0), "rotation_range": 0.1, "translation_range": 1}),
        ("pivot", {"pivot": (1e99, 0, 0), "rotation_range": 0.1}),
        ("step", {"rotation_step": 1, "translation_step": 1.7e308, "translation_range": 0.01}),
        ("step", {"rotation_step": 1.7e308, "translation_step": 5e-324}),
        ("initial", {"initial": euler_pose(shift=(1e90, 0, 0))}),
    ],
)
def test_an_extreme_parameter_gives_a_pose_or_is_named(clouds, method, name, options):
    try:
        pose = dses.register(*clouds, method=method, timeout_ms=50, **options).transform
    except (dses.ArgumentError, dses.LimitError) as error:
        assert name in str(error)
    else:
        assert np.isfinite(pose).all()


@pytest.mark.parametrize("method", ["cascade", "grid"])
@pytest.mark.parametrize("radii", [3, 30, 300, 1e5])
@pytest.mark.parametrize("shift_radii", [0, 0.1, 20])
def test_the_truth_is_found_about_a_far_pivot(clouds, rng, method, radii, shift_radii):
    pivot, reach = radii * RADIUS * np.array([0.6, -0.8, 0]), shift_radii * RADIUS
    truth = euler_pose(rng.uniform(-0.08, 0.08, 3), pivot + rng.uniform(-0.8, 0.8, 3) * reach)
    truth = truth @ euler_pose(shift=-pivot)
    scan = transformed(np.linalg.inv(truth), clouds[0])
    region = {"pivot": pivot, "rotation_range": 0.1, "translation_range": reach}
    result = dses.register(scan, clouds[1], method=method, **region)
    assert np.abs(transformed(result.transform, scan) - clouds[0]).max() < 0.02 * RADIUS


def test_the_pivot_defaults_to_the_middle_of_the_smaller_cloud(clouds):
    turned = transformed(euler_pose((0, 0, 0.3), (1, 2, 3)), clouds[0])
    start = euler_pose(shift=clouds[0].mean(axis=0) - turned.mean(axis=0))
    result = dses.register(turned, clouds[1], initial=start, translation_range=0)
    moved = transformed(result.transform, turned).mean(axis=0) - clouds[0].mean(axis=0)
    assert np.linalg.norm(moved) < 0.03 * RADIUS
    assert angle_between(result.transform, euler_pose((0, 0, -0.3))) < 3


def test_rounding_is_removed_from_the_initial_pose(clouds):
    exact = euler_pose((0.3, 0.4, 0.5))
    pose = dses.register(*clouds, initial=exact.round(2), rotation_range=0).transform
    assert np.allclose(pose[:3, :3] @ pose[:3, :3].T, np.eye(3), atol=1e-12)
    assert angle_between(pose, exact) < 0.5


@pytest.mark.parametrize("norm", [2, 3, 0.5])
def test_the_deadline_holds_under_any_norm(rng, norm):
    """A promise, not a speed: the bar is of CPU time, and several times the stated slack."""
    target = dses.Target(shapes.sample(PART, 100_000, rng).points)
    scan = 1.5 * shapes.sample(shapes.make("organic", 6), 5000, rng).points
    for ms in (30, 10, 0):
        start = time.thread_time()
        result = dses.register(scan, target, timeout_ms=ms, threads=1, norm=norm, truncation=np.inf)
        assert time.thread_time() - start < 0.14 + ms / 1000
    assert (result.timed_out, result.verdict) == (True, "ambiguous")


@pytest.mark.parametrize("thickness", [1, 0.002])
def test_distances_to_a_mesh_are_exact(rng, thickness):
    target = dses.Target(cloud_of(terraced([Terrace(oblong(0, 0, 1, 1), 0, thickness)], 1)))
    below = rng.uniform(0, 0.1, 3000) * (np.arange(3000) % 2)
    points = np.column_stack([rng.random((3000, 2)), -below])
    assert np.allclose(target.distances(points, np.eye(4)), below, rtol=0, atol=1e-6)
    locked = {"rotation_range": 0, "translation_range": 0}
    result = dses.register(points, target, loss="sum", norm=2, truncation=1, **locked)
    assert result.loss == pytest.approx(below.sum(), rel=1e-5)
    assert result.rmse == pytest.approx(np.sqrt(np.mean(below**2)), rel=1e-5)


def true_share(scan, model, result):
    gaps = cKDTree(model).query(transformed(result.transform, scan))[0]
    return np.mean(gaps <= result.inlier_distance)


@pytest.mark.parametrize("repeats", [1, 2, 6, "of one stray"])
def test_the_inlier_fraction_counts_repeated_points(clouds, repeats):
    scan, model = clouds
    zeros = np.full((2000, 3), 1.5 * RADIUS)
    scan = np.vstack([scan, zeros]) if isinstance(repeats, str) else np.repeat(scan, repeats, 0)
    result = dses.register(scan, model)
    assert result.inlier_fraction == pytest.approx(true_share(scan, model, result), abs=0.04)


def test_the_inlier_fraction_counts_points_that_a_prior_sets_aside(clouds):
    scan, model = 1.2 * clouds[1], clouds[1][:100]
    result = dses.register(scan, model, rotation_range=0, translation_range=0, effort="fast")
    assert result.inlier_fraction == pytest.approx(true_share(scan, model, result), abs=0.04)


@pytest.mark.parametrize("kind", ["plate", "grid", "scene"])
def test_the_order_of_the_points_changes_nothing(clouds, rng, kind):
    plate = terraced([Terrace(oblong(0, 0, 0.56, 0.72), 0, 0.02)], 1)
    scan, model = (
        shapes.sample(plate, n, rng, noise).points for n, noise in ((2500, 0.002), (8000, 0))
    )
    scan = scan[scan @ [1, 0.6, 0] < 0.55]
    if kind == "grid":  # many points are equally far from their mean
        model = np.indices((30, 30, 2)).reshape(3, -1).T * [1.0, 1, 5]
        scan = model[model[:, 0] < 20]
    if kind == "scene":
        floor = rng.uniform(-3, 3, (3000, 3)) * [RADIUS, RADIUS, 0] - [0, 0, RADIUS]
        scan, model = np.vstack([clouds[0], floor]), clouds[1]
    first, *others = (
        dses.register(rng.permutation(scan), rng.permutation(model)) for _ in range(4)
    )
    assert kind == "scene" or first.verdict != "unique"
    for other in others:
        assert other.verdict == first.verdict
        assert np.array_equal(other.transform, first.transform)


@pytest.mark.parametrize("seed", range(6))
def test_poses_are_distinct_and_after_the_first_in_order(clouds, seed):
    rng = np.random.default_rng(seed)
    floor = rng.uniform(-3, 3, (700, 3)) * [RADIUS, RADIUS, 0] - [0, 0, RADIUS]
    result = dses.register(np.vstack([clouds[0], floor]), clouds[1], poses=8, effort="fast")
    assert np.array_equal(result.poses[0], result.transform) and len(result.poses) > 1
    assert np.all(np.diff(result.pose_losses[1:]) >= 0)
    for i, pose in enumerate(result.poses):
        assert all(
            shapes.displacement(clouds[1], pose, p) > 0.03 * RADIUS for p in result.poses[:i]
        )


@pytest.mark.parametrize("seed", range(6))
def test_a_named_loss_puts_the_least_first(clouds, seed):
    other = shapes.sample(
        shapes.make("organic", 10 + seed), 700, np.random.default_rng(seed)
    ).points
    result = dses.register(other, clouds[1], poses=8, loss="sum", effort="fast")
    assert result.pose_losses[0] == result.pose_losses.min()


@pytest.mark.parametrize("away", [0, 50])
def test_the_covariance_is_zero_along_locked_axes(clouds, away):
    ranges = {"rotation_range": 0, "translation_range": (0.01, 0.01, 0)}
    result = dses.register(clouds[0] + away, clouds[1], **ranges)
    assert np.array_equal(result.covariance.any(axis=0), [0, 0, 0, 1, 1, 0])
    assert (result.verdict == "no_match") == bool(away) == (result.noise == 0)


def test_locked_axes_hold_the_covariance_when_the_source_is_the_fuller_cloud(clouds):
    patch = clouds[0][clouds[0][:, 0] > np.quantile(clouds[0][:, 0], 0.6)]
    result = dses.register(clouds[1], patch, rotation_range=(0, 0, 3))
    assert np.array_equal(result.covariance.any(axis=0), [0, 0, 1, 1, 1, 1])


def test_the_centre_the_coverage_and_the_edge(clouds):
    result = dses.register(clouds[0] + 0.01, clouds[1])
    assert np.allclose(result.center, clouds[0].mean(axis=0), atol=0.05 * RADIUS)
    assert result.coverage == pytest.approx(0.6, abs=0.12)
    assert not result.on_edge
    ranges = {"rotation_range": 0, "translation_range": 0.002}
    assert dses.register(clouds[0] + 0.003, clouds[1], **ranges).on_edge
    assert not dses.register(*clouds, rotation_range=0, translation_range=0).on_edge


def test_free_directions_are_motions_about_the_centre(rng):
    turns, heights = rng.uniform(0, 2 * np.pi, 6000), rng.uniform(-1, 1, 6000)
    tube = np.column_stack([np.cos(turns) + 5, np.sin(turns), heights])
    scan = tube[::2][((heights > 0) & (turns < 3))[::2]]
    result = dses.register(scan + rng.normal(0, 0.002, scan.shape), tube[1::2])
    assert len(result.free_directions) == 2
    for motion in result.free_directions:
        assert np.linalg.norm(motion[:3] if motion[:3].any() else motion[3:]) == pytest.approx(1)
        speeds = np.cross(motion[:3], tube - result.center) + motion[3:]
        assert np.abs(np.sum(speeds * (tube - [5, 0, 0]) * [1, 1, 0], axis=1)).max() < 0.05
    assert result.covariance.max() > 1


def test_points_that_are_not_finite_are_counted(clouds):
    scan, model = (np.vstack([c, np.full((n, 3), np.nan)]) for c, n in zip(clouds, (3, 5)))
    result = dses.register(scan, model)
    assert (result.source_skipped, result.target_skipped) == (3, 5)


def test_the_library_has_no_global_state_and_cannot_print_or_abort():
    table = subprocess.check_output(
        ["objdump", "-t", *shapes.BUILD.glob("lib/lib[ck]*.a")], text=True
    )
    assert "dses_register" in table
    assert re.findall(r" O (?:\.t?bss|\.t?data(?:\.rel(?:\.local)?)?|\*COM\*)\s.*", table) == []
    assert (
        re.findall(r"\*UND\*.*\s_*(v?f?printf|f?puts|f?write|perror|abort|exit|assert\w*)\n", table)
        == []
    )


def test_the_soname_has_the_major_version():
    assert (shapes.BUILD / f"lib/libdses.so.{dses.__version__.split('.')[0]}").exists()


def test_a_pipe_and_an_empty_cloud_are_read(command):
    piped = subprocess.run(
        [command.path, "info", "/dev/stdin", "--json"],
        input="OFF\n0 0 0\n",
        capture_output=True,
        text=True,
        check=True,
    )
    assert (
        json.loads(piped.stdout).items()
        >= {"format": "off", "points": 0, "min": [None] * 3}.items()
    )


def test_distances_to_a_cloud_are_to_its_nearest_point(clouds):
    pose, scan = euler_pose((0.1, 0.2, 0.3), (0.01, 0, 0)), np.vstack([clouds[0], [np.inf, 0, 0]])
    found = dses.Target(clouds[1]).distances(scan, pose)
    assert np.allclose(
        found[:-1], cKDTree(clouds[1]).query(transformed(pose, clouds[0]))[0], atol=1e-7
    )
    assert np.isnan(found[-1])
