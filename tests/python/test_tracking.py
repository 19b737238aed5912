"""Following parts from frame to frame, and poses that keep to their prior."""

import json
import os
import subprocess
import sys
from collections import Counter
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import scenes
import sequences
import shapes
import table_top as top
import tracking
import trimesh
from shapes import angle_between, euler_pose
from solids import polygon, stacked
from table_top import CAMERA, POSES, assert_all_found

import dses

EYE = top.camera_pose()
SEEN = {"camera": CAMERA, "camera_pose": EYE}


def depth_with(*poses):
    return top.depth_of(top.world(poses), EYE)


def ids_of(found, truths):
    assert_all_found(found, truths)
    return [found[i].id for i in top.gaps(found, truths).argmin(axis=1)]


def moved(pose, shift, turn=0.2):
    return pose @ euler_pose((0, 0, turn), (shift, 0, 0))


@pytest.mark.parametrize("only", [False, True])
def test_parts_keep_their_ids_and_no_id_returns(only):
    tracker = dses.Tracker(top.target(), track_only=only, **SEEN)
    first = ids_of(tracker.update(depth_with(*POSES[:2])), POSES[:2])
    assert sorted(first) == [1, 2]
    poses = moved(POSES[0], 8), moved(POSES[1], 45, 0.9)  # the second is far out of its range
    assert ids_of(tracker.update(depth_with(*poses)), poses) == first
    with pytest.raises(dses.ArgumentError):
        tracker.update(depth_with(*poses), camera=(0, 0, 0, 0))
    poses = poses[0], POSES[2]
    found = tracker.update(depth_with(*poses))
    assert ids_of(found, poses[: 2 - only]) == [first[0], 3][: 2 - only]
    assert np.isnan(found.unexplained_area) == only
    assert not tracker.update(depth_with()).instances
    assert ids_of(tracker.update(depth_with(POSES[0])), POSES[:1]) == [4 - only]


@pytest.mark.parametrize("lens", [None, (-0.2, 0.05, 0, 0)])
def test_only_the_pixels_near_a_track_are_read(lens):
    depth = top.depth_of(top.world(POSES[:1]), EYE, lens=lens)
    last = [{"model_to_scene": moved(POSES[0], 5, 0.1)}]
    options = {"previous": last, "track_only": True, "distortion": lens, **SEEN}
    found = dses.find(depth, top.target(), labels=True, **options)
    assert_all_found(found, POSES[:1])
    depth[:, np.argwhere(found.labels)[:, 1].max() + 70 :] = 1
    again = dses.find(depth, top.target(), **options)
    assert again.to_dict()["instances"] == found.to_dict()["instances"]


@pytest.mark.parametrize("zoom", [1, 3])
def test_register_reports_on_the_whole_frame_though_it_reads_a_window(zoom):
    """A mask makes it read every pixel."""
    camera, size = np.multiply(CAMERA, zoom), tuple(zoom * side for side in top.SIZE)
    depth = shapes.render(top.world(POSES[1:2]), np.linalg.inv(EYE), camera, size)
    depth += np.random.default_rng(0).normal(0, 0.2, size)
    prior = {"initial": np.linalg.inv(moved(POSES[1], 5, 0.1)), "rotation_range": 0.15}
    options = {"translation_range": 10, "camera": camera, "camera_pose": EYE, **prior}
    part, whole = (
        dses.register(depth, top.target(), mask=mask, **options) for mask in (None, depth > 0)
    )
    assert shapes.displacement(top.part().points, np.linalg.inv(POSES[1]), part.transform) < 0.3
    assert part.verdict == "unique" and part.loss == pytest.approx(whole.loss, rel=0.02)
    assert part.inlier_fraction == pytest.approx(whole.inlier_fraction, rel=0.15)


def test_tracks_are_followed_in_several_views_and_from_a_moving_camera():
    tracker = dses.Tracker(top.target(), track_only=True)
    views = [top.view(top.world(), top.camera_pose(0.3, around, 640)) for around in (0, 3)]
    first = ids_of(tracker.update(views[0]), POSES)
    assert ids_of(tracker.update(views[1]), POSES) == ids_of(tracker.update(views), POSES) == first


def test_a_track_is_trusted_no_more_than_its_first_frame_allowed():
    """From above, a plate does not show at which end its boss is."""
    plate = shapes.combined(
        scenes.slab(-60, -35, 0, 120, 70, 12), scenes.slab(25, -15, -25, 30, 30, 25)
    )
    pose = top.place(0, 0, 0.5, 25)
    depth = top.depth_of(shapes.combined(top.world(()), plate.moved(pose)), EYE)
    for only in False, True:
        tracker = dses.Tracker(top.cloud(plate), track_only=only, **SEEN)
        results = [tracker.update(depth)[0] for _ in range(4)]
        assert max(instance.confidence for instance in results) < 0.8
        assert angle_between(results[0].model_to_scene, results[-1].model_to_scene) < 1
    tracker.reset([pose])
    assert tracker.update(depth)[0].confidence > 0.9


@pytest.mark.parametrize("only", [False, True])
def test_no_pose_is_accepted_for_a_plate_that_is_gone(only):
    """The table is bare, or a longer bar of the same section lies there."""
    plate, pose = top.cloud(scenes.slab(-50, -35, 0, 100, 70, 5)), top.place(0, 0, 0.3)
    for others in [], [scenes.slab(-50, -35, 0, 300, 70, 5).moved(pose)]:
        depth = top.depth_of(shapes.combined(top.world(()), *others), EYE)
        last = [{"model_to_scene": pose}]
        assert not dses.find(depth, plate, previous=last, track_only=only, **SEEN).instances


@cache
def lying(sides):
    """A prism with so many sides, and its pose on the table."""
    outline = polygon(18, sides=sides)
    return stacked([(outline, -45), (outline, 45)]), top.place(10, 5, 0.7, 18) @ euler_pose(
        (np.pi / 2, 0, 0)
    )


def frames_of(mesh, pose):
    depth = shapes.render(
        shapes.combined(top.world(()), mesh.moved(pose)), np.linalg.inv(EYE), CAMERA, top.SIZE
    )
    return [depth + np.random.default_rng(seed).normal(0, 0.3, top.SIZE) for seed in range(6)]


def assert_still(found, pose):
    assert angle_between(found, pose) < 0.5
    assert np.linalg.norm(found[:3, 3] - pose[:3, 3]) < 0.7  # about half a pixel


@pytest.mark.parametrize("sides", [6, 48])
def test_a_symmetric_part_at_rest_stays_where_it_was(sides):
    mesh, pose = lying(sides)
    tracker = dses.Tracker(top.cloud(mesh), **SEEN)
    tracker.reset([pose])
    region = {"initial": np.linalg.inv(pose), "rotation_range": 0.14, "translation_range": 10}
    for depth in frames_of(mesh, pose):
        (instance,) = tracker.update(depth)
        result = dses.register(depth, tracker.models[0], **region, **SEEN)
        assert_still(instance.model_to_scene, pose)
        assert_still(np.linalg.inv(result.transform), pose)
        assert (
            instance.symmetric
            and result.symmetric
            and min(instance.confidence, result.confidence) >= 0.9
        )


@pytest.mark.parametrize(("sides", "turn"), [(48, 0.14), (6, 1.3)])
def test_a_cloud_keeps_to_its_prior_too(sides, turn, rng):
    mesh, pose = lying(sides)
    camera = np.linalg.inv(EYE) @ pose
    for _ in range(4):
        scan = shapes.scan(mesh, camera, 0.2, rng).points
        prior = {"initial": np.linalg.inv(camera), "rotation_range": turn, "translation_range": 10}
        result = dses.register(scan, top.cloud(mesh), **prior)
        assert angle_between(np.linalg.inv(result.transform), camera) < 0.5


def test_parts_that_cross_hide_and_leave_are_not_confused():
    runs = [sequences.sequence(3, index) for index in (0, 1)]
    counts = sum((tracking.sequence_counts(run, False) for run in runs), Counter())
    assert counts["swapped"] == counts["gone_accepted"] == 0
    assert counts["found"] > 0.7 * counts["visible"] > 20


def test_real_fast_motion_is_never_lost(data):
    frames = tracking.mustard(pictured=True)
    counts = tracking.real_counts(
        frames, tracking.follow(frames, frames[0].instances[0].model, True)
    )
    assert counts["kept"] == 40 and counts["right"] >= 38 and not counts["wrong_accepted"]


def test_the_command_follows_its_own_output(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    trimesh.Trimesh(top.part().points, top.part().triangles).export("part.stl")
    np.savetxt("eye.txt", EYE)
    poses = [moved(pose, 7) for pose in POSES]
    np.save("0.npy", depth_with(*POSES[1:]))
    np.save("1.npy", depth_with(*poses))
    rest = "part.stl", "--camera", ",".join(map(str, CAMERA)), "--camera-pose", "eye.txt"
    first = command.json("find", "0.npy", *rest)
    Path("0.json").write_text(json.dumps(first))
    printed = command.json("find", "1.npy", *rest, "--previous", "0.json")
    for previous in "0.json", first:
        found = dses.find("1.npy", "part.stl", previous=previous, **SEEN)
        assert found.to_dict()["instances"] == printed["instances"]
    assert ids_of(found, poses)[0] == 3 and printed["next_id"] == 4
    only = "--previous", "0.json", "--track-only", "--rotation-range", 20
    assert_all_found(command.json("find", "1.npy", *rest, *only), poses[1:])
    assert "need --previous" in command.error("find", "1.npy", *rest, "--track-only")
    for change, cause in (
        ({"model": 1}, "is of model 1"),
        ({"id": 1.5}, "whole number"),
        ({"confidence": 7}, "from 0 to 1"),
        ({"model_to_scene": [1, 2]}, "16 numbers"),
        ({"model_to_scene": (2 * EYE).tolist()}, "previous instance 1"),
    ):
        Path("bad.json").write_text(json.dumps({"instances": [first["instances"][0] | change]}))
        assert cause in command.error("find", "1.npy", *rest, "--previous", "bad.json")
    assert "not the JSON of" in command.error("find", "1.npy", *rest, "--previous", "eye.txt")


def test_the_example_corrects_a_drifting_gripper(tmp_path):
    root = Path(__file__).parents[2]
    words = sys.executable, root / "examples/correct_gripper.py", tmp_path / "plot.png"
    environment = {**os.environ, "PYTHONPATH": str(root / "python")}
    lines = subprocess.check_output(words, text=True, env=environment).splitlines()
    before, after = (float(lines[1].split()[i]) for i in (3, 6))
    assert int(lines[0].split()[1]) >= 50 and before > 8 and after < 1
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")
