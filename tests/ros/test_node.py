"""The node, in a process of its own. This process is the camera and the robot."""

import json
import os
import signal
import subprocess
import sys
import time
from collections import defaultdict
from pathlib import Path

import correct_gripper as arm
import numpy as np
import pytest
import rclpy
from dses_ros.conversions import fill, matrix_of
from geometry_msgs.msg import PoseArray, PoseStamped, PoseWithCovarianceStamped, TransformStamped
from rclpy.time import Time
from sensor_msgs.msg import CameraInfo, Image
from std_msgs.msg import Header, String

import dses

ROOT = Path(__file__).parents[2]
TRUTH = arm.pose_of((-2, 0.3, 0.2), (-20, 10, 650))
DEPTH = np.rint(arm.depth_image(TRUTH, np.random.default_rng(0))).astype(np.uint16)
OUTPUTS = {
    "/dses/pose": PoseWithCovarianceStamped,
    "/dses/poses": PoseArray,
    "/dses/found": String,
    "/tf": TransformStamped,
}


def header(number):
    return Header(stamp=Time(nanoseconds=10**9 + number * 33_000_000).to_msg(), frame_id="camera")


def in_metres(pose):
    return np.diag([1e-3, 1e-3, 1e-3, 1]) @ pose @ np.diag([1e3, 1e3, 1e3, 1])


def assert_true(position, orientation):
    assert matrix_of(position, orientation) == pytest.approx(in_metres(TRUTH), abs=0.01)
    assert [position.x, position.y, position.z] == pytest.approx(TRUTH[:3, 3] / 1000, abs=0.001)


class Cell:
    def __init__(self, model):
        self.model, self.process = model, None
        self.node, self.received = rclpy.create_node("cell"), defaultdict(list)
        inputs = {"depth": Image, "color": Image, "camera_info": CameraInfo}
        inputs |= {"prior": PoseStamped, "/tf": TransformStamped}
        self.out = {t: self.node.create_publisher(kind, t, 5) for t, kind in inputs.items()}
        for topic, kind in OUTPUTS.items():
            self.node.create_subscription(kind, topic, self.received[topic].append, 200)

    def start(self, with_tf=True, **parameters):
        folders = ROOT / "python", ROOT / "ros", *[ROOT / "tests/ros/stand_in"] * with_tf
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, folders))}
        given = {"models": f"[{self.model}]", "threads": 1} | parameters
        words = [word for key, value in given.items() for word in ("-p", f"{key}:={value}")]
        command = sys.executable, "-m", "dses_ros.node", "--ros-args", *words
        self.process = subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True)

    def send(self, number, depth=DEPTH, color=False):
        (fx, fy, cx, cy), (height, width) = map(float, arm.CAMERA), arm.SIZE
        shared = {"header": header(number), "height": height, "width": width}
        self.out["camera_info"].publish(CameraInfo(**shared, k=[fx, 0, cx, 0, fy, cy, 0, 0, 1]))
        images = [("depth", "16UC1", depth), ("color", "mono8", np.uint8(depth // 5))]
        for topic, encoding, pixels in images[: 1 + color]:
            message = Image(**shared, encoding=encoding, step=pixels.strides[0])
            message.data.frombytes(pixels.tobytes())
            self.out[topic].publish(message)

    def until(self, done, act=lambda number: None):
        """Messages are lost until the two processes have found each other, so it keeps acting."""
        for number in range(1000, 1600):
            if done():
                return
            assert self.process.poll() is None, self.process.stderr.read()
            act(number)
            end = time.monotonic() + 0.1
            while time.monotonic() < end:
                rclpy.spin_once(self.node, timeout_sec=0.02)
        pytest.fail("the node did not answer")

    def reports(self):
        return [json.loads(message.data) for message in self.received["/dses/found"]]

    def stop(self):
        self.process.send_signal(signal.SIGINT)
        log = self.process.communicate(timeout=30)[1]
        assert self.process.returncode == 0, log
        return log


@pytest.fixture
def cell(tmp_path):
    dses.Target(arm.gripper_mesh(), unit="mm").save(tmp_path / "gripper.dses")
    rclpy.init()
    cell = Cell(tmp_path / "gripper.dses")
    yield cell
    if cell.process:
        cell.process.kill()
        cell.process.communicate()
    rclpy.shutdown()


def test_it_publishes_poses_in_metres_with_covariances_and_tf(cell):
    cell.start(use_color=True)
    cell.until(
        lambda: min(len(cell.received[t]) for t in OUTPUTS) > 2, lambda n: cell.send(n, color=True)
    )
    pose, transform = cell.received["/dses/pose"][-1], cell.received["/tf"][-1]
    assert_true(pose.pose.pose.position, pose.pose.pose.orientation)
    assert_true(transform.transform.translation, transform.transform.rotation)
    assert (pose.header.frame_id, transform.child_frame_id) == ("camera", "part_1")
    deviations = np.sqrt(np.diag(pose.pose.covariance.reshape(6, 6)))
    assert 0 < deviations[:3].max() < 0.001 and deviations[:3].max() < deviations[3:].max() < 0.02
    assert any(report["color"] for report in cell.reports())
    cell.until(
        lambda: not cell.received["/dses/poses"][-1].poses,
        lambda n: cell.send(n + 1000, 0 * DEPTH + 900, True),
    )
    cell.stop()


def test_it_drops_frames_rather_than_falling_behind(cell):
    cell.start(with_tf=False)
    cell.until(cell.reports, cell.send)
    for number in range(2000, 2150):
        cell.send(number)
        time.sleep(0.002)
    last = Time.from_msg(header(2150).stamp).nanoseconds
    cell.until(lambda: cell.reports()[-1]["stamp_ns"] == last, lambda _: cell.send(2150))
    assert len(cell.reports()) < 100 and cell.reports()[-1]["dropped"] > 0
    assert "no TF is published" in cell.stop()


@pytest.mark.parametrize("source", [{"prior_frame": "tool"}, {"use_prior_topic": True}])
def test_it_corrects_a_prior(cell, source):
    prior = in_metres(TRUTH @ arm.pose_of((0.08, -0.06, 0.04), (5, 4, -6)))

    def move(number):
        transform = TransformStamped(header=header(number), child_frame_id="tool")
        pose = PoseStamped(header=header(number))
        fill(transform.transform.translation, transform.transform.rotation, prior)
        fill(pose.pose.position, pose.pose.orientation, prior)
        cell.out["/tf"].publish(transform)
        cell.out["prior"].publish(pose)
        cell.send(number)

    def corrected():
        return [m.transform for m in cell.received["/tf"] if m.child_frame_id == "seen_tool"]

    cell.start(child_frame="seen_tool", **source)
    cell.until(corrected, move)
    assert_true(corrected()[0].translation, corrected()[0].rotation)
    end = time.monotonic() + 2
    cell.until(lambda: time.monotonic() > end, lambda number: cell.send(number + 4000))
    assert all(report["stamp_ns"] < 10**11 for report in cell.reports())
    assert "a frame was skipped" in cell.stop()


def test_a_bad_parameter_is_named(cell):
    cell.start(models="[missing.stl]")
    assert "missing.stl" in cell.process.communicate(timeout=60)[1]
    assert cell.process.returncode == 2
