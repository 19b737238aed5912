"""Accuracy that the recorded outcomes do not cover."""

import csv

import numpy as np
import pytest
import shapes
from accuracy import cloud_of, load_cases, run_dses
from covariance import chi_squares

import dses


def test_a_wrong_object_is_no_match():
    verdicts = [run_dses(case, threads=0).verdict for case in load_cases("wrong-object", 7, 10)]
    assert "unique" not in verdicts and verdicts.count("no_match") > len(verdicts) / 2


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
