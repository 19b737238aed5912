"""What was written against release 1.0 still runs: its Python names, its flags and its files.

tests/release-1.0 holds that release's headers, a C client, and files as its command wrote them.
Never change these tests, other than to check more.
"""

import json
from pathlib import Path

import numpy as np
import pytest
import trimesh

import dses

KEPT = Path(__file__).parents[1] / "release-1.0"
SCAN, MODEL, RESULT = (KEPT / name for name in ("scan.ply", "model.ply", "result.json"))
STORED = json.loads(RESULT.read_text())


def test_its_python_names():
    scan, mesh = trimesh.load(SCAN).vertices, trimesh.load(MODEL, process=False)
    model = dses.Cloud(points=mesh.vertices, colors=None, triangles=mesh.faces)
    target = dses.Target(model)
    result = dses.register(
        source=scan, target=target, initial=STORED["transform"], rotation_range=0.05,
        translation_range=0.004, pivot=(0, 0, 0), effort="normal", poses=2, color=False,
        timeout_ms=60000, progress=lambda _: None, method="grid", rotation_step=0.05,
        translation_step=0.004, keep=0.5, loss="sum", norm=1, truncation=0.01, refine=True,
        engine="cpu", device=0, threads=1,
    )  # fmt: skip
    assert isinstance(result, dses.Result) and result.verdict == "unique"
    assert np.allclose(result.transform, STORED["transform"], atol=0.01)
    fields = """transform verdict explanation loss inlier_fraction rmse inlier_distance coverage
        poses pose_losses center covariance free_directions on_edge timed_out cancelled engine
        source_skipped target_skipped elapsed_ms"""
    assert [name for name in fields.split() if not hasattr(result, name)] == []
    assert target.distances(source=scan, transform=result.transform).max() < 0.002
    errors = dses.ArgumentError, dses.EngineError, dses.LimitError, dses.OutOfMemoryError
    assert all(issubclass(error, dses.Error) for error in errors)
    assert dses.__version__.startswith("1.")


def test_its_flags_and_keys(command, tmp_path):
    flags = f"""--init {RESULT} --method grid --engine cpu --effort fast --loss sum --threads 1
        --device 0 --poses 2 --timeout 60000 --rotation-range 3 --translation-range 0.004
        --pivot 0,0,0 --rotation-step 3 --translation-step 0.004 --keep 0.5 --norm 1 --truncate 0.01
        --no-refine --output {tmp_path}/a.ply --preview {tmp_path}/a.png"""
    printed = command.json("register", SCAN, MODEL, *flags.split())
    assert np.allclose(printed["transform"], STORED["transform"], atol=1e-9)
    assert {key: type(value) for key, value in STORED.items() if key not in printed} == {}
    assert printed["poses"][0].keys() >= STORED["poses"][0].keys()
    assert (
        command.run("register", MODEL, MODEL, "--color", "-o", tmp_path / "b.ply").returncode == 0
    )


@pytest.mark.parametrize("path", [SCAN, MODEL])
def test_its_ply_files_open_whole(command, tmp_path, path):
    locked = "--rotation-range", 0, "--translation-range", 0
    assert command.run("register", path, path, *locked, "-o", tmp_path / "a.ply").returncode == 0
    old, new = (trimesh.load(p, process=False) for p in (path, tmp_path / "a.ply"))
    assert np.allclose(old.vertices, new.vertices, rtol=0, atol=1e-15)
    if path == MODEL:
        assert np.array_equal(old.faces, new.faces)
        assert np.array_equal(old.visual.vertex_colors, new.visual.vertex_colors)


def test_its_info(command):
    stored = json.loads((KEPT / "model.json").read_text()) | {"file": str(MODEL)}
    assert command.json("info", MODEL).items() >= stored.items()
