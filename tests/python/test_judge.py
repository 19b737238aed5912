"""Machined parts, and what a caller can say about them: tolerance, offset, viewpoints and units."""

import machined
import numpy as np
import pytest
import shapes
from accuracy import cloud_of, run_dses
from cases import diameter
from shapes import Shape, angle_between, euler_pose, random_pose, transformed
from solids import Terrace, oblong, terraced

import dses


def error_of(result, case):
    """The scan's largest displacement, as a share of the model's diameter."""
    found, true = (transformed(pose, case.source.points) for pose in (result.transform, case.truth))
    return np.linalg.norm(found - true, axis=1).max() / diameter(case.target)


def register(case, **options):
    return dses.register(case.source.points, cloud_of(case.target), **options)


@pytest.fixture
def block(rng):
    return machined.seen(machined.clamp_block)(rng)


@pytest.mark.parametrize("kind", range(len(machined.ONE_ANSWER)))
def test_a_machined_part_is_placed(kind, rng):
    for _ in range(3):
        case = machined.ONE_ANSWER[kind](rng)
        result = run_dses(case, threads=0)
        assert case.is_right(result.transform), case.name
        assert result.verdict != "no_match"
        assert (result.verdict == "unique") == (result.confidence >= 0.9 and not result.symmetric)


def open_box(mesh, _rng):
    corners = mesh.points[mesh.triangles]
    return mesh.triangles[corners[:, :, 2].max(axis=1) > mesh.points[:, 2].min()]


def flipped(mesh, rng):
    return np.where(
        rng.random((len(mesh.triangles), 1)) < 0.5, mesh.triangles[:, ::-1], mesh.triangles
    )


def repeated(mesh, rng):
    return np.vstack([mesh.triangles, *[rng.permutation(mesh.triangles)[:200]] * 5])


def without_area(mesh, _rng):
    return np.vstack([mesh.triangles, mesh.triangles[:, [0, 1, 1]], mesh.triangles[:, [2, 2, 2]]])


@pytest.mark.parametrize("damage", [open_box, flipped, repeated, without_area])
def test_damaged_triangles_do_not_move_the_pose(block, damage, rng):
    clean = register(block)
    block.target = Shape(block.target.points, None, damage(block.target, rng))
    result = register(block)
    assert result.verdict == "unique"
    assert angle_between(result.transform, clean.transform) < 0.02
    assert error_of(result, block) < 0.0005


def test_slivers_and_a_solid_inside_do_not_move_the_pose(block):
    mesh = block.target
    a, b, c = mesh.triangles.T
    new = len(mesh.points) + np.arange(len(a))
    near_edge = 0.4999 * (mesh.points[a] + mesh.points[b]) + 0.0002 * mesh.points[c]
    fans = np.vstack([np.column_stack([p, q, new]) for p, q in ((a, b), (b, c), (c, a))])
    inside = terraced([Terrace(oblong(5, 5, 40, 40), 2, 17)], 10)
    block.target = shapes.combined(Shape(np.vstack([mesh.points, near_edge]), None, fans), inside)
    result = register(block)
    assert result.verdict == "unique"
    assert error_of(result, block) < 0.0005


def test_the_noise_and_the_misfits_are_measured(rng):
    mesh = machined.clamp_block(rng)
    scan = shapes.sample(mesh, 20000, rng, 0.1).points
    clean = dses.register(scan, cloud_of(mesh))
    assert clean.noise == pytest.approx(0.1, rel=0.2)
    assert clean.misfit_fraction < 0.005
    assert clean.confidence > 0.98
    top = scan[:, 0] > np.quantile(scan[:, 0], 0.75)
    scan[top] += (12, 9, 25)
    result = dses.register(scan, cloud_of(mesh))
    assert np.abs(result.transform - np.eye(4)).max() < 0.1
    assert result.misfit_fraction == pytest.approx(0.25, abs=0.04)
    assert "a quarter of the scan is off the model" in result.explanation


def test_a_tolerance_forgives_a_dent(rng):
    case = machined.dented(rng)
    strict, lenient = register(case), register(case, tolerance=2.5)
    assert strict.misfit_fraction > 0.01
    assert lenient.misfit_fraction < 0.001
    assert case.is_right(lenient.transform)


@pytest.mark.parametrize("offset", [None, 2.5])
def test_a_blank_is_centred(offset):
    part, cast = (machined.clamp_block(np.random.default_rng(3), stock) for stock in (0, 2.5))
    rng = np.random.default_rng(0)
    case = machined.posed("blank", machined.all_round(cast, rng), part, rng)
    result = register(case, offset=offset)
    assert result.verdict == "unique"
    assert error_of(result, case) < 0.002
    assert ("lies 2.5" in result.explanation or "lies 2.49" in result.explanation) == (not offset)


def test_an_offset_places_a_blank_that_is_seen_from_one_side(rng):
    part, cast = (machined.clamp_block(np.random.default_rng(3), stock) for stock in (0, 2.5))
    cases = [machined.posed("blank", machined.view_of(cast, rng), part, rng) for _ in range(40)]
    results = [register(case, offset=2.5) for case in cases]
    right = [error_of(result, case) < 0.003 for result, case in zip(results, cases)]
    assert sum(right) >= 16  # 57 in 100 are
    confidences = np.array([result.confidence for result in results])
    assert np.mean(confidences[right]) > 0.5
    assert not (confidences[np.logical_not(right)] >= 0.9).any()


def test_a_mirrored_part_is_named(rng):
    result = run_dses(machined.mirrored(rng))
    assert (result.verdict, result.confidence) == ("no_match", 0)
    assert "mirror image" in result.explanation


@pytest.mark.parametrize(
    ("unit", "millimetres", "name"), [("in", 25.4, "inches"), ("m", 1000, "metres")]
)
def test_other_units_are_suspected_and_can_be_named(block, unit, millimetres, name):
    assert dses.unit_ratio(unit, "mm") == millimetres
    scan, model = block.source.points / millimetres, cloud_of(block.target)
    unnamed = dses.register(scan, model)
    assert unnamed.verdict == "no_match"
    assert f"the scan may be in {name} and the model in millimetres" in unnamed.explanation
    named = dses.register(scan, model, source_unit=unit, target_unit="mm")
    assert named.verdict == "unique"
    assert error_of(named, block) < 0.0005
    assert named.noise == pytest.approx(register(block).noise, rel=0.1)


def test_a_viewpoint_tells_the_faces_of_a_sheet_apart(rng):
    sheet = terraced([Terrace(oblong(0, 0, 120, 70), 0, 1.5)], 10)
    for _ in range(8):
        scan = rng.uniform((0, 0, 0), (120, 70, 0), (8000, 3)) + rng.normal(0, 0.03, (8000, 3))
        placed = transformed(random_pose(rng, 100), np.vstack([scan, (60, 35, 400)]))
        result = dses.register(placed[:-1], cloud_of(sheet), viewpoint=placed[-1])
        heights = transformed(result.transform, placed)[:, 2] - 0.75
        assert heights[:-1].mean() == pytest.approx(0.75 * np.sign(heights[-1]), abs=0.02)


def test_a_pose_that_the_sensor_could_not_have_seen_is_not_trusted(block):
    above, below = transformed(
        np.linalg.inv(block.truth), np.array([[50.0, 30, 900], [50, 30, -900]])
    )
    assert block.is_right(register(block, viewpoint=above).transform)
    assert register(block, viewpoint=below).confidence < 0.5


def test_two_scans_are_joined_with_their_viewpoints(rng):
    part = shapes.make("bracket")
    cameras = [euler_pose((2.3, 0.55, 0.9 + turn), (0, 0, 0.6)) for turn in (0, 0.25)]
    source, target = (shapes.scan(part, camera, 0.0002, rng).points for camera in cameras)
    result = dses.register(source, target, viewpoint=(0, 0, 0), target_viewpoint=(0, 0, 0))
    assert result.verdict != "no_match"
    assert angle_between(result.transform, cameras[1] @ np.linalg.inv(cameras[0])) < 1


def test_symmetry_leaves_a_pose_ambiguous_but_trusted(rng):
    box = terraced([Terrace(oblong(0, 0, 90, 60), 0, 35)], 10)
    result = dses.register(machined.all_round(box, rng).points, cloud_of(box))
    assert (result.verdict, result.symmetric) == ("ambiguous", True)
    assert result.confidence > 0.9


def test_one_small_pin_is_not_taken_for_an_exact_symmetry(rng):
    plate = Terrace(oblong(0, 0, 90, 60), 0, 35)
    box = terraced([plate, Terrace(oblong(30, 15, 2.5, 2.5), 35, 37)], 10)
    scan = shapes.sample(box, 60000, rng).points + rng.normal(0, 0.02, (60000, 3))
    for _ in range(4):
        truth = random_pose(rng)
        result = dses.register(transformed(np.linalg.inv(truth), scan), cloud_of(box))
        assert result.verdict == "unique" and angle_between(result.transform, truth) < 0.1


def test_a_hidden_feature_is_no_symmetry(rng):
    mug = shapes.make("mug")
    behind = shapes.scan(mug, euler_pose((0, -np.pi / 2 - 0.2, 0)), 0.0003, rng)
    result = dses.register(behind.points, cloud_of(mug))
    assert (result.verdict, result.symmetric) == ("ambiguous", False)
    assert result.confidence < 0.6


@pytest.mark.parametrize(
    ("options", "name"),
    [
        ({"tolerance": -1}, "tolerance"),
        ({"tolerance": np.inf}, "tolerance"),
        ({"tolerance": 1e4}, "tolerance"),
        ({"offset": -np.inf}, "offset"),
        ({"offset": 1e300}, "offset"),
        ({"viewpoint": (0, np.nan, 0)}, "viewpoint"),
        ({"viewpoint": (0, 0)}, "viewpoint"),
        ({"target_viewpoint": (np.inf, 0, 0)}, "target_viewpoint"),
        ({"source_unit": "mm"}, "target_unit"),
        ({"source_unit": "yd", "target_unit": "mm"}, "source_unit"),
    ],
)
def test_a_senseless_option_is_refused_by_name(block, options, name):
    with pytest.raises(dses.ArgumentError, match=name):
        register(block, **options)


def test_the_command_converts_units_in_every_output(block, command, tmp_path):
    paths = tmp_path / "scan.npy", tmp_path / "model.npy"
    np.save(paths[0], block.source.points / 25.4)
    np.save(paths[1], shapes.sample(block.target, 60000, np.random.default_rng(0)).points)
    units = "--source-unit", "in", "--target-unit", "mm"
    outputs = "-o", tmp_path / "out.ply", "--preview", tmp_path / "out.png"
    result = command.json("register", *paths, *units, *outputs, "--tolerance", 0.1)
    assert block.is_right(np.array(result["transform"]))
    assert result["confidence"] > 0.9 and result["symmetric"] is False
    assert 0 < result["noise"] < 0.5 and result["misfit_fraction"] < 0.02
    aligned = transformed(block.truth, block.source.points)
    assert command.json("info", outputs[1])["max"] == pytest.approx(aligned.max(axis=0), abs=0.3)
    assert "--target-unit" in command.error("register", *paths, *units[:2])
    assert "um, mm, cm, m, in, ft" in command.error("register", *paths, "--source-unit", "yd")
    assert "--viewpoint" in command.error("register", *paths, "--viewpoint", "1,2")
    assert "offset" in command.error("register", *paths, "--offset", "-1e6")


@pytest.mark.parametrize(
    "text",
    [
        "1.5,2\n3,4\n",
        "1.5 , 2\r\n3 , 4\r\n",
        "1.5\t2\n3\t4\n",
        "1,5;2\n3;4\n",
        "1,5 2,0\n3,0 4,0\n",
        "x,y\n1.5,2\n3,4\n",
        "y [m],x [m]\n2,1.5\n4,3\n",
        "# x y\n1.5 2\n3 4\n",
    ],
)
def test_two_columns_are_points_in_a_plane(text, command, tmp_path):
    (tmp_path / "plan.csv").write_text(text)
    info = command.json("info", tmp_path / "plan.csv")
    assert (info["points"], info["min"], info["max"]) == (2, [1.5, 2, 0], [3, 4, 0])
    assert "no z column" in command.run("info", tmp_path / "plan.csv").stderr


def test_a_row_that_lacks_its_z_is_still_an_error(command, tmp_path):
    for text in "1 2 3\n4 5\n", "4 5\n1 2 3\n", "x,y\nlost,5\n1,2\n":
        (tmp_path / "cut.xyz").write_text(text)
        assert "line 2" in command.error("info", tmp_path / "cut.xyz")


def test_files_from_users(command, data):
    def run(*names):
        return command.json("register", *(data / "parts" / name for name in names), "--threads", 1)

    planar = np.array(run("2D_oneBox.csv", "2D_twoBoxes.csv")["transform"])
    assert angle_between(planar, euler_pose((0, 0, np.radians(9.07)))) < 0.5
    for tube in "shape2_45deg_filtered.pcd", "shape2_60deg_filtered.pcd":
        result = run(tube, "shape2.ply")
        assert result["verdict"] != "no_match" and not result["free_directions"]
    other = run("shape3_60deg_2large_filtered.pcd", "shape3.ply")
    assert other["verdict"] != "unique" and "of the scan is off the model" in other["explanation"]
    assert run("table_8in10in_tee_x4y24_45.pcd", "8in10in_tee_01_blndr.ply")["coverage"] > 0.7
    units = run("Separator_1_Source.ply", "Separator.stl")["explanation"]
    assert "units probably differ" in units and "centimetres" in units
