"""The node. docs/tracking.md lists its topics and parameters."""

from __future__ import annotations

import json
import math
import sys
import threading
from collections import deque
from functools import partial
from typing import Any

import rclpy
from geometry_msgs.msg import (
    Pose,
    PoseArray,
    PoseStamped,
    PoseWithCovarianceStamped,
    TransformStamped,
)
from rclpy.duration import Duration
from rclpy.executors import ExternalShutdownException
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.time import Time
from sensor_msgs.msg import CameraInfo, Image
from std_msgs.msg import String

import dses

from .conversions import Array, covariance_of, fill, matrix_of

try:
    import tf2_ros
except ImportError:
    tf2_ros = None

DEFAULTS = {
    "models": [""],
    "model_unit": "",
    "use_color": False,
    "lens": "",
    "min_confidence": 0.9,
    "track_only": False,
    "rotation_range": math.radians(15),
    "translation_range": 0.0,
    "tolerance": 0.0,
    "threads": 0,
    "child_frame": "part",
    "prior_frame": "",
    "use_prior_topic": False,
    "slop": 0.02,
}
PRIOR_WAIT_SECONDS = 0.1  # TF and a prior's topic may trail the image
QUIET_SECONDS = 5  # between two warnings


class NoPrior(Exception):
    pass


def _tracker(settings: dict[str, Any]) -> dses.Tracker:
    """ROS's lengths are in metres."""
    if not all(settings["models"]):
        raise dses.ArgumentError("the parameter models must list the parts' files")
    models = [dses.Target(name) for name in settings["models"]]
    if not (settings["model_unit"] or all(model.unit for model in models)):
        raise dses.ArgumentError("a model's file declares no unit; set the parameter model_unit")
    return dses.Tracker(
        models,
        unit="m",
        target_unit=settings["model_unit"] or None,
        rotation_range=settings["rotation_range"],
        translation_range=settings["translation_range"] or None,
        tolerance=settings["tolerance"] or None,
        threads=settings["threads"],
    )


class Tracking:
    """The callbacks only keep the newest frame. A thread of its own works on that."""

    def __init__(self, node: Any) -> None:
        self.node = node
        self.settings = {
            key: node.declare_parameter(key, value).value for key, value in DEFAULTS.items()
        }
        self.corrects = bool(self.settings["prior_frame"] or self.settings["use_prior_topic"])
        self.tracker = _tracker(self.settings)
        self.changed = threading.Condition()
        self.newest: dses.View | None = None
        self.priors: deque[Any] = deque(maxlen=1000)
        self.dropped, self.stopping = 0, False
        self._connect_tf()
        self.pose = node.create_publisher(PoseWithCovarianceStamped, "~/pose", 10)
        self.poses = node.create_publisher(PoseArray, "~/poses", 10)
        self.found = node.create_publisher(String, "~/found", 10)
        self._subscribe()
        self.worker = threading.Thread(target=self._work)
        self.worker.start()

    def _connect_tf(self) -> None:
        if tf2_ros is None and self.settings["prior_frame"]:
            raise dses.ArgumentError("prior_frame needs tf2_ros, which is not installed")
        if tf2_ros is None:
            self.node.get_logger().warning("tf2_ros is not installed, so no TF is published")
        self.broadcaster = tf2_ros and tf2_ros.TransformBroadcaster(self.node)
        if self.settings["prior_frame"]:
            self.transforms = tf2_ros.Buffer()
            self.listener = tf2_ros.TransformListener(self.transforms, self.node)

    def _subscribe(self) -> None:
        lens, colored = self.settings["lens"], self.settings["use_color"]
        if lens not in ("", "raw", "rectified"):
            raise dses.ArgumentError(f"lens is {lens!r}; it must be raw or rectified")
        rectified = lens == "rectified" or (
            not lens and "rect" in self.node.resolve_topic_name("depth")
        )
        slop_ms = 1000 * self.settings["slop"]
        self.pairing = dses.Pairing(colored, slop_ms, 2, raw=not rectified, rectified=rectified)
        newest = QoSProfile(depth=2, reliability=ReliabilityPolicy.BEST_EFFORT)
        inputs = [("depth", "depth", Image), ("camera", "camera_info", CameraInfo)]
        for kind, topic, message in inputs + [("color", "color", Image)] * colored:
            self.node.create_subscription(message, topic, partial(self._receive, kind), newest)
        if self.settings["use_prior_topic"]:
            self.node.create_subscription(PoseStamped, "prior", self._receive_prior, 100)

    def _warn(self, text: str) -> None:
        self.node.get_logger().warning(text, throttle_duration_sec=QUIET_SECONDS)

    def _receive(self, kind: str, message: Any) -> None:
        dropped = self.pairing.dropped
        for view in self.pairing.add(kind, message):
            with self.changed:
                self.dropped += self.newest is not None
                self.newest = view
                self.changed.notify_all()
        if self.pairing.dropped > dropped:
            self._warn("depth images arrive, but no camera_info has")

    def _receive_prior(self, message: Any) -> None:
        with self.changed:
            self.priors.append(message)
            self.changed.notify_all()

    def _prior_from_topic(self, header: Any) -> Array:
        def lead(prior: Any) -> float:
            gap = Time.from_msg(prior.header.stamp) - Time.from_msg(header.stamp)
            return float(gap.nanoseconds / 1e9)

        with self.changed:
            self.changed.wait_for(
                lambda: self.priors and lead(self.priors[-1]) >= 0, PRIOR_WAIT_SECONDS
            )
            prior = min(self.priors, key=lambda prior: abs(lead(prior)), default=None)
        if prior is None or abs(lead(prior)) > self.settings["slop"]:
            raise NoPrior("no prior has the image's stamp")
        if prior.header.frame_id != header.frame_id:
            raise NoPrior(
                f"the prior is in {prior.header.frame_id!r}, and the image in {header.frame_id!r}"
            )
        return matrix_of(prior.pose.position, prior.pose.orientation)

    def _prior_from_tf(self, header: Any) -> Array:
        frames = header.frame_id, self.settings["prior_frame"]
        when = Time.from_msg(header.stamp), Duration(seconds=PRIOR_WAIT_SECONDS)
        try:
            transform = self.transforms.lookup_transform(*frames, *when).transform
        except tf2_ros.TransformException as error:
            raise NoPrior(f"TF has no prior: {error}") from None
        return matrix_of(transform.translation, transform.rotation)

    def _find(self, view: dses.View) -> dses.Found:
        if self.corrects:
            prior = self._prior_from_tf if self.settings["prior_frame"] else self._prior_from_topic
            self.tracker.reset([prior(view.depth.header)])
        return self.tracker.update(view, track_only=self.corrects or self.settings["track_only"])

    def _work(self) -> None:
        while True:
            with self.changed:
                self.changed.wait_for(lambda: self.newest or self.stopping)
                view, self.newest = self.newest, None
            if self.stopping or view is None:
                return
            try:
                found = self._find(view)
            except (dses.Error, NoPrior) as error:
                self._warn(f"a frame was skipped: {error}")
                continue
            if rclpy.ok():
                self._publish(view, found)

    def _transform_of(self, header: Any, instance: dses.Instance) -> Any:
        name = self.settings["child_frame"]
        message = TransformStamped(
            header=header, child_frame_id=name if self.corrects else f"{name}_{instance.id}"
        )
        fill(message.transform.translation, message.transform.rotation, instance.model_to_scene)
        return message

    def _publish(self, view: dses.View, found: dses.Found) -> None:
        """Only the report has the poses that were not accepted. The oldest instance comes first."""
        header, least = view.depth.header, self.settings["min_confidence"]
        accepted = sorted(
            (c for c in found if c.confidence >= least), key=lambda instance: instance.id
        )
        poses = [Pose() for _ in accepted]
        for pose, instance in zip(poses, accepted):
            fill(pose.position, pose.orientation, instance.model_to_scene)
        self.poses.publish(PoseArray(header=header, poses=poses))
        if accepted:
            first = PoseWithCovarianceStamped(header=header)
            first.pose.pose, first.pose.covariance = poses[0], covariance_of(accepted[0]).ravel()
            self.pose.publish(first)
        if accepted and self.broadcaster:
            self.broadcaster.sendTransform(
                [self._transform_of(header, instance) for instance in accepted]
            )
        report = found.to_dict()
        for entry, instance in zip(report["instances"], found):
            entry["pose_covariance"] = covariance_of(instance).ravel().tolist()
        report |= {"stamp_ns": Time.from_msg(header.stamp).nanoseconds, "frame_id": header.frame_id}
        report |= {"color": view.rgb is not None, "dropped": self.dropped}
        self.found.publish(String(data=json.dumps(report)))

    def stop(self) -> None:
        with self.changed:
            self.stopping = True
            self.changed.notify_all()
        self.worker.join()


def main() -> int:
    rclpy.init()
    node = rclpy.create_node("dses")
    try:
        tracking = Tracking(node)
    except dses.Error as error:
        node.get_logger().fatal(str(error))
        return 2
    try:
        while tracking.worker.is_alive():
            rclpy.spin_once(node, timeout_sec=0.5)
        return 1
    except (KeyboardInterrupt, ExternalShutdownException):
        return 0
    finally:
        tracking.stop()
        rclpy.try_shutdown()


if __name__ == "__main__":
    sys.exit(main())
