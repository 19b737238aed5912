"""Inspection: its verdicts on generated parts, its distances and its fit."""

import json
import pickle
import subprocess

import inspected
import numpy as np
import pytest
import shapes
import trimesh
from accuracy import cloud_of
from inspection import names_the_defect
from scipy.optimize import least_squares
from shapes import Shape, euler_pose, random_pose, transformed
from solids import Terrace, oblong, polygon, stacked, terraced

import dses

HALF = np.array([50, 30, 10])
AT_HOME = {"initial": np.eye(4), "rotation_range": 0.01, "translation_range": 1}


def box(half=HALF):
    mesh = trimesh.creation.box(2 * np.asarray(half))
    return Shape(np.array(mesh.vertices), None, np.array(mesh.faces, np.uint32))


def box_distances(points, half=HALF):
    beyond = np.abs(points) - half
    return np.linalg.norm(np.maximum(beyond, 0), axis=1) + np.minimum(beyond.max(axis=1), 0)


def sampled(mesh, rng, count=20000, noise=0.02):
    return shapes.sample(mesh, count, rng).points + rng.normal(0, noise, (count, 3))


def inspect(points, mesh, tolerance=0.1, **options):
    return dses.inspect(points, cloud_of(mesh), tolerance, **options)


@pytest.fixture
def block(rng):
    return inspected.block(rng)


@pytest.mark.parametrize(("number", "kind"), list(enumerate(inspected.GOOD + inspected.BAD)))
def test_good_parts_pass_and_bad_ones_fail_with_their_defect(number, kind):
    rng = np.random.default_rng([7, number])
    own = inspected.specimen(kind, inspected.DESIGNS[number % 3](rng), rng, 140)
    result = inspect(own.scan, own.model)
    assert result.passed == (kind in inspected.GOOD), result.explanation
    assert names_the_defect(own, result) != result.passed
    assert (result.left_out > 0.01) == any(w in kind for w in ("strays", "table", "clamped"))
    assert ("left out" in result.explanation) == (result.left_out > 0.001)
    assert ("mirror" in result.explanation) == (kind == "mirrored")
    if "dented" in kind:
        assert result.defects[0].peak == pytest.approx(-0.5, abs=0.1)
        assert 0.7 < result.defects[0].area / (np.pi * 1.76**2) < 2  # small ones come out large
        assert (result.labels == 1).sum() == result.defects[0].point_count


@pytest.mark.parametrize(("number", "design"), list(enumerate(inspected.DESIGNS)))
def test_a_table_may_show_through_holes(number, design):
    rng = np.random.default_rng([8, number])
    own = inspected.specimen("on a table", design(rng), rng, 140)
    assert inspect(own.scan, own.model).passed


def test_a_jaw_against_a_wall_as_thin_as_the_probes_step_is_a_fixture():
    rng = np.random.default_rng([1, 3, 5])
    own = inspected.specimen("clamped", inspected.tray(rng), rng, int(rng.integers(130, 300)))
    assert inspect(own.scan, own.model).passed
    assert not inspect(own.scan, own.model, reach=np.inf).passed


def test_an_extra_boss_is_one_defect_unless_the_reach_says_otherwise(block, rng):
    boss = Terrace(polygon(4, *block.spot[:2]), 0, 26)
    points = sampled(terraced([*block.terraces, boss], 4), rng, 40000)
    result = inspect(points, block.mesh())
    assert [round(defect.peak) for defect in result.defects] == [8]
    assert inspect(points, block.mesh(), reach=5).passed


def test_another_part_fails(block, rng):
    assert not inspect(sampled(inspected.flange(rng).mesh(), rng, 5000), block.mesh()).passed


@pytest.mark.parametrize(
    ("noise", "passes", "said"), [(0.02, True, False), (0.06, True, True), (0.15, False, True)]
)
def test_noise_is_no_defect_but_too_much_is_called_out(noise, passes, said, block, rng):
    points = sampled(block.mesh(), rng, 40000, noise)
    points[:20] += rng.normal(0, 0.5, (20, 3))
    result = inspect(np.repeat(points, 6, axis=0), block.mesh())  # as in an STL file
    assert (result.passed, "noise" in result.explanation) == (passes, said)
    assert result.noise == pytest.approx(noise, rel=0.15)


def test_a_dent_keeps_its_place_in_heavy_noise(block, rng):
    points = sampled(block.mesh(), rng, 60000, 0.08)
    points[np.linalg.norm(points - block.spot, axis=1) < 2.5, 2] -= 0.5
    (dent,) = inspect(points, block.mesh()).defects
    assert np.linalg.norm(dent.center - block.spot) < 1.5 and dent.area < 40


def test_the_fit_is_that_of_an_independent_solver(rng):
    points = sampled(box(), rng)
    points[:, 2] += 0.4 * (points[:, 0] / 50) ** 2
    pose = random_pose(rng, 1000)
    result = inspect(transformed(pose, points), box())
    placed = transformed(result.transform @ pose, points)

    def residuals(x):
        return box_distances(transformed(euler_pose(x[:3], x[3:]), placed))

    x = least_squares(residuals, np.full(6, 1e-4), xtol=1e-12, ftol=1e-14).x
    assert np.abs(transformed(euler_pose(x[:3], x[3:]), box().points) - box().points).max() < 1e-3
    assert np.abs(result.deviations - box_distances(placed)).max() < 1e-4
    kept = result.deviations[result.labels >= 0]
    assert len(kept) > 0.9998 * len(points)
    figures = kept.min(), kept.max(), kept.mean()
    assert (result.deviation.min, result.deviation.max, result.deviation.mean) == pytest.approx(
        figures
    )
    assert result.within == np.mean(np.abs(kept) <= 0.1)


def exact_signed(mesh, points):
    """By every triangle, and the winding number."""
    corners = mesh.points[mesh.triangles]
    feet = [
        trimesh.triangles.closest_point(np.tile(t, (len(points), 1, 1)), points) for t in corners
    ]
    a, b, c = np.moveaxis(corners[:, :, None] - points, 1, 0)
    la, lb, lc = (np.linalg.norm(v, axis=-1) for v in (a, b, c))
    below = la * lb * lc + (a * b).sum(-1) * lc + (b * c).sum(-1) * la + (c * a).sum(-1) * lb
    winding = np.arctan2((a * np.cross(b, c)).sum(-1), below).sum(axis=0) / (2 * np.pi)
    return np.linalg.norm(np.subtract(feet, points), axis=-1).min(axis=0) * np.where(
        abs(winding) > 0.5, -1, 1
    )


def star():
    """Its edges are sharp both ways, and it ends in a spike."""
    outline = polygon(np.tile([40, 9], 3), sides=6) * [1, 0.7]
    return stacked([(outline, 0), (outline + [2, 1], 20), (0.01 * outline + [9, 0], 70)])


@pytest.mark.parametrize("flipped", [0, 0.5, 1])
def test_signs_are_right_at_sharp_edges_and_corners_whatever_the_winding(flipped, rng):
    mesh = star()
    edges = mesh.points[np.asarray(mesh.triangles)[:, :2]]
    around = np.vstack([mesh.points, edges.mean(axis=1)]).repeat(12, axis=0)
    around += rng.normal(0, 1, around.shape)
    corners = mesh.points[mesh.triangles]
    turned = np.where(rng.random((len(corners), 1, 1)) < flipped, corners[:, ::-1], corners)
    soup = turned.reshape(-1, 3), np.arange(turned.size // 3).reshape(-1, 3)
    result = dses.inspect(np.vstack([around, sampled(mesh, rng, 8000)]), soup, 0.1, **AT_HOME)
    exact = exact_signed(mesh, transformed(result.transform, around))
    assert result.signed and np.abs(result.deviations[: len(around)] - exact).max() < 5e-4


def test_a_cavity_is_outside_the_material_and_overlapping_bodies_are_not(rng):
    pin = box((4, 4, 8)).moved(euler_pose(shift=(35, 0, 7)))
    mesh = shapes.combined(box(), box((10, 10, 4)), pin)
    probes = [[0, 0, 3], [0, 0, 5], [35, 0, 16], [35, 0, 14]]
    result = inspect(np.vstack([probes, sampled(box(), rng)]), mesh, **AT_HOME)
    assert result.deviations[:4] == pytest.approx([1, -1, 1, -1], abs=0.01)


def strip(twist):
    turn, across = np.linspace(0, 2 * np.pi, 61)[:, None], np.array([-10, 10])
    radius, height = (
        40 + across * np.cos(twist * turn),
        across * np.sin(twist * turn) + 5 * np.cos(turn),
    )
    points = np.stack([radius * np.cos(turn), radius * np.sin(turn), height], -1).reshape(-1, 3)
    first = 2 * np.arange(60)[:, None]
    return Shape(
        points.round(6), None, np.vstack([first + [0, 1, 2], first + [1, 3, 2]]).astype(np.uint32)
    )


def test_a_model_without_sides_gives_unsigned_deviations_and_says_so(block, rng):
    mesh = block.mesh()
    for model, surface in (strip(0.5), strip(0.5)), (shapes.sample(mesh, 100000, rng), mesh):
        result = inspect(sampled(surface, rng), model, (-0.1, 0.05), **AT_HOME)
        assert result.passed and not result.signed and "unsigned" in result.explanation
        assert result.deviation.min >= 0 and result.tolerance == pytest.approx((-0.1, 0.1))


@pytest.mark.parametrize("sign", [1, -1])
def test_an_open_sheet_faces_the_way_that_its_corners_say(sign, rng):
    sheet = strip(0)
    points = np.vstack([[[40, 0, 6]], sampled(sheet, rng)])
    sheet.triangles = np.ascontiguousarray(sheet.triangles[:, ::sign])
    result = inspect(points, sheet, **AT_HOME)
    assert result.deviations[0] == pytest.approx(sign, abs=0.05) and "open" in result.explanation


def test_datums_alone_decide_the_alignment(block, rng):
    mesh = block.mesh()
    points = sampled(mesh, rng, 40000)
    points[np.abs(points[:, 2] - 18) < 0.1, 2] += 0.16  # the step is too high
    faces = [[3, 3, -1, 70, 57, 0], [25, -1, 2, 80, 1, 16], [-1, 10, 5, 1, 30, 30]]
    pose = random_pose(rng, 100)
    result = inspect(transformed(pose, points), mesh, datums=faces)
    assert np.abs(transformed(result.transform @ pose, mesh.points) - mesh.points).max() < 0.01
    assert result.defects[0].center[2] == pytest.approx(18.16, abs=0.1) and not result.free_count
    assert inspect(points, mesh).deviations[points[:, 2] < 0.05].mean() > 0.03
    for count, free in (1, "3 directions free"), (2, "1 direction free"):
        assert free in inspect(points, mesh, datums=faces[:count]).explanation
    with pytest.raises(dses.ArgumentError, match="datum 2 holds no scanned face"):
        inspect(points, mesh, datums=[faces[0], [500, 0, 0, 600, 9, 9]])


def test_scale_stock_and_what_was_not_scanned(rng):
    points = sampled(box(), rng)
    assert inspect(1.002 * points, box(), 1).best_scale == pytest.approx(1.002, abs=5e-5)
    top = points[points[:, 2] > -9.5]
    assert inspect(top, box()).unscanned == pytest.approx(6000 / 18400, abs=0.01)
    stock = sampled(box(HALF + 0.3), rng)
    assert inspect(stock, box()).defects[0].peak > 0.3
    assert (
        inspect(stock, box(), (0.2, 0.6)).passed and not inspect(points, box(), (0.2, 0.6)).passed
    )


def test_the_back_of_a_thin_sheet_is_not_covered_by_its_front(rng):
    sheet = terraced(
        [Terrace(oblong(0, 0, 90, 60), 0, 0.5), Terrace(oblong(0, 0, 9, 20), 0, 15)], 9
    )
    points = sampled(sheet, rng)
    assert inspect(points[points[:, 2] > 0.25], sheet, **AT_HOME).unscanned > 0.4


def test_a_depth_image_in_other_units_serves_as_the_scan(block, rng):
    pose = (
        euler_pose(shift=(0, 0, 300)) @ euler_pose((2.4, 0.3, 0)) @ euler_pose(shift=(-50, -30, 0))
    )
    camera = 500, 500, 160, 120
    depth = shapes.render(block.mesh(), pose, camera, (240, 320)) / 1000
    result = inspect(depth, block.mesh(), camera=camera, source_unit="m", target_unit="mm")
    assert result.passed and np.abs(result.transform @ pose - np.eye(4)).max() < 0.01


def test_a_stop_never_passes_and_threads_change_nothing(block, rng):
    points = sampled(block.mesh(), rng, 30000)
    points[0] = np.nan
    stopped = inspect(points, block.mesh(), timeout_ms=0)
    assert stopped.timed_out and not stopped.passed
    one, three = (inspect(1.005 * points, block.mesh(), threads=n) for n in (1, 3))
    assert {**one.to_dict(), "elapsed_ms": 0} == {**three.to_dict(), "elapsed_ms": 0}
    assert np.isnan(one.deviations[0]) and one.labels[0] == -1
    assert pickle.loads(pickle.dumps(one)).to_dict() == one.to_dict()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tolerance": 0}, "the first the lower"),
        ({"tolerance": (0.1, -0.1)}, "the first the lower"),
        ({"tolerance": np.inf}, "finite"),
        ({"tolerance": (1, 2, 3)}, "one number, or two"),
        ({"reach": 0.05}, "reach is 0.05"),
        ({"datums": [1, 2, 3]}, "six numbers"),
        ({"datums": [[0, 0, 0, 1, -1, 1]]}, "a datum runs from 0 to -1 in y"),
    ],
)
def test_senseless_options_are_named(options, message):
    with pytest.raises(dses.ArgumentError, match=message):
        inspect(box().points, box(), **options)


def test_the_command_agrees_and_writes_deviations_that_other_programs_read(command, tmp_path, rng):
    own = inspected.specimen("dented", inspected.block(rng), rng, 120)
    scan, model, out = tmp_path / "scan.npy", tmp_path / "part.ply", tmp_path / "deviations.ply"
    np.save(scan, own.scan)
    trimesh.Trimesh(own.model.points, own.model.triangles, process=False).export(model)
    result = dses.inspect(scan, model, (-0.1, 0.2))
    done = command.run("inspect", scan, model, "--tolerance", "-0.1,0.2", "-o", out, "--json")
    assert done.returncode == 1
    assert {**json.loads(done.stdout), "elapsed_ms": 0} == {**result.to_dict(), "elapsed_ms": 0}
    rows = trimesh.load(out).metadata["_ply_raw"]["vertex"]["data"]
    assert np.allclose(dses.read(out).points, transformed(result.transform, own.scan))
    assert np.allclose([rows["scalar_deviation"], rows["quality"]], result.deviations, atol=1e-6)
    assert np.array_equal(rows["scalar_label"], result.labels)
    dent = result.labels == 1
    assert (rows["blue"][dent] > rows["green"][dent]).all() and rows["green"][~dent].min() > 140
    result.write_deviations(tmp_path / "again.ply")
    assert (tmp_path / "again.ply").read_bytes() == out.read_bytes()
    done = command.run("inspect", scan, model, "--tolerance", "0.7", "--unit", "mm")
    assert (
        done.returncode == 0 and done.stdout.startswith("pass") and "-0.7 to +0.7 mm" in done.stdout
    )
    example = [shapes.BUILD / "examples/inspect", scan, model, "0.1", tmp_path / "report.html"]
    done = subprocess.run(example, capture_output=True, text=True)
    assert done.returncode == 1 and "one defect" in done.stdout and example[-1].exists()
    datums = ["--datum", "24,30,17,60,57,19"] * 2
    assert command.json("inspect", scan, model, "--tolerance=0.1", *datums)["free_count"] == 3
    for words, message in [
        ([], "--tolerance T"),
        (["--tolerance", "0"], "above 0"),
        (["--tolerance", "1,2,3"], "T, or LOW,HIGH"),
        (["--tolerance", "1", "--datum", "1,2"], "X0,Y0,Z0,X1,Y1,Z1"),
        (["--tolerance", "1", "--report", tmp_path / "report.pdf"], "always a .html file"),
        (["--tolerance", "1", "-o", model], "is an input"),
    ]:
        assert message in command.error("inspect", scan, model, *words)
