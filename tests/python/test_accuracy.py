"""Samples of the benchmark sets, with the floors that a change must not break."""

import csv

import datasets
import numpy as np
import pytest
import shapes
from accuracy import cloud_of, load_cases, run_dses
from covariance import chi_squares

import dses

# Set, cases, the share that must be right, and the verdict that most must get.
FLOORS = [
    ("views", 40, 0.97, "unique"),
    ("views-plates", 40, 0.95, "unique"),
    ("views-angles", 40, 0.95, "unique"),
    ("generated-45", 30, 0.96, None),
    ("can-color", 8, 1, "unique"),
    ("can-printed", 12, 0.9, None),
    ("can-shape", 8, 0, "ambiguous"),
    ("wrong-object", 20, 0, "no_match"),
    ("fog", 10, 0, "no_match"),
    ("machined-table", 30, 0.8, None),
    ("correct-generated", 20, 1, "unique"),
    ("modelnet2048-45", 200, 0.98, None),
    ("modelnet1024-45", 200, 0.98, None),
    ("modelnet2048-any", 528, 0.96, None),
    ("modelnet2048-disjoint", 100, 0.72, None),
    ("views-cad", 60, 0.96, None),
    ("bunny", 10, 1, "unique"),
    ("kitchen", 20, 1, "unique"),
    ("lmo", 7, 1, None),
    ("ycbv", 23, 0.9, None),
    ("strays-30", 10, 1, "unique"),
    ("strays-70", 10, 0.9, None),
    ("patch-15", 20, 0.9, None),
    ("uwa-clutter", 2, 1, None),
    ("correct-bunny", 30, 1, "unique"),
    ("correct-lmo", 30, 1, None),
    ("correct-lmo-scene", 30, 0.96, None),
]
# The percent that may be wrong yet `unique`, where a good fit can miss the bar by a degree or so.
NEAR_MISSES = {"modelnet2048-disjoint": 6, "machined-table": 10}


@pytest.mark.parametrize(("name", "count", "floor", "verdict"), FLOORS)
def test_accuracy_and_verdicts(name, count, floor, verdict):
    if name not in datasets.SETS:
        pytest.skip("needs real data: DSES_DATA is not set")
    outcomes = [(case, run_dses(case, threads=0)) for case in load_cases(name, 7, count)]
    right = np.array([case.accepts(result.transform, result.verdict) for case, result in outcomes])
    verdicts = np.array([result.verdict for _, result in outcomes])
    assert right.mean() >= floor
    slack = NEAR_MISSES.get(name, 1)
    assert ((verdicts == "unique") & ~right).sum() <= slack * count // 100
    assert verdict is None or (verdicts == verdict).mean() >= 0.8  # some sets get 9 in 10


def test_a_fit_so_loose_that_any_shape_would_do_is_no_match():
    verdicts = []
    for case in load_cases("wrong-object", 7, 80):
        points, result = case.source.points, run_dses(case, threads=0)
        radius = np.quantile(np.linalg.norm(points - points.mean(axis=0), axis=1), 0.9)
        verdicts += [result.verdict] * bool(result.noise > 0.047 * radius)
    assert len(verdicts) > 20
    assert set(verdicts) == {"no_match"}


@pytest.mark.parametrize("noise", [0.02, 0.05])
def test_a_noisy_scan_of_the_right_object_is_still_a_match(noise, rng):
    mesh = shapes.make("organic", 1)
    radius = np.linalg.norm(mesh.points.std(axis=0))
    for _ in range(5):
        scan = shapes.sample(mesh, 5000, rng, noise * radius).moved(shapes.random_pose(rng, 1))
        assert dses.register(scan.points, cloud_of(mesh)).verdict != "no_match"


def test_the_covariance_matches_the_scatter(rng):
    assert 3 < np.mean(chi_squares(shapes.make("bracket"), 0, 40, rng)) < 12  # 6 if exact


def test_distances_run_to_the_surface_of_a_mesh():
    square = shapes.Shape(
        np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0.0]]),
        None,
        np.array([[0, 1, 2], [0, 2, 3]]),
    )
    points = [[0.5, 0.3, 0.25], [0.2, 0.6, -1], [np.nan, 0, 0]]
    distances = dses.Target(cloud_of(square)).distances(points, shapes.euler_pose(shift=(0, 0, 1)))
    assert np.allclose(distances, [1.25, 0, np.nan], atol=1e-6, equal_nan=True)


def test_real_files_read_as_expected(command, data):
    with (data / "formats/expected.tsv").open() as file:
        rows = list(csv.reader(file, delimiter="\t"))[1:]
    assert rows
    for name, *expected in rows:
        info = command.json("info", data / "formats" / name)
        actual = [info["points"], info["dropped"], info["triangles"], *info["min"], *info["max"]]
        assert actual == pytest.approx(
            [float(value) for value in expected[:9]], rel=1e-7, abs=1e-12
        ), name


@pytest.mark.parametrize("count", [3, 4, 6, 10, 16, 17])
def test_a_handful_of_points_is_matched_point_to_point(count, rng):
    for _ in range(5):
        points, truth = rng.normal(size=(count, 3)), shapes.random_pose(rng, 1)
        result = dses.register(shapes.transformed(np.linalg.inv(truth), points), points)
        assert np.allclose(result.transform, truth, atol=1e-3)
        assert result.inlier_fraction == 1
