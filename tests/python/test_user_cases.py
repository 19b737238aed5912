"""Inputs that go wrong in other libraries. Those about files are in test_files.py."""

import subprocess
import sys

import numpy as np
import pytest
import shapes
from accuracy import cloud_of
from shapes import angle_between, displacement, euler_angles, euler_pose, random_pose, transformed

import dses

inverse = np.linalg.inv


def assert_right(pose, truth, model, degrees=0.5):
    assert angle_between(pose, truth) < degrees
    assert displacement(model, truth, pose) < degrees / 100 * np.linalg.norm(np.ptp(model, axis=0))


def room(rng, rooms=1):
    """Floors with two walls and random furniture, 4 m square each."""
    parts = []
    for x, y in np.ndindex(rooms, rooms):
        walls = rng.uniform(0, 1, (9000, 3)) * (4, 4, 2)
        walls[:5000, 2] = walls[5000:7000, 0] = walls[7000:, 1] = 0
        parts.append(walls + (4 * x, 4 * y, 0))
        for _ in range(4):
            thing = (
                shapes.sample(shapes.make("machined", int(rng.integers(30)), 24), 900, rng).points
                * 9
            )
            place = *(rng.uniform(0.6, 3.4, 2) + (4 * x, 4 * y)), 0.45
            parts.append(transformed(euler_pose((0, 0, rng.uniform(0, 6)), place), thing))
    return np.vstack(parts)


def around(points, center, radius, rng):
    near = points[np.linalg.norm(points - center, axis=1) < radius]
    return near + rng.normal(0, 0.004, near.shape)


@pytest.mark.parametrize("axis", range(3))
def test_a_small_boss_tells_a_box_from_its_half_turns(axis, rng):
    box, camera = shapes.make("boss_box"), euler_pose((2.6, 0.45, 0.3))
    turn = euler_pose(np.pi * np.eye(3)[axis])
    scan = shapes.scan(box, camera, 0.0003, rng).moved(turn @ camera.T)
    result = dses.register(scan.points, cloud_of(box))
    assert_right(result.transform, turn.T, box.points)
    assert result.verdict == "unique"


def test_runs_and_thread_counts_give_the_same_bytes(pair):
    results = [dses.register(*pair[:2], threads=threads) for threads in (1, 2, 8) * 3]
    assert len({r.transform.tobytes() + r.covariance.tobytes() for r in results}) == 1


def test_sources_of_80_to_100_points_give_the_same_pose(pair, rng):
    scan, model, truth = rng.permutation(pair[0]), *pair[1:]
    for count in range(80, 101):
        assert_right(dses.register(scan[:count], model).transform, truth, model, 1.5)


@pytest.mark.parametrize("scale", [1000, 0.002])
def test_units_do_not_matter(pair, scale):
    metres, other = dses.register(*pair[:2]), dses.register(pair[0] * scale, pair[1] * scale)
    other.transform[:3, 3] /= scale
    assert_right(other.transform, metres.transform, pair[1], 0.02)
    assert other.verdict == metres.verdict == "unique"
    assert other.rmse / scale == pytest.approx(metres.rmse, rel=0.02)


def test_frames_do_not_matter(pair, rng):
    scan, model, truth = pair
    for _ in range(10):
        a, b = random_pose(rng, 50), random_pose(rng, 50)
        pose = dses.register(transformed(a, scan), transformed(b, model)).transform
        assert_right(inverse(b) @ pose @ a, truth, model, 0.3)


@pytest.mark.parametrize("scales", [(1000, 1), (1, 1000)])
@pytest.mark.parametrize("mesh", [False, True])
def test_mixed_units_are_named(pair, scales, mesh):
    part = shapes.make("bracket")
    target = (
        dses.Cloud(part.points * scales[1], None, part.triangles) if mesh else pair[1] * scales[1]
    )
    result = dses.register(pair[0] * scales[0], target)
    assert result.verdict == "no_match"
    assert "units probably differ" in result.explanation
    assert "1000" in result.explanation


def test_survey_coordinates_keep_their_accuracy(pair, command, tmp_path):
    scan, model, truth = pair
    offset = np.array([581500, 5284200, 400])
    np.save(tmp_path / "a.npy", scan + offset)
    np.save(tmp_path / "b.npy", model + offset)
    printed = command.run("register", tmp_path / "a.npy", tmp_path / "b.npy").stdout
    landed = transformed(np.loadtxt(printed.splitlines()[2:6]), scan + offset) - offset
    assert np.abs(landed - transformed(truth, scan)).max() < 0.0003


def test_sixteen_scan_lines(rng):
    part, camera = shapes.make("bracket"), euler_pose((2.3, 0.55, 0.9))
    scan, model = (
        shapes.scan(part, camera, 0.0002, rng, 400).points,
        shapes.sample(part, 50000, rng).points,
    )
    rows = np.unique(scan[:, 1].round(7))
    lines = scan[np.isin(scan[:, 1].round(7), rows[np.linspace(8, len(rows) - 9, 16).astype(int)])]
    assert_right(dses.register(lines, model).transform, camera.T, model)


def peak_mebibytes(script, *arguments):
    """What the registration adds to the peak memory of a fresh process."""
    prologue = "import sys, numpy as np, dses\nfrom pathlib import Path\n"
    prologue += (
        "peak = lambda: int(Path('/proc/self/status').read_text().split('VmHWM:')[1].split()[0])\n"
    )
    prologue += "a, b = map(np.load, sys.argv[1:]); before = peak()\n"
    code = f"import sys; sys.path[:0] = {sys.path!r}\n{prologue}{script}\nprint(peak() - before)"
    return int(subprocess.check_output([sys.executable, "-c", code, *arguments])) / 1024


def test_one_scan_in_a_large_map(rng, tmp_path):
    building, truth = room(rng, 5), random_pose(rng, 5)
    scan = transformed(inverse(truth), around(building, (13.8, 6, 0.5), 1.9, rng))
    pose = dses.register(scan, building).transform
    assert np.abs(transformed(pose, scan) - transformed(truth, scan)).max() < 0.02
    np.save(tmp_path / "a.npy", scan)
    np.save(tmp_path / "b.npy", building)
    assert peak_mebibytes("dses.register(a, b)", tmp_path / "a.npy", tmp_path / "b.npy") < 96


@pytest.mark.parametrize("mesh", [False, True])
def test_swapping_the_clouds_inverts_the_pose(pair, mesh):
    result = dses.register(cloud_of(shapes.make("bracket")) if mesh else pair[1], pair[0])
    assert_right(inverse(result.transform), pair[2], pair[1])
    assert result.verdict == "unique"


@pytest.mark.parametrize("diameters", [2, 10, 1000])
@pytest.mark.parametrize("which", [0, 1])
def test_far_strays_change_nothing(pair, rng, diameters, which):
    clouds = list(pair[:2])
    strays = rng.normal(size=(len(clouds[which]) // 100, 3))
    strays *= 0.16 * diameters / np.linalg.norm(strays, axis=1, keepdims=True)
    clouds[which] = np.vstack([strays + clouds[which].mean(axis=0), clouds[which]])
    result = dses.register(*clouds)
    assert_right(result.transform, pair[2], pair[1], 0.3)
    assert result.verdict == "unique"


@pytest.mark.parametrize("missing", [np.nan, 0])
def test_missing_returns_are_ignored(pair, rng, missing):
    scan = pair[0][: len(pair[0]) // 50 * 50].copy()
    scan[rng.random(len(scan)) < 0.3] = missing
    scan[::97, 1] = np.inf
    result = dses.register(scan.reshape(50, -1, 3), pair[1])
    assert_right(result.transform, pair[2], pair[1])
    assert result.source_skipped == (~np.isfinite(scan)).any(axis=1).sum()
    assert result.verdict == "unique"


def primitive(kind, count, rng):
    u, v = rng.uniform(-1, 1, (2, count))
    radius = np.sqrt(1 - v * v) if kind == "sphere" else 0.6
    ring = np.column_stack([radius * np.cos(np.pi * u), radius * np.sin(np.pi * u), v])
    return {"plane": np.column_stack([u, v, 0 * u]), "line": np.outer(u, (0, 0, 1))}.get(kind, ring)


@pytest.mark.parametrize("noise", [0, 0.003])
@pytest.mark.parametrize(
    ("kind", "turns", "slides"),
    [("plane", 1, 2), ("line", 1, 1), ("sphere", 3, 0), ("cylinder", 1, 1)],
)
def test_shapes_that_slide_are_ambiguous(kind, turns, slides, noise, rng):
    model, scan = primitive(kind, 6000, rng), primitive(kind, 3000, rng)
    scan = scan[scan[:, 1 if kind == "plane" else 2] < 0.4]
    result = dses.register(
        transformed(random_pose(rng, 1), scan + rng.normal(0, noise, scan.shape)), model
    )
    assert result.verdict == "ambiguous"
    assert np.isfinite([*result.transform.flat, *result.covariance.flat]).all()
    turning = np.linalg.norm(result.free_directions[:, :3], axis=1) > 0.5
    assert (turning.sum(), (~turning).sum()) == (turns, slides)
    if turns == 1:
        assert abs(result.free_directions[0, 2]) > 0.99
        assert "free to turn about the axis" in result.explanation


def test_the_wrong_object_and_noise_do_not_match(pair, rng):
    fog = rng.uniform(-0.06, 0.06, (2, 5000, 3))
    assert dses.register(pair[0], cloud_of(shapes.make("organic", 3))).verdict == "no_match"
    assert dses.register(fog[0], pair[1]).verdict == "no_match"
    assert dses.register(pair[0], fog[1]).verdict == "no_match"
    assert dses.register(fog[0], fog[1]).verdict == "no_match"


def test_one_fog_seldom_passes_for_another(rng):
    verdicts = [dses.register(*rng.uniform(-1, 1, (2, 5000, 3))).verdict for _ in range(12)]
    assert verdicts.count("no_match") >= 11
    assert "unique" not in verdicts


def test_a_mug_is_ambiguous_only_while_its_handle_is_hidden(rng):
    mug = shapes.make("mug")
    behind, beside = euler_pose((0, -np.pi / 2 - 0.2, 0)), euler_pose((2.1, 0, 0))
    assert (
        dses.register(shapes.scan(mug, behind, 0.0003, rng).points, cloud_of(mug)).verdict
        == "ambiguous"
    )
    result = dses.register(shapes.scan(mug, beside, 0.0003, rng).points, cloud_of(mug))
    assert result.verdict == "unique"
    assert_right(result.transform, beside.T, mug.points, 1)


def table_scene(rng, *things):
    camera = euler_pose((2.6, 0.2, 0.4), (0, 0, 0.8))
    scene = shapes.combined(shapes.make("table").moved(euler_pose(shift=(0, 0, -0.03))), *things)
    return shapes.scan(scene, camera, 0.0004, rng, 330).points, camera


def test_a_part_on_a_table_among_others(rng):
    part, place = shapes.make("bracket"), euler_pose((0, 0, 1), (0.03, 0.01, -0.016))
    others = [
        shapes.make(kind, 5).moved(euler_pose(shift=at))
        for kind, at in (
            ("mug", (-0.13, 0.08, 0.024)),
            ("machined", (0.15, -0.1, 0)),
            ("organic", (-0.1, -0.09, 0.02)),
        )
    ]
    scan, camera = table_scene(rng, part.moved(place), *others)
    result = dses.register(scan, cloud_of(part))
    assert_right(result.transform, inverse(camera @ place), part.points)
    assert result.verdict != "no_match"


def test_three_instances_give_three_poses(rng):
    part = shapes.make("bracket")
    places = [
        euler_pose((0.1 * i, 0, 2 * i), (0.14 * (i - 1), 0.05 * (-1) ** i, -0.01)) for i in range(3)
    ]
    scan, camera = table_scene(rng, *(part.moved(place) for place in places))
    result = dses.register(scan, cloud_of(part), poses=3)
    assert (len(result.poses), result.verdict) == (3, "ambiguous")
    for place in places:
        assert (
            min(displacement(part.points, inverse(camera @ place), pose) for pose in result.poses)
            < 0.001
        )


def test_the_twins_of_a_symmetric_shape_are_listed(rng):
    half = shapes.sample(shapes.make("organic", 1), 6000, rng).points + (0.05, 0, 0)
    model = np.vstack([half, half * (-1, -1, 1)])
    result = dses.register(model[::5] + rng.normal(0, 0.0003, (2400, 3)), model, poses=2)
    assert result.verdict == "ambiguous"
    assert angle_between(*result.poses) > 179


@pytest.mark.parametrize("method", ["cascade", "grid"])
def test_yaw_only_leaves_roll_and_pitch_exactly_zero(rng, method):
    model, truth = room(rng), euler_pose((0, 0, np.radians(137)), (1, 2, 0.3))
    scan = transformed(inverse(truth), around(model, (1.5, 1.5, 0.5), 2.2, rng))
    pose = dses.register(scan, model, rotation_range=(0, 0, np.pi), method=method).transform
    assert pose[2, :3].tolist() == pose[:3, 2].tolist() == [0, 0, 1]
    assert_right(pose, truth, model, 0.2)


@pytest.mark.parametrize("yaw", [6, 25])
def test_a_corner_stays_inside_its_bound(rng, yaw):
    walls = rng.uniform(0, 2, (8000, 3))
    walls[:4000, 0] = walls[4000:, 1] = 0
    scan = transformed(euler_pose((0, 0, np.radians(yaw))), around(walls, (0, 0, 1), 0.9, rng))
    result = dses.register(
        scan, walls, rotation_range=np.radians(10), translation_range=0.3, pivot=(0, 0, 1)
    )
    assert np.abs(euler_angles(result.transform)).max() <= np.radians(10)
    assert np.abs(transformed(result.transform, np.array([0, 0, 1])) - (0, 0, 1)).max() <= 0.3
    assert (
        result.on_edge
        if yaw > 10
        else abs(np.degrees(euler_angles(result.transform)[2]) + yaw) < 0.2
    )


@pytest.mark.parametrize("yaw", [179, -179])
@pytest.mark.parametrize("options", [{}, {"method": "grid", "rotation_step": 0.2}])
def test_a_prior_across_the_half_turn_with_a_narrow_range(pair, yaw, options):
    truth, prior = euler_pose((0, 0, np.radians(-yaw))), euler_pose((0, 0, np.radians(yaw)))
    scan = transformed(truth.T @ pair[2], pair[0])
    result = dses.register(scan, pair[1], initial=prior, rotation_range=np.radians(3), **options)
    assert_right(result.transform, truth, pair[1])


@pytest.mark.parametrize("shift", [0, 0.0037])
@pytest.mark.parametrize("count", [8, 60, 8000])
def test_identical_clouds_align_far_below_a_cell(pair, shift, count):
    result = dses.register(pair[1][:count] - shift, pair[1][:count])
    assert np.abs(result.transform - euler_pose(shift=(shift,) * 3)).max() < 1e-5


@pytest.mark.parametrize("count", [30_000, 300_000, 3_000_000])
def test_memory_grows_linearly(count, rng, tmp_path):
    part, truth = shapes.make("bracket"), random_pose(rng, 1)
    scan, model = (shapes.sample(part, count, rng, noise).points for noise in (0.0002, 0))
    np.save(tmp_path / "a.npy", transformed(inverse(truth), scan[scan[:, 0] < 0.02]))
    np.save(tmp_path / "b.npy", model)
    check = f"assert np.abs(dses.register(a, b).transform - {truth.tolist()}).max() < 0.005"
    assert peak_mebibytes(check, tmp_path / "a.npy", tmp_path / "b.npy") < 16 + count * 100 / 2**20


def test_distant_clusters_are_answered_or_refused_by_name(pair):
    model = np.vstack([pair[1], pair[1] * (1, 1, -1) + 1000])
    assert_right(dses.register(pair[0], model).transform, pair[2], pair[1], 1)
    with pytest.raises(dses.LimitError, match=r"histogram would have .* limit"):
        dses.register(pair[0], model, method="grid", rotation_step=0.1, translation_step=0.001)


@pytest.mark.parametrize("method", ["grid", "brute"])
@pytest.mark.parametrize("translation_step", [0.002, 0.00001])
def test_a_deadline_ends_a_hopeless_lattice(pair, method, translation_step):
    steps = {"rotation_step": 1e-6, "translation_step": translation_step}
    result = dses.register(*pair[:2], initial=pair[2], method=method, timeout_ms=100, **steps)
    assert (result.timed_out, result.verdict) == (True, "ambiguous")
    assert angle_between(result.transform, pair[2]) < 30


def test_the_convention_is_source_to_target_and_row_major(pair, command, tmp_path):
    truth = euler_pose((0, 0, 0.5), (1, 2, 3))
    scan = transformed(inverse(truth), pair[1][:3000])
    np.save(tmp_path / "a.npy", scan)
    np.save(tmp_path / "b.npy", pair[1])
    paths = tmp_path / "a.npy", tmp_path / "b.npy"
    from_c = subprocess.check_output([shapes.BUILD / "examples/files", *paths], text=True)
    for pose in (
        dses.register(scan, pair[1]).transform,
        command.json("register", *paths)["transform"],
        np.loadtxt(from_c.splitlines()[1:]),
    ):
        assert np.allclose(pose, truth, atol=1e-4)


@pytest.mark.parametrize("flatten", [(1, 1, -1), (1, 1, 0)])
def test_mirrored_and_planar_inputs_give_proper_rotations(pair, flatten):
    for pose in dses.register(pair[1] * flatten, pair[1] * np.abs(flatten), poses=4).poses:
        assert np.allclose(pose[:3, :3] @ pose[:3, :3].T, np.eye(3), atol=1e-12)
        assert np.linalg.det(pose) == pytest.approx(1)
