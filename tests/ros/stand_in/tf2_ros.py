"""Stands in for tf2_ros, of which there is no wheel. It sends each transform as its own message."""

import time

from geometry_msgs.msg import TransformStamped


class TransformException(Exception):
    pass


class TransformBroadcaster:
    def __init__(self, node):
        self.publisher = node.create_publisher(TransformStamped, "/tf", 100)

    def sendTransform(self, transforms):
        for transform in transforms:
            self.publisher.publish(transform)


class Buffer:
    """It neither chains nor interpolates."""

    def __init__(self):
        self.known = {}

    def add(self, message):
        stamp = message.header.stamp.sec * 10**9 + message.header.stamp.nanosec
        self.known[message.header.frame_id, message.child_frame_id, stamp] = message

    def lookup_transform(self, target_frame, source_frame, when, timeout):
        key = target_frame, source_frame, when.nanoseconds
        if key not in self.known:
            time.sleep(timeout.nanoseconds / 1e9)
        if key not in self.known:
            raise TransformException(f"there is no {key}")
        return self.known[key]


class TransformListener:
    def __init__(self, buffer, node):
        node.create_subscription(TransformStamped, "/tf", buffer.add, 100)
