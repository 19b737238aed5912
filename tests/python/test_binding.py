"""The Python package."""

import ctypes
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import shapes
import trimesh

import dses
from dses import _abi, _cloud, _context

ENDLESS = {"method": "grid", "rotation_step": 0.001, "timeout_ms": 60000}


def test_structs_and_constants_match_the_header(tmp_path):
    facts = {}
    for name in (
        "cloud",
        "params",
        "result",
        "scene",
        "find_params",
        "instance",
        "find_result",
        "symmetries",
        "inspect_params",
        "defect",
        "inspection",
        "report",
        "merge_params",
        "merged_scan",
        "merge_result",
    ):
        struct = getattr(_abi, name.title().replace("_", ""))
        facts[f"sizeof(dses_{name})"] = ctypes.sizeof(struct)
        assert sum(ctypes.sizeof(kind) for _, kind in struct._fields_) == ctypes.sizeof(struct), (
            "padding"
        )
        for field, kind in struct._fields_:
            facts[f"offsetof(dses_{name}, {field})"] = getattr(struct, field).offset
            facts[f"sizeof(((dses_{name} *)0)->{field})"] = ctypes.sizeof(kind)
    for prefix, names in (
        ("ENGINE", _abi.ENGINES),
        ("METHOD", _abi.METHODS),
        ("EFFORT", _abi.EFFORTS),
        ("LOSS", _abi.LOSSES),
        ("VERDICT", _abi.VERDICTS),
    ):
        facts.update({f"DSES_{prefix}_{name.upper()}": value for value, name in enumerate(names)})
    facts.update(
        {
            f"DSES_{name}": value
            for name, value in vars(_abi).items()
            if name.isupper() and isinstance(value, int)
        }
    )
    checks = "".join(
        f'_Static_assert({fact} == {value}, "{fact}");\n' for fact, value in facts.items()
    )
    (tmp_path / "facts.c").write_text("#include <dses/io.h>\n" + checks)
    include = Path(__file__).parents[2] / "include"
    done = subprocess.run(
        ["cc", "-fsyntax-only", "-I", include, tmp_path / "facts.c"], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_strided_arrays_are_not_copied(dtype):
    array = np.zeros((100, 8), dtype)[::2, 1:5]
    cloud, _ = _cloud.describe(dses.Cloud(array), "source", False)
    assert (cloud.points, cloud.stride, cloud.count) == (array.ctypes.data, array.strides[0], 50)


def test_other_layouts_give_the_same_pose(pair):
    scan, model, _ = pair
    expected = dses.register(scan, model).transform
    for form in (
        scan.tolist(),
        np.asfortranarray(scan),
        scan[::-1].copy()[::-1],
        scan.astype(">f8"),
        trimesh.PointCloud(scan),
    ):
        assert np.array_equal(dses.register(form, model).transform, expected)


def test_a_trimesh_mesh_is_a_surface(pair):
    part = shapes.make("bracket")
    expected = dses.register(pair[0], dses.Cloud(part.points, triangles=part.triangles)).transform
    mesh = trimesh.Trimesh(part.points, part.triangles, process=False)
    assert np.array_equal(dses.register(pair[0], dses.Target(mesh)).transform, expected)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "icp"}, "one of cascade"),
        ({"keep": 2}, "keep is 2"),
        ({"initial": np.eye(3)}, "shape"),
        ({"poses": 0}, "poses is 0"),
        ({"color": True}, "colours"),
        ({"rotation_range": (1, 2)}, "shape"),
    ],
)
def test_bad_options_raise(pair, options, words):
    with pytest.raises(dses.ArgumentError, match=words):
        dses.register(*pair[:2], **options)


def test_bad_clouds_raise(pair):
    for cloud, words in (
        (pair[0].T, "transpose"),
        (np.empty((0, 3)), "empty"),
        (np.ones((9, 2)), "N x 3"),
    ):
        with pytest.raises(ValueError, match=words):
            dses.register(cloud, pair[1])
    with pytest.raises(TypeError, match="array of numbers"):
        dses.register([["a", "b", "c"]] * 3, pair[1])


def test_threads_and_forked_children_share_a_target(pair):
    target = dses.Target(pair[1])
    expected = dses.register(*pair[:2], threads=2).transform

    def agrees(_=None):
        return np.array_equal(dses.register(pair[0], target, threads=2).transform, expected)

    with ThreadPoolExecutor(3) as pool:
        assert all(pool.map(agrees, range(6)))
    child = multiprocessing.get_context("fork").Process(target=lambda: os._exit(not agrees()))
    child.start()
    child.join(60)
    assert child.exitcode == 0


def test_ctrl_c_stops_a_search_that_has_released_the_gil(pair, request):
    # A shell starts a background job with the signal ignored.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))
    threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
    fractions = []
    with pytest.raises(KeyboardInterrupt):
        dses.register(*pair[:2], progress=fractions.append, **ENDLESS)
    assert max(fractions, default=0) < 0.5
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_an_exception_in_the_progress_callback_comes_out(pair):
    with pytest.raises(ZeroDivisionError):
        dses.register(*pair[:2], progress=lambda _: 1 / 0, **ENDLESS)


@pytest.fixture
def alarm():
    """Has SIGALRM raise SystemExit after some seconds, as a handler of SIGTERM would."""
    inherited = signal.signal(signal.SIGALRM, lambda *_: sys.exit(143))
    yield lambda seconds: signal.setitimer(signal.ITIMER_REAL, seconds)
    signal.setitimer(signal.ITIMER_REAL, 0)
    signal.signal(signal.SIGALRM, inherited)


def test_an_exception_in_any_signal_handler_comes_out(pair, alarm):
    handler = signal.getsignal(signal.SIGALRM)
    alarm(0.1)
    with pytest.raises(SystemExit):
        dses.register(*pair[:2], **ENDLESS)
    assert signal.getsignal(signal.SIGALRM) is handler


@pytest.mark.parametrize(("answer", "cancels"), [(np.False_, True), (0, True), (None, False)])
def test_any_false_answer_but_none_cancels(pair, answer, cancels):
    result = dses.register(*pair[:2], progress=lambda _: answer, **{**ENDLESS, "timeout_ms": 200})
    assert (result.cancelled, result.timed_out) == (cancels, not cancels)


@pytest.fixture(scope="module")
def large_mesh():
    """Two million triangles, which take ten times the 25 ms between reports to index."""
    mesh = trimesh.creation.icosphere(3).apply_scale((1, 2, 3))
    faces = np.tile(mesh.faces.astype(np.uint32), (1600, 1))
    return mesh.vertices, faces


def test_a_signal_stops_the_making_of_a_large_target(large_mesh, monkeypatch):
    reports = []

    def report(relay, _user, fraction):
        reports.append(fraction)
        signal.raise_signal(signal.SIGINT)
        return original(relay, None, fraction)

    original = _context.Relay.report
    monkeypatch.setattr(_context.Relay, "report", report)
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        dses.Target(large_mesh)
    signal.signal(signal.SIGINT, inherited)
    assert len(reports) == 1


def test_a_deadline_stops_the_indexing_of_a_large_mesh(large_mesh):
    """Its own vertices lie exactly on the mesh, but not on the samples that then stand for it."""
    held = {"rotation_range": 0, "translation_range": 0}
    result = dses.register(large_mesh[0][:200], large_mesh, timeout_ms=0, **held)
    assert result.timed_out and result.verdict == "ambiguous"
    assert 1e-3 < result.rmse < 0.3  # a tenth of the radius


def test_a_list_of_vertices_and_faces_is_several_models(pair):
    meshes = [shapes.make(name) for name in ("bracket", "bracket")]
    models = [
        (meshes[0].points * 0.5, meshes[0].triangles),
        (meshes[1].points, meshes[1].triangles),
    ]
    assert dses.find(pair[0], models, count=1)[0].model == 1


@pytest.mark.parametrize(("spelling", "unit"), [("inches", "in"), ("Millimetre", "mm"), ("m", "m")])
def test_trimesh_keeps_its_units(spelling, unit):
    mesh = trimesh.creation.box()
    mesh.units = spelling
    assert dses.Target(mesh).unit == unit


def test_distances_refuse_a_pose_that_is_not_rigid(pair):
    target = dses.Target(pair[1])
    for pose in (np.diag([2, 2, 2, 1]), np.diag([1, 1, -1, 1]), np.full((4, 4), np.nan)):
        with pytest.raises(dses.ArgumentError, match="transform"):
            target.distances(pair[0], pose)
