"""Saved models. tests/test_saved.c has the damaged and the stale ones."""

import pickle
from pathlib import Path

import cartons
import numpy as np
import pytest
import shapes
import table_top as top
import trimesh

import dses

EYE = top.camera_pose()


def answer(found):
    report = found if isinstance(found, dict) else found.to_dict()
    assert report["instances"]
    return report["instances"]


def test_the_command_saves_a_model_that_gives_the_same_bits(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    trimesh.Trimesh(top.part().points, top.part().triangles).export("part.stl")
    np.save("depth.npy", top.depth_of(top.world(), EYE))
    np.save("scan.npy", shapes.sample(top.part(), 2000, np.random.default_rng(0), 0.1).points)
    assert command.run("prepare", "part.stl", "-o", "part.dses").returncode == 0
    assert Path("part.dses").read_bytes() == dses.Target("part.stl").to_bytes()
    camera = "--camera", ",".join(map(str, top.CAMERA))
    expected = answer(command.json("find", "depth.npy", "part.stl", *camera))
    assert answer(command.json("find", "depth.npy", "part.dses", *camera)) == expected
    assert answer(dses.find("depth.npy", "part.dses", camera=top.CAMERA)) == expected
    poses = [
        command.json("register", "scan.npy", f"part.{end}")["transform"] for end in ("stl", "dses")
    ]
    assert poses[0] == poses[1] == dses.register("scan.npy", "part.dses").transform.tolist()
    assert np.array_equal(dses.read("part.dses").points, dses.read("part.stl").points)
    assert "is an input" in command.error("prepare", "part.dses", "-o", "part.dses")
    Path("cut.dses").write_bytes(Path("part.dses").read_bytes()[:-100])
    assert "cut.dses" in command.error("find", "depth.npy", "cut.dses", *camera)
    with pytest.raises(dses.FormatError, match=r"cut\.dses"):
        dses.Target("cut.dses")


@pytest.mark.parametrize("enlarged", [1, 9])
def test_a_textured_model_keeps_its_print_and_its_unit_when_pickled(enlarged):
    depth, rgb = cartons.frame(cartons.POSE)
    model = cartons.model(cartons.atlas().repeat(enlarged, 0).repeat(enlarged, 1))
    target = dses.Target(model, unit="mm")
    bare = pickle.dumps(target)
    expected = answer(dses.find(depth, target, camera=cartons.CAMERA, rgb=rgb))
    for sent in bare, pickle.dumps(target):
        again = pickle.loads(sent)
        assert again.unit == "mm" and again.to_bytes() == target.to_bytes()
        assert answer(dses.find(depth, again, camera=cartons.CAMERA, rgb=rgb)) == expected
    assert target.to_bytes() in sent


def test_a_cloud_is_saved_too(rng):
    points = shapes.sample(top.part(), 8000, rng).points.astype(np.float32)
    depth = top.depth_of(top.world(), EYE)
    found = [
        dses.find(depth, m, camera=top.CAMERA) for m in (points, dses.Target(points).to_bytes())
    ]
    assert answer(found[0]) == answer(found[1])
