"""What people pass from Python: each form gives the pose that the plain arrays give."""

import copy
import json
import multiprocessing
import pickle

import numpy as np
import pandas as pd
import pytest
import shapes
import trimesh
from PIL import Image
from rosbags.typesys import Stores, get_typestore

import dses
from dses._cloud import checked
from dses._foreign import unwrap

POINTS = np.random.default_rng(1).normal(size=(40, 3)).astype(np.float32)
COLORS = np.random.default_rng(2).integers(0, 256, (40, 3)).astype(np.uint8)
X, Y, Z = POINTS.T
RED, GREEN, BLUE = COLORS.T
PACKED = (COLORS.astype(np.uint32) @ np.uint32([65536, 256, 1])).view(np.float32)


def arrays(thing):
    """The points, colours and triangles that reach the library."""
    cloud = checked(unwrap(thing, "source", True), "source", True)
    return cloud.points, cloud.colors, cloud.triangles


def point_cloud_2(order, height, padding):
    store = get_typestore(Stores.LATEST)
    field, message = (
        store.types[f"sensor_msgs/msg/{name}"] for name in ("PointField", "PointCloud2")
    )
    layout = {"names": ["ring", "z", "y", "x", "rgb"], "offsets": [0, 4, 8, 16, 24], "itemsize": 32}
    records = np.zeros(
        40, {**layout, "formats": [order + kind for kind in ("u2", "f4", "f8", "f4", "f4")]}
    )
    records["x"], records["y"], records["z"], records["rgb"] = X, Y, Z, PACKED
    data = np.pad(records.view(np.uint8).reshape(height, -1), ((0, 0), (0, padding)))
    fields = [
        field(*parts, 1) for parts in zip(layout["names"], layout["offsets"], (4, 7, 8, 7, 7))
    ]
    header = store.types["std_msgs/msg/Header"](
        store.types["builtin_interfaces/msg/Time"](0, 0), "a"
    )
    sent = message(
        header, height, 40 // height, fields, order == ">", 32, data.shape[1], data.ravel(), True
    )
    return store.deserialize_cdr(
        store.serialize_cdr(sent, message.__msgtype__), message.__msgtype__
    )


TABLE = {
    "id": np.arange(40),
    "Z": Z,
    "nx": -X,
    "pos_x": X,
    "Y [m]": Y,
    "red": RED,
    "green": GREEN,
    "blue": BLUE,
}
COLORED = {
    "DataFrame": pd.DataFrame(TABLE),
    "with text": pd.DataFrame({"name": ["a, b"] * 40, **TABLE}).convert_dtypes(),
    "dict": TABLE,
    "records": np.rec.fromarrays([Z, PACKED, Y, X], names="z,rgb,y,x"),
    "PointCloud2": point_cloud_2("<", 1, 0),
    "organised PointCloud2": point_cloud_2(">", 5, 12),
    "16 bits": dses.Cloud(POINTS, COLORS.astype(np.uint16) * 257),
    "8 bits in 16": dses.Cloud(POINTS, COLORS.astype(np.uint16)),
    "a table in a Cloud": dses.Cloud(pd.DataFrame({"z": Z, "y": Y, "x": X}), COLORS / 255),
}


@pytest.mark.parametrize("name", COLORED)
def test_columns_are_taken_by_name(name):
    points, colors, triangles = arrays(COLORED[name])
    assert np.array_equal(points, POINTS) and np.array_equal(colors, COLORS) and triangles is None


def test_columns_without_such_names_are_taken_in_order():
    for names in None, ["a", "b", "c"]:
        assert np.array_equal(arrays(pd.DataFrame(POINTS, columns=names))[0], POINTS)
    with pytest.warns(dses.FileWarning, match="first three"):
        arrays(pd.DataFrame(np.hstack([POINTS, COLORS]), columns=list("acdefh")))


def test_masked_and_missing_points_are_skipped(pair):
    hidden = np.zeros(pair[0].shape, bool)
    hidden[::3, 1] = True
    expected = dses.register(pair[0][~hidden[:, 1]], pair[1]).transform
    masked = np.ma.array(np.where(hidden, 0.3, pair[0]), mask=hidden)
    nullable = pd.DataFrame(masked.filled(np.nan), columns=["x", "y", "z"]).convert_dtypes()
    for scan in masked, nullable:
        result = dses.register(scan, pair[1])
        assert result.source_skipped == hidden.sum() and np.allclose(result.transform, expected)


@pytest.mark.parametrize(
    "mesh",
    [
        trimesh.creation.box(),
        trimesh.Trimesh(np.eye(4, 3), [[0, 1, 2], [0, 3, 1], [0, 2, 3], [1, 3, 2]]),
    ],
)
def test_vertices_with_their_faces(mesh):
    for thing in (
        (mesh.vertices, mesh.faces),
        dses.Cloud(mesh.vertices, mesh.faces),
        [mesh.vertices.tolist(), mesh.faces.tolist()],
    ):
        _, colors, triangles = arrays(thing)
        assert colors is None and np.array_equal(triangles, mesh.faces)


def test_a_scene_places_its_meshes():
    box, scene = trimesh.creation.box(), trimesh.Scene()
    scene.add_geometry(box, geom_name="box")
    scene.graph.update("again", matrix=shapes.euler_pose((0, 0, 0), (5, 0, 0)), geometry="box")
    points, _, triangles = arrays(scene)
    assert sorted(set(points[:, 0])) == [-0.5, 0.5, 4.5, 5.5]
    assert trimesh.Trimesh(points, triangles).volume == pytest.approx(2)


@pytest.mark.parametrize(
    ("thing", "words"),
    [
        (POINTS.T[None], r"\(1, 3, 40\); transpose"),
        (POINTS.T.reshape(3, 5, 8), "transpose"),
        (np.vstack([POINTS.T, np.ones(40)]), "transpose"),
        (np.ones((48, 64)), "needs its camera"),
        (pd.DataFrame({"x": X, "y": Y, "intensity": Z}), "only two"),
        (pd.DataFrame({"x": X, "y": Y, "z": ["high"] * 40}), "do not all hold numbers"),
        (dses.Cloud(POINTS, np.arange(28).reshape(7, 4)), "T x 3"),
        (trimesh.Scene(), "no mesh"),
    ],
)
def test_what_could_be_misread_is_refused(thing, words):
    with pytest.raises(dses.ArgumentError, match=words):
        arrays(thing)


def pose_on(target, scan):
    return dses.register(scan, target).transform


def test_a_target_travels_to_another_process(pair):
    model = pair[1].copy()
    target = dses.Target(dses.Cloud(model, unit="m"))
    expected = pose_on(target, pair[0])
    model[:] = 0
    assert pickle.loads(pickle.dumps(target)).unit == copy.deepcopy(target).unit == "m"
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert np.array_equal(pool.apply(pose_on, (target, pair[0])), expected)


def test_paths_give_what_the_command_prints(command, files, pair, tmp_path):
    np.save(tmp_path / "guess.npy", pair[2])
    printed = command.json("register", *files, "--poses", 2, "--init", tmp_path / "guess.npy")
    result = dses.register(
        str(files[0]), dses.Target(files[1]), poses=2, initial=tmp_path / "guess.npy"
    )
    assert json.loads(json.dumps(result.to_dict())) | {"elapsed_ms": 0} == printed | {
        "elapsed_ms": 0
    }
    assert dses.Target(files[1]).distances(files[0], pair[2]).max() < 0.01
    with pytest.raises(dses.FileError, match="No such file"):
        dses.register(tmp_path / "none.ply", files[1])


def test_a_frame_from_files_or_masked(tmp_path):
    part, camera = shapes.make("bracket"), (300, 300, 160, 120)
    pose = shapes.euler_pose((2.3, 0.55, 0.9), (0, 0, 0.5))
    points = shapes.transformed(pose, shapes.sample(part, 200000, np.random.default_rng(0)).points)
    points = points[np.argsort(-points[:, 2])]
    depth = np.zeros((240, 320), np.uint16)
    u, v = (points[:, :2] / points[:, 2:] * 300 + camera[2:]).round().astype(int).T
    depth[v, u] = points[:, 2] * 10000
    Image.fromarray(depth).save(tmp_path / "7.png")
    Image.fromarray(np.full(depth.shape, 255, np.uint8)).save(tmp_path / "mask.png")
    entry = {"cam_K": [300, 0, 160, 0, 300, 120, 0, 0, 1], "depth_scale": 1e-4}
    (tmp_path / "scene_camera.json").write_text(json.dumps({"7": entry}))
    model = dses.Target((part.points, part.triangles))
    expected = dses.find(depth, model, camera=camera, depth_scale=1e-4, count=1)[0].model_to_scene
    assert shapes.angle_between(expected, pose) < 1
    masked = np.ma.array(np.where(depth, depth, 4000), mask=depth == 0, dtype=np.uint16)
    named = {"camera": tmp_path / "scene_camera.json", "mask": tmp_path / "mask.png"}
    for found in (
        dses.find(masked, (part.points, part.triangles), camera=camera, depth_scale=1e-4, count=1),
        dses.find(tmp_path / "7.png", model, count=1, **named),
    ):
        assert np.allclose(found[0].model_to_scene, expected, atol=1e-3)
    assert np.allclose(
        dses.register(tmp_path / "7.png", model, **named).transform @ pose, np.eye(4), atol=0.02
    )
