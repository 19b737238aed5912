"""What was written against release 1.1 still runs: its Python names, its flags and its files.

tests/release-1.1 holds that release's headers, a C client, a generated frame, and JSON as its
command wrote it. Never change these tests, other than to check more.
"""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import dses

KEPT = Path(__file__).parents[1] / "release-1.1"
DEPTH, CAMERA, MASK, MODEL = (
    KEPT / n for n in ("depth.png", "camera.json", "mask.png", "model.ply")
)
FOUND, RESULT, INFO = (
    json.loads((KEPT / f"{n}.json").read_text()) for n in ("found", "result", "model")
)
FRAME = "--camera", CAMERA, "--source-unit", "mm", "--target-unit", "m"


def assert_stored_poses(poses):
    def in_order(some):
        return sorted(np.array(some), key=lambda pose: pose[0, 3])

    stored = [instance["model_to_scene"] for instance in FOUND["instances"]]
    assert np.allclose(in_order(poses), in_order(stored), atol=0.02)


def changed_types(stored, printed):
    return [key for key, value in stored.items() if not isinstance(printed[key], type(value))]


def test_its_python_names():
    model = dses.read(MODEL)
    target = pickle.loads(pickle.dumps(dses.Target(model)))
    shared = {
        "camera": CAMERA, "depth_scale": 0.1, "tolerance": 0.0005, "source_unit": "mm",
        "target_unit": "m", "effort": "normal", "timeout_ms": 60000, "progress": lambda _: None,
        "engine": "cpu", "device": 0, "threads": 1,
    }  # fmt: skip
    found = dses.find(
        scene=DEPTH, models=[target], mask=None, viewpoint=None, box=(-1, -1, 0, 1, 1, 1), count=2,
        **shared,
    )  # fmt: skip
    assert isinstance(found, dses.Found) and isinstance(found[0], dses.Instance) and len(found) == 2
    assert_stored_poses([instance.model_to_scene for instance in found])
    assert found.to_dict().keys() >= FOUND.keys()
    assert [key for key in FOUND if not hasattr(found, key)] == []
    assert [key for key in FOUND["instances"][0] if not hasattr(found[0], key)] == []
    result = dses.register(DEPTH, model, mask=MASK, offset=0, target_viewpoint=None, **shared)
    assert np.allclose(result.transform, RESULT["transform"], atol=0.02)
    assert result.to_dict().keys() >= RESULT.keys() and result.confidence >= 0.9
    assert dses.unit_ratio("in", "mm") == 25.4 and issubclass(dses.FileWarning, Warning)
    with pytest.raises(dses.FileError):
        dses.read(KEPT / "missing.ply")
    assert issubclass(dses.FormatError, dses.Error)


def test_its_flags_and_keys_of_find(command, tmp_path):
    flags = f"""--count 2 --box -1,-1,0,1,1,1 --tolerance 0.0005 --depth-scale 0.1 --effort normal
        --timeout 60000 --engine cpu --device 0 --threads 1 --preview {tmp_path}/a.png"""
    printed = command.json("find", DEPTH, MODEL, *FRAME, *flags.split())
    assert_stored_poses([instance["model_to_scene"] for instance in printed["instances"]])
    assert changed_types(FOUND, printed) == []
    assert printed["instances"][0].keys() >= FOUND["instances"][0].keys()


def test_its_flags_and_keys_of_register(command):
    prior = "--init", KEPT / "result.json", "--rotation-range", 3, "--translation-range", 0.004
    printed = command.json("register", DEPTH, MODEL, *FRAME, "--mask", MASK, *prior)
    assert np.allclose(printed["transform"], RESULT["transform"], atol=0.02)
    assert printed.keys() >= RESULT.keys()
    known = "--offset", 0, "--viewpoint", "0,0,1", "--target-viewpoint", "0,0,1"
    assert command.run("register", MODEL, MODEL, *known).returncode in (0, 1)


def test_its_info(command):
    assert command.json("info", MODEL).items() >= (INFO | {"file": str(MODEL)}).items()
