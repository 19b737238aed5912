"""What `find` and `register` accept in a depth image, and what they say of the rest."""

import re
from functools import cache

import augment
import bop
import calibration
import confidence
import designs
import frames
import numpy as np
import pytest
import scenes
import sensors
import shapes
from accuracy import load_cases, run_dses
from frame_sets import displacements
from scipy import ndimage
from scipy.spatial.transform import Rotation
from shapes import Shape, euler_pose, render
from solids import Terrace, oblong, polygon, terraced

import dses

CAMERA = 800.0, 800.0, 159.5, 119.5
SIZE = 240, 320
EYE = euler_pose((np.pi - 0.35, 0, 0), (0, 0, 600))  # from the table, whose z is up
BODY = Terrace(oblong(-45, -27, 90, 54), 0, 20)
BOSS = Terrace(polygon(10, 28, 10, 24), 0, 36)
NOTCH = Terrace(oblong(-36, -20, 20, 16))
BLOCK = terraced([BODY, BOSS, NOTCH], 4)


def prepared(mesh):
    return dses.Target(dses.Cloud(mesh.points, None, mesh.triangles))


@cache
def block():
    return prepared(BLOCK)


def lying(yaw, x=0, y=0):
    return EYE @ euler_pose((0, 0, yaw), (x, y, 0))


def on_table(*placed, noise=0.2, seed=0, camera=CAMERA, size=SIZE):
    table = scenes.slab(-900, -900, -9, 1800, 1800, 9).moved(EYE)
    whole = shapes.combined(table, *(mesh.moved(pose) for mesh, pose in placed))
    errors = np.random.default_rng(seed).normal(0, noise, size)
    return (render(whole, np.eye(4), camera, size) + errors).astype(np.float32)


def farthest(pose, truth, mesh=BLOCK):
    moved = shapes.transformed(pose, mesh.points) - shapes.transformed(truth, mesh.points)
    return np.linalg.norm(moved, axis=1).max()


def test_an_instance_is_fitted_to_the_triangles_and_its_covariance_holds_its_error():
    squares = []
    for seed in range(12):
        truth = lying(seed / 2, seed - 6)
        (instance,) = dses.find(
            on_table((BLOCK, truth), noise=0.1, seed=seed), block(), camera=CAMERA
        )
        assert farthest(instance.model_to_scene, truth) < 0.25
        assert 0.9 < instance.confidence <= instance.presence <= 1
        assert instance.rmse == pytest.approx(0.09, abs=0.03) and instance.misfit_fraction < 0.005
        assert np.linalg.norm(instance.center - (truth @ [0, 0, 20, 1])[:3]) < 10
        motion = truth @ np.linalg.inv(instance.model_to_scene)
        shift = shapes.transformed(motion, instance.center[None])[0] - instance.center
        error = np.append(Rotation.from_matrix(motion[:3, :3]).as_rotvec(), shift)
        squares.append(error @ np.linalg.solve(instance.covariance, error))
    assert 1 < np.mean(squares) < 18  # 6 if exact


def test_the_covariance_is_very_large_about_an_axis_of_symmetry():
    tin = terraced([Terrace(polygon(30, sides=96), 0, 40)], 6)
    (instance,) = dses.find(on_table((tin, lying(0))), prepared(tin), camera=CAMERA)
    variances, axes = np.linalg.eigh(instance.covariance[:3, :3])
    assert variances[1] < 1e-3 and variances[2] > 1 and abs(axes[:, 2] @ EYE[:3, 2]) > 0.99


@pytest.mark.parametrize("yaw", [0.1, 1.3, 2.2])
def test_two_poses_that_give_one_image_share_the_confidence(yaw):
    pocketed = terraced([BODY, Terrace(oblong(-38, -20, 30, 25), 12, 20)], 4)
    depth, model = on_table((pocketed, lying(yaw))), prepared(pocketed)
    found = dses.find(depth, model, camera=CAMERA)
    assert found[0].presence > 0.9 and found[0].confidence <= 0.5 and not found[0].symmetric
    assert "another pose" in found.explanation
    assert dses.register(depth, model, camera=CAMERA).verdict == "ambiguous"


LOOKALIKES = {
    "larger": Shape(BLOCK.points * 1.08, None, BLOCK.triangles),
    "smaller": Shape(BLOCK.points * 0.92, None, BLOCK.triangles),
    "taller": Shape(BLOCK.points * [1, 1, 1.3], None, BLOCK.triangles),
    "mirrored": Shape(BLOCK.points * [1, -1, 1], None, BLOCK.triangles),
    "no boss": terraced([BODY, NOTCH], 4),
    "no notch": terraced([BODY, BOSS], 4),
}


@pytest.mark.parametrize("name", LOOKALIKES)
def test_a_lookalike_is_not_accepted(name):
    for yaw in (0.2, 2, 4.5):
        depth = on_table((LOOKALIKES[name], lying(yaw)))
        assert dses.find(depth, block(), camera=CAMERA, count=1)[0].confidence < 0.9
        assert dses.register(depth, block(), camera=CAMERA).verdict != "unique"


def test_a_part_that_departs_is_listed_and_the_tolerance_that_is_named_accepts_it():
    depth = on_table((terraced([BODY, BOSS._replace(top=40), NOTCH], 4), lying(0.7)))
    found = dses.find(depth, block(), camera=CAMERA)
    assert found[0].confidence < 0.5 < found[0].presence and found[0].misfit_fraction > 0.02
    named = float(re.search(r"by up to ([\d.]+).*tolerance", found.explanation)[1])
    assert 3 < named < 6.5
    (instance,) = dses.find(depth, block(), camera=CAMERA, tolerance=named)
    assert instance.confidence > 0.9 and farthest(instance.model_to_scene, lying(0.7)) < 3
    assert "tolerance" in dses.register(depth, block(), camera=CAMERA).explanation


@pytest.mark.parametrize("guided", [False, True])
def test_a_mask_on_a_bare_table_is_no_match(guided):
    plate = terraced([Terrace(oblong(-50, -30, 100, 60), 0, 8), Terrace(oblong(-10, 0, 61, 31))], 5)
    mask = render(plate, lying(0.4), CAMERA, SIZE) > 0
    prior = {"initial": np.linalg.inv(lying(0.4)), "rotation_range": 0.1, "translation_range": 15}
    result = dses.register(
        on_table(), prepared(plate), camera=CAMERA, mask=mask, **prior if guided else {}
    )
    assert result.verdict == "no_match"


def test_under_a_prior_the_outline_holds_a_part_and_one_that_has_left_is_not_accepted():
    prior = {"initial": np.linalg.inv(lying(1)), "rotation_range": 0.1, "translation_range": 4}
    still, moved = (
        dses.register(on_table((BLOCK, lying(1, x))), block(), camera=CAMERA, **prior)
        for x in (0, 14)
    )
    assert still.verdict == "unique" and len(still.free_directions) == 0
    assert moved.confidence < 0.5 and "units" not in moved.explanation


def test_the_unexplained_area_tells_an_empty_table_from_an_unknown_thing():
    tin = terraced([Terrace(polygon(25, sides=48), 0, 12)], 6)
    empty, known, unknown = (
        dses.find(on_table(*placed), block(), camera=CAMERA)
        for placed in ([], [(BLOCK, lying(1))], [(tin, lying(0))])
    )
    assert (len(empty), len(known), len(unknown)) == (0, 1, 0)
    assert empty.unexplained_area == 0 and known.unexplained_area < 100
    assert unknown.unexplained_area == pytest.approx(np.pi * 25**2, rel=0.4)
    assert "empty" in empty.explanation and "other things" in unknown.explanation


@pytest.mark.parametrize("factor", [10, 25.4, 1 / 10, 1 / 25.4])
def test_other_units_are_named_where_the_part_is_found_in_them(factor):
    def explanation(*placed):
        try:
            return dses.find(on_table(*placed) * factor, block(), camera=CAMERA).explanation
        except dses.ArgumentError as error:
            return str(error)

    assert "units" in explanation((BLOCK, lying(1)))
    assert factor != 10 or "divided by 10" in explanation((BLOCK, lying(1)))
    assert factor != 10 or "units" not in explanation()


def test_a_wrong_viewpoint_and_too_few_pixels_are_named():
    points = bop.Frame(0, 0, on_table((BLOCK, lying(1))), 1, CAMERA, {}).points.reshape(-1, 3)
    behind = dses.find(points, block(), viewpoint=(0, 0, 1200))
    assert len(behind) == 0 and "viewpoint" in behind.explanation
    tiny = dses.find(on_table((BLOCK, lying(1)))[::14, ::14], block(), camera=np.divide(CAMERA, 14))
    assert len(tiny) == 0 and "pixels wide" in tiny.explanation


def test_the_list_is_the_instances_with_a_presence_of_a_half():
    frame = scenes.frame("bins", 3, 0)
    listed, weak = (frames.look(frame, 1, count=count) for count in (None, 30))
    assert (
        min(instance.presence for instance in listed)
        >= 0.5
        > min(instance.presence for instance in weak)
    )
    assert abs(sum(instance.presence >= 0.5 for instance in weak) - len(listed)) <= 1


@pytest.mark.parametrize("blur", [0, 2, 4])
def test_steps_may_be_ramps_of_any_width(blur):
    truths = [lying(0.3, -55, -35), lying(2, 60, 25)]
    depth = ndimage.gaussian_filter(on_table(*((BLOCK, pose) for pose in truths), noise=0.5), blur)
    found = dses.find(depth, block(), camera=CAMERA)
    assert len(found) == 2
    assert all(min(farthest(c.model_to_scene, t) for c in found) < 4 for t in truths)


def test_cracks_and_holes_do_not_hide_a_part(rng):
    depth = on_table((BLOCK, lying(1)))
    depth[::5], depth[:, ::4] = 0, 0
    depth[ndimage.gaussian_filter(rng.normal(size=SIZE), 5) > 0.05] = 0
    (instance,) = dses.find(depth, block(), camera=CAMERA)
    assert farthest(instance.model_to_scene, lying(1)) < 1


def test_parts_two_millimetres_apart_with_their_tops_in_one_plane_are_all_found():
    plate, camera = terraced([BODY, NOTCH], 4), (800, 800, 319.5, 239.5)
    truths = [
        lying(0.2) @ euler_pose(shift=(92 * i, 56 * j, 0)) for i in (-1, 0, 1) for j in (-1, 0, 1)
    ]
    depth = on_table(*((plate, pose) for pose in truths), camera=camera, size=(480, 640))
    found = dses.find(depth, prepared(plate), camera=camera)
    assert len(found) == 9
    assert all(min(farthest(c.model_to_scene, t, plate) for c in found) < 2.5 for t in truths)


def test_a_part_that_overfills_the_frame_is_found():
    camera = 3200, 3200, 60, 150
    (instance,) = dses.find(
        on_table((BLOCK, lying(0.3)), camera=camera, noise=0.05), block(), camera=camera
    )
    assert farthest(instance.model_to_scene, lying(0.3)) < 1


def parts_apart(seed):
    """Before each kind of sensor in turn."""
    rng = np.random.default_rng(seed)
    model = designs.random_model(
        rng, 110, among=[designs.fitting, designs.figurine, designs.turned]
    )
    sensor = list(sensors.KINDS.values())[seed % len(sensors.KINDS)](rng)._replace(focal=600)
    placed = []
    for x, y in (-130, -70), (10, 75), (135, -50):
        turn = euler_pose((0, 0, rng.uniform(0, 7)))
        low = shapes.transformed(turn, model.mesh.points)[:, 2].min()
        placed.append(scenes.Placed(1, EYE @ euler_pose(shift=(x, y, -low)) @ turn))
    table = scenes.slab(-900, -900, -9, 1800, 1800, 9).moved(EYE)
    return scenes.photograph({1: model}, placed, table, sensor, rng, size=(360, 480))


@pytest.mark.parametrize("seed", range(5))
def test_a_frame_gives_the_same_instances_enlarged_smoothed_turned_or_mirrored(seed):
    frame = parts_apart(seed)
    for change in (None, augment.enlarged, augment.smoothed, augment.turned, augment.mirrored):
        seen = change(frame) if change else frame
        poses = np.array([instance.model_to_scene for instance in frames.look(seen, 1, count=3)])
        assert len(poses) == 3, change
        assert displacements(seen.models[1], poses, seen.instances).min(axis=0).max() < 0.1, change


def test_the_confidence_of_find_is_calibrated():
    kinds = ("singles", 40), ("bins", 12), ("small", 12)
    table = np.vstack([confidence.poses_in_frames(kind, 5, count) for kind, count in kinds])
    assert sum(f.poses >= calibration.ENOUGH_POSES for f in calibration.fifths(table)) >= 2
    assert calibration.greatest_gap(table) < 0.15


@pytest.mark.parametrize(
    "sets", [("views-angles", "wrong-object", "machined-table"), ("rooms", "rooms-low", "shelving")]
)
def test_the_confidence_of_register_and_of_two_scans_is_calibrated(sets):
    cases = [
        case
        for name in sets
        for case in load_cases(name, 7, 30 if name == "machined-table" else 16)
    ]
    results = [run_dses(case, threads=0) for case in cases]
    table = np.array([(r.confidence, c.is_right(r.transform)) for c, r in zip(cases, results)])
    assert calibration.greatest_gap(table) < 0.15


def test_a_part_that_a_count_of_one_finds_is_listed_without_it():
    present = 0
    for index in range(8):
        frame = scenes.frame("held", 7, index)
        if frames.look(frame, 1, count=1)[0].presence >= 0.5:
            present += 1
            assert len(frames.look(frame, 1)) > 0, index
    assert present >= 4


def test_users_frames_list_each_part_once(data):
    def found(scene, model, **options):
        instances = dses.find(data / "users" / scene, data / "users" / model, **options)
        return sum(
            instance.presence > (0.5 if i == 0 else 0.8) for i, instance in enumerate(instances)
        )

    cleaner = {"camera": (614.384, 614.365, 638.121, 364.01), "depth_scale": 0.001}
    assert found("lying_bottle_scene.ply", "lying_bottle.ply") == 1
    for viewpoint in None, (1.20563, 0.11559, 0.55304), (1.2056, 0.1156, 0.553):
        assert found("relay_scene.ply", "relay.ply", viewpoint=viewpoint) == 1
    assert found("cleaner_depth.png", "cleaner.ply", **cleaner) == 1
    assert found("ape_depth.png", "ape.ply", camera=(572.4114, 573.57043, 325.2611, 242.049)) == 1
