"""Between dses's poses and covariances, and ROS's. It imports nothing from ROS."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

import dses

Array = NDArray[np.float64]


def quaternion_of(rotation: Array) -> Array:
    """x, y, z and w; by the eigenvector of Bar-Itzhack (2000), which has no special cases."""
    trace, skew = np.trace(rotation), (rotation - rotation.T)[[2, 0, 1], [1, 2, 0]]
    upper = np.column_stack([rotation + rotation.T - trace * np.eye(3), skew])
    quaternion = np.linalg.eigh(np.vstack([upper, [*skew, trace]]))[1][:, -1]
    return np.asarray(quaternion * np.copysign(1, quaternion[3]))


def matrix_of(position: Any, orientation: Any) -> Array:
    """Of the two halves of a Pose or a Transform."""
    quaternion = np.array([orientation.x, orientation.y, orientation.z, orientation.w])
    if not abs(np.linalg.norm(quaternion) - 1) < 0.01:
        raise dses.ArgumentError("the prior's quaternion does not have a length of 1")
    *vector, w = quaternion / np.linalg.norm(quaternion)
    cross, pose = np.cross(np.eye(3), vector), np.eye(4)
    pose[:3, :3] += 2 * w * cross + 2 * cross @ cross
    pose[:3, 3] = position.x, position.y, position.z
    return pose


def fill(position: Any, orientation: Any, pose: Array) -> None:
    """The inverse of `matrix_of`."""
    position.x, position.y, position.z = pose[:3, 3].tolist()
    orientation.x, orientation.y, orientation.z, orientation.w = quaternion_of(
        pose[:3, :3]
    ).tolist()


def covariance_of(instance: dses.Instance) -> Array:
    """Of the model's origin, and then of rotations about the camera's axes.

    dses's is of a rotation about `center` and then a shift. That rotation moves the origin too.
    """
    arm = np.cross(np.eye(3), instance.model_to_scene[:3, 3] - instance.center)
    jacobian = np.block([[-arm, np.eye(3)], [np.eye(3), np.zeros((3, 3))]])
    return np.asarray(jacobian @ instance.covariance @ jacobian.T)
