"""Several views of one scene, and what a robot needs to choose its pick."""

import json
import os
import subprocess
import sys
from functools import cache
from pathlib import Path

import cell
import cells
import numpy as np
import pytest
import scenes
import shapes
import table_top as top
import trimesh
from PIL import Image
from shapes import euler_pose
from table_top import CAMERA, POSES, assert_all_found

import dses

EYES = top.camera_pose(0.5, np.pi / 2, 620), top.camera_pose(0.5, -np.pi / 2, 620)


@cache
def views():
    """A wall on each side of the middle part hides an outer one from one camera."""
    walls = scenes.slab(-90, -200, 0, 4, 190, 170), scenes.slab(86, 10, 0, 4, 190, 170)
    return [top.view(top.world(POSES, *walls), eye) for eye in EYES]


def test_views_find_together_what_neither_finds_alone():
    assert [len(dses.find(view, top.target())) for view in views()] == [2, 2]
    found = dses.find(views(), top.target(), labels=True)
    assert_all_found(found)
    assert [found[i].view_count for i in top.gaps(found).argmin(axis=1)] == [1, 2, 1]
    assert [len(np.unique(labels)) for labels in found.labels] == [3, 3]
    assert "disagree" not in found.explanation
    assert np.array_equal(
        top.poses_of(dses.find(views(), top.target(), threads=1)), top.poses_of(found)
    )


@pytest.mark.parametrize("error", ["1 cm off", "1 cm and 1 degree off"])
def test_a_camera_pose_that_is_a_little_wrong_is_corrected_and_named(error):
    wrong = dses.View(views()[1].depth, CAMERA, EYES[1] @ cell.ERRORS[error])
    found = dses.find([views()[0], wrong], top.target())
    assert_all_found(found, within=4)  # one part ties the views, and another lies 250 mm from it
    assert "views disagree" in found.explanation


@pytest.mark.parametrize("error", ["10 cm off", "30 degrees off"])
def test_a_camera_pose_that_is_far_wrong_does_no_harm(error):
    wrong = dses.View(views()[1].depth, CAMERA, EYES[1] @ cell.ERRORS[error])
    found = dses.find([views()[0], wrong], top.target())
    assert len(found) >= 2 and top.gaps(found).min(axis=0).max() < 4
    assert "views disagree" in found.explanation


def test_a_view_that_meets_the_other_only_with_its_floor_is_left_out():
    near = top.view(top.world(POSES[1:2]), top.camera_pose(0, 0, 900))
    turned = dses.View(near.depth, CAMERA, near.camera_pose @ euler_pose((0, 0.55, 0)))
    found = dses.find([near, turned], top.target())
    assert_all_found(found, POSES[1:2])
    assert "view 2 was left out" in found.explanation
    elsewhere = dses.View(near.depth, CAMERA, euler_pose(shift=(5000, 0, 0)) @ near.camera_pose)
    found = dses.find([near, elsewhere], top.target())
    assert len(found) == 2 and "was not checked" in found.explanation


def test_the_box_is_in_the_world():
    middle = POSES[1][:3, 3]
    assert_all_found(dses.find(views(), top.target(), box=[middle - 75, middle + 75]), POSES[1:2])


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "cell").mkdir()
    for i, view in enumerate(views()):
        Image.fromarray(np.rint(view.depth * 10).astype(np.uint16)).save(tmp_path / f"cell/{i}.png")
        np.savetxt(tmp_path / f"cell/{i}.txt", view.camera_pose)
    np.savetxt(tmp_path / "cell/camera.txt", CAMERA)
    trimesh.Trimesh(top.part().points, top.part().triangles).export(tmp_path / "part.stl")
    monkeypatch.chdir(tmp_path)
    return tmp_path


ENTRIES = (
    {"depth": "0.png", "camera": "camera.txt", "camera_pose": "0.txt", "depth_scale": 0.1},
    {"depth": "1.png", "camera": CAMERA, "camera_pose": EYES[1].tolist(), "depth_scale": 0.1},
)


def write_views(*entries):
    Path("cell/views.json").write_text(json.dumps({"views": entries}))
    return "cell/views.json"


def test_a_views_file_names_its_files_beside_itself(command, folder):
    outputs = "--labels", "labels.png", "--preview", "found.png"
    printed = command.json("find", write_views(*ENTRIES), "part.stl", *outputs)
    assert_all_found(printed)
    found = dses.find("cell/views.json", "part.stl", labels=True)
    assert np.array_equal(top.poses_of(found), top.poses_of(printed))
    assert np.array_equal(found.labels, [Image.open(n) for n in ("labels.png", "labels-2.png")])
    assert Path("found-2.png").exists()
    shared = "    camera: camera.txt\n    depth_scale: 0.1\n"
    lines = [f"  - depth: {i}.png\n    camera_pose: {i}.txt\n{shared}" for i in (0, 1)]
    Path("cell/views.yaml").write_text("# The cell\nviews:\n" + "".join(lines))
    assert_all_found(command.json("find", "cell/views.yaml", "part.stl"))


def test_a_bad_views_file_names_the_view_and_the_cause(command, folder):
    for change, cause in (
        ({"depth": "missing.png"}, "view 2: cell/missing.png"),
        ({"camera": None}, "view 2 has no camera"),
        ({"camera_pose": [1, 2]}, "view 2: camera_pose has 2 numbers"),
        ({"depth_scale": "fine"}, "'fine' where a number"),
        ({"cloud": "a.ply"}, "either a"),
    ):
        assert cause in command.error(
            "find", write_views(ENTRIES[0], ENTRIES[1] | change), "part.stl"
        )
    assert "more than 64" in command.error("find", write_views(*ENTRIES * 33), "part.stl")
    assert "is an input" in command.error(
        "find", write_views(*ENTRIES), "part.stl", "--labels", "cell/0.png"
    )
    misspelt = write_views(ENTRIES[0] | {"mark": "a.png"})
    assert "'mark', which is ignored" in command.run("find", misspelt, "part.stl").stderr
    with pytest.raises(dses.ArgumentError, match="camera goes in each view"):
        dses.find(views(), top.target(), camera=CAMERA)


def test_covered_by_names_what_lies_on_a_part():
    counts = sum((cell.covering_counts(cells.heaped(3, i)) for i in range(16)), cell.Counter())
    assert counts["lying"] >= 50 and counts["missed"] <= 2 and counts["false"] <= 1


def test_the_bin_picking_example_leaves_the_pinned_part(tmp_path):
    """The lower part's CAD origin is the nearer to the camera."""
    mesh, heap = top.part(), scenes.Heap(400)
    poses = [
        top.MIDDLE @ heap.drop(mesh, [euler_pose((0, 0, a), (x, 0, 0))])
        for a, x in ((0, 0), (1.2, 45))
    ]
    origin, eye = euler_pose(shift=(-900, 0, 0)), top.camera_pose()
    trimesh.Trimesh(shapes.transformed(origin, mesh.points), mesh.triangles).export(
        tmp_path / "part.stl"
    )
    np.save(tmp_path / "depth.npy", top.depth_of(top.world(poses), eye))
    np.savetxt(tmp_path / "eye.txt", eye)
    np.savetxt(tmp_path / "camera.txt", CAMERA)
    root = Path(__file__).parents[2]
    words = root / "examples/bin_picking.py", "depth.npy", "part.stl", "camera.txt", "1", "eye.txt"
    environment = {**os.environ, "PYTHONPATH": str(root / "python")}
    done = subprocess.run(
        [sys.executable, *words], capture_output=True, text=True, env=environment, cwd=tmp_path
    )
    assert done.returncode == 0 and "Found 2 instances" in done.stdout, done.stderr
    pick = np.loadtxt([line.strip(" []") for line in done.stdout.splitlines()[-4:]])
    assert (pick @ origin)[:3, 3] == pytest.approx(poses[1][:3, 3], abs=2)


PARTS = list(cells.symmetric_parts(np.random.default_rng(5)))


@pytest.mark.parametrize("part", PARTS, ids=[part.name for part in PARTS])
def test_symmetries_are_the_part_s_in_any_frame_and_give_the_nearest_grasp(part, rng):
    size = np.linalg.norm(np.ptp(part.mesh.points, axis=0))
    mesh = part.mesh.moved(shapes.random_pose(rng, 3 * size))
    target = cell.target_of(mesh)
    group = target.symmetries()
    assert (len(group.discrete), len(group.axes)) == part[2:]
    pose, wanted = shapes.random_pose(rng, size), shapes.random_pose(rng)
    nearest = group.nearest(pose, wanted)
    for motion in *group.discrete, np.linalg.inv(pose) @ nearest:
        assert target.distances(mesh.points, motion).max() < 0.01 * size
        assert (
            shapes.angle_between(nearest, wanted)
            <= shapes.angle_between(pose @ motion, wanted) + 0.1
        )
    assert shapes.angle_between(group.nearest(nearest, pose), pose) < 0.1


def test_the_tolerance_decides_whether_a_small_feature_breaks_a_symmetry(command, tmp_path):
    pin = scenes.slab(10, 5, 20, 4, 4, 3)
    mesh = shapes.combined(scenes.slab(0, 0, 0, 100, 60, 20), pin)
    trimesh.Trimesh(mesh.points, mesh.triangles).export(path := tmp_path / "pinned.stl")
    assert command.json("info", path, "--symmetries")["symmetries_discrete"] == []
    loose = command.json("info", path, "--symmetries", "--tolerance", 5)
    assert len(loose["symmetries_discrete"]) == 3 and loose["symmetries_continuous"] == []
    assert dses.Target(path).symmetries(5).to_dict().items() <= loose.items()
