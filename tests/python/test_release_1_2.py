"""The files that users stored with release 1.2 still open, whole.

tests/release-1.2 holds a views file, the JSON of `find`, and a saved model of release 1.1's mesh
with a texture. To keep that small, it has only one of the sections that other releases build again.
Never change these tests or files, other than to check more.
"""

import json
from pathlib import Path

import numpy as np

import dses

KEPT = Path(__file__).parents[1] / "release-1.2"
SAVED, VIEWS, FOUND = (KEPT / name for name in ("model.dses", "views.yaml", "found.json"))


def test_its_saved_model():
    saved, mesh = dses.read(SAVED), dses.read(KEPT.parent / "release-1.1/model.ply")
    assert np.array_equal(saved.points, mesh.points) and saved.unit == "m"
    assert np.array_equal(saved.triangles, mesh.triangles)
    assert np.array_equal(saved.colors, mesh.colors)
    assert np.array_equal(saved.textures[0], np.arange(48).reshape(4, 4, 3))
    assert np.array_equal(np.ravel(saved.uvs), np.arange(1200) / 2048)


def test_its_views_file_and_its_previous_result(command):
    stored = json.loads(FOUND.read_text())["instances"]
    printed = command.json("find", VIEWS, SAVED, "--previous", FOUND)["instances"]
    poses = {instance["id"]: instance["model_to_scene"] for instance in printed}
    assert len(poses) == len(stored) == 2
    assert all(np.allclose(poses[own["id"]], own["model_to_scene"], atol=0.02) for own in stored)
