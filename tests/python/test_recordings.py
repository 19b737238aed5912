"""ROS's messages, and recordings of them. tests/ros has the tests that need ROS itself."""

import io
import json
from pathlib import Path
from types import SimpleNamespace

import cartons
import numpy as np
import pytest
import table_top as top
import trimesh
from dses_ros import conversions
from PIL import Image
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore
from scipy.spatial.transform import Rotation
from shapes import euler_pose, random_pose
from table_top import CAMERA, SIZE, assert_all_found

import dses
from dses import bag

EYE = top.camera_pose()
STORES = {1: get_typestore(Stores.ROS1_NOETIC), 2: get_typestore(Stores.ROS2_HUMBLE)}
LENS = -0.2, 0.05, 0.0, 0.0, 0.0


def pose_at(number):
    """In the camera's coordinates."""
    return np.linalg.inv(EYE) @ top.place(8 * number, 0, 0.15 * number)


def depth_at(number, lens=None):
    return top.depth_of(top.world([EYE @ pose_at(number)]), EYE, lens=lens)


def message(ros, kind, ms=0, **fields):
    types = STORES[ros].types
    stamp = types["builtin_interfaces/msg/Time"](1_700_000_000, ms * 10**6)
    header = types["std_msgs/msg/Header"](*[0][: ros == 1], stamp, "camera")
    return types[f"sensor_msgs/msg/{kind}"](header, **fields)


def image(ros, pixels, encoding, ms=0):
    """Its rows are padded by an odd number of bytes."""
    rows = np.pad(pixels.reshape(len(pixels), -1).view(np.uint8), ((0, 0), (0, 5)))
    layout = {"step": rows.shape[1], "is_bigendian": pixels.dtype.byteorder == ">"}
    size = {"height": pixels.shape[0], "width": pixels.shape[1]}
    return message(ros, "Image", ms, encoding=encoding, data=rows.ravel(), **layout, **size)


def compressed(ros, pixels, form, ms=0):
    Image.fromarray(pixels).save(file := io.BytesIO(), "png")
    data = np.frombuffer(bytes(12 * ("Depth" in form)) + file.getvalue(), np.uint8)
    return message(ros, "CompressedImage", ms, format=form, data=data)


def camera_info(ros, lens=(0.0,) * 5, size=SIZE):
    fx, fy, cx, cy = CAMERA
    k = np.array([[fx, 0, cx], [0, fy, cy], [0, 0, 1]])
    arrays = {"d": lens, "k": k, "r": np.eye(3), "p": np.pad(k, ((0, 0), (0, 1)))}
    fields = {key.upper() if ros == 1 else key: np.ravel(value) for key, value in arrays.items()}
    fields |= {"height": size[0], "width": size[1], "binning_x": 0, "binning_y": 0}
    roi = STORES[ros].types["sensor_msgs/msg/RegionOfInterest"](0, 0, 0, 0, False)
    return message(ros, "CameraInfo", distortion_model="plumb_bob", roi=roi, **fields)


@pytest.mark.parametrize("ros", [1, 2])
def test_an_image_declares_its_unit_and_its_camera_info_the_lens(ros):
    depth, options = (
        depth_at(0, LENS),
        {"camera": camera_info(ros, LENS), "raw": True, "unit": "mm"},
    )
    for given in (
        image(ros, np.rint(depth).astype("<u2"), "16UC1"),
        image(ros, np.rint(depth).astype(">u2"), "16UC1"),
        image(ros, np.float32(depth / 1000), "32FC1"),
        compressed(ros, np.rint(depth).astype("u2"), "16UC1; compressedDepth png"),
    ):
        assert_all_found(dses.find(given, top.target(), **options), [pose_at(0)], within=2)
    with pytest.warns(dses.FileWarning, match="distortion is ignored"):
        dses.find(given, top.target(), camera=options["camera"])


def test_colour_comes_in_either_order():
    depth, rgb = cartons.frame(cartons.POSE)
    pictures = (
        rgb,
        image(2, rgb, "rgb8"),
        image(1, rgb[..., ::-1].copy(), "bgr8"),
        compressed(2, rgb, "png"),
    )
    target = dses.Target(cartons.model())
    results = [
        dses.find(depth, target, camera=cartons.CAMERA, rgb=p).to_dict()["instances"]
        for p in pictures
    ]
    assert results[0] and all(result == results[0] for result in results)


def test_a_bad_message_names_its_fault():
    good = image(2, np.ones(SIZE, "u2"), "16UC1")
    for scene, camera, cause in (
        (image(2, np.ones((*SIZE, 3), "u1"), "rgb8"), CAMERA, "depth is 16UC1 or 32FC1"),
        (SimpleNamespace(**vars(good) | {"data": good.data[:-9]}), CAMERA, "does not fit"),
        (good, camera_info(2, size=(480, 640)), "is for 640 x 480"),
        (good, None, "needs its camera"),
    ):
        with pytest.raises(dses.Error, match=cause):
            dses.find(scene, top.target(), camera=camera)


def test_pictures_pair_by_their_stamps_in_any_order():
    pairing, pixels = dses.Pairing(color=True, patience=3), np.ones((2, 2), "u2")
    arrivals = [
        ("depth", 0),
        ("color", 2),
        ("color", 35),
        ("camera", 0),
        ("depth", 33),
        ("depth", 66),
    ]
    arrivals += [("depth", 100), ("color", 95), ("color", 130), ("depth", 200)]
    views = [view for kind, ms in arrivals for view in pairing.add(kind, image(2, pixels, "", ms))]
    assert len(views) == 4
    stamps = [v.rgb and v.rgb.header.stamp.nanosec // 10**6 for v in views + pairing.finish()]
    assert stamps == [2, 35, None, 95, None]


def write_recording(path, ros, **options):
    """The colour trails the depth by a frame. The third frame is blank; the camera comes once."""
    store, records = STORES[ros], [("/cam/depth/camera_info", camera_info(ros))]
    records += [("/cam/infra/camera_info", camera_info(ros, size=(9, 9)))]
    for i in range(5):
        depth = np.rint(depth_at(i - (i > 2)) * (i != 2)).astype("u2")
        grey = np.uint8(depth_at(i - 1 - (i > 3)) % 256)[..., None].repeat(3, 2)
        records += [("/cam/depth/image_raw", image(ros, depth, "16UC1", 33 * i))]
        records += [("/cam/color/image_raw", image(ros, grey, "rgb8", 33 * i - 31))] if i else []
    with rosbag1.Writer(path) if ros == 1 else rosbag2.Writer(path, version=9, **options) as writer:
        kinds = {topic: record.__msgtype__ for topic, record in records}
        topics = {t: writer.add_connection(t, kind, typestore=store) for t, kind in kinds.items()}
        serialize = store.serialize_ros1 if ros == 1 else store.serialize_cdr
        for i, (topic, record) in enumerate(records):
            writer.write(topics[topic], i, serialize(record, record.__msgtype__))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    trimesh.Trimesh(top.part().points, top.part().triangles).export(tmp_path / "part.stl")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", ["run.bag", "run", "run/run.db3", "run/run.mcap"])
def test_a_recording_gives_a_line_for_each_frame(folder, name):
    storage = {"storage_plugin": rosbag2.StoragePlugin.MCAP} if "mcap" in name else {}
    write_recording(name.split("/")[0], 1 if "bag" in name else 2, **storage)
    with pytest.warns(dses.FileWarning, match="1 frames were unusable"):
        assert bag.main([name, "part.stl", "--target-unit", "mm", "-o", "poses.jsonl"]) == 0
    lines = [json.loads(line) for line in Path("poses.jsonl").read_text().splitlines()]
    assert [line["stamp_ns"] % 10**9 // 10**6 for line in lines] == [0, 33, 66, 99, 132]
    assert "empty" in lines.pop(2)["error"]
    for number, line in enumerate(lines):
        assert_all_found(line, [pose_at(number)], within=2)
        assert (line["instances"][0]["id"], line["color"]) == (1, number < 3)


def test_a_bad_recording_or_flag_is_named_and_nothing_is_written(folder, capsys):
    write_recording("run.bag", 1)
    Path("cut.bag").write_bytes(Path("run.bag").read_bytes()[:300_000])
    Path("old.jsonl").write_text("kept")
    for words, cause in (
        (["missing.bag"], "no such file"),
        (["cut.bag"], "cannot be read"),
        (["run.bag"], "--target-unit"),
        (["run.bag", "--depth", "/nope"], "it has /cam/color/image_raw, /cam/depth/image_raw"),
        (["run.bag", "--target-unit", "m"], "no frame was usable"),
        (["run.bag", "-o", "run.bag"], "is an input"),
    ):
        assert bag.main([words[0], "part.stl", "-o", "old.jsonl", *words[1:]]) == 2
        assert cause in capsys.readouterr().err
    assert Path("old.jsonl").read_text() == "kept" and not list(Path().glob(".old*"))


def test_ros_s_quaternions_and_covariances(rng):
    for pose in euler_pose((np.pi, 0, 0)), np.eye(4), random_pose(rng, 9):
        position, orientation = SimpleNamespace(), SimpleNamespace()
        conversions.fill(position, orientation, pose)
        assert Rotation.from_quat(list(vars(orientation).values())).as_matrix() == pytest.approx(
            pose[:3, :3]
        )
        assert conversions.matrix_of(position, orientation) == pytest.approx(pose)
    center, twists = rng.normal(0, 5, 3), rng.normal(0, 1e-5, (50, 6))
    instance = dses.Instance(0, pose, 1, 1, False, center=center, covariance=twists.T @ twists)
    origins = (
        Rotation.from_rotvec(twists[:, :3]).apply(pose[:3, 3] - center) + center + twists[:, 3:]
    )
    errors = np.hstack([origins - pose[:3, 3], twists[:, :3]])
    assert conversions.covariance_of(instance) == pytest.approx(
        errors.T @ errors, rel=0.01, abs=1e-11
    )
