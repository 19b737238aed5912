"""A model's symmetries, and the choice among the poses that they make alike."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._options import pose_matrix
from ._result import Array


def _best_spin(rotation: Array, axis: Array) -> Array:
    """The rotation about `axis` that is nearest to `rotation`."""
    cross = np.cross(np.eye(3), axis)
    angle = np.arctan2((rotation * cross).sum(), np.trace(rotation) - axis @ rotation @ axis)
    return np.asarray(np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross)


@dataclass(frozen=True, eq=False)
class Symmetries:
    """The rigid motions that take a model's shape onto itself, in its own coordinates.

    Attributes:
        discrete: K x 4 x 4 poses. The identity is not among them.
        axes: C x 3 unit vectors, about which any rotation is a symmetry: one for a round part, and
            three for a sphere.
        offsets: C x 3, a point on each axis.
    """

    discrete: Array
    axes: Array
    offsets: Array

    def _pivot(self) -> Array:
        """A point on every axis. A sphere's offsets each lack one coordinate of its centre."""
        return np.asarray(self.offsets.sum(axis=0) / (1 if len(self.axes) == 1 else 2))

    def nearest(self, model_to_scene: ArrayLike, wanted: ArrayLike) -> Array:
        """The pose that is as right as `model_to_scene`, and is turned least from `wanted`.

        `wanted` is the 4 x 4 pose in which the part would be easiest to grasp.
        """
        pose, goal = pose_matrix(model_to_scene, "model_to_scene"), pose_matrix(wanted, "wanted")
        choices = [pose.copy(), *(pose @ self.discrete)]
        for choice in choices if len(self.axes) else ():
            missing = choice[:3, :3].T @ goal[:3, :3]
            spin = np.eye(4)
            spin[:3, :3] = _best_spin(missing, self.axes[0]) if len(self.axes) == 1 else missing
            spin[:3, 3] = self._pivot() - spin[:3, :3] @ self._pivot()
            choice[:] = choice @ spin
        return max(choices, key=lambda choice: (choice[:3, :3] * goal[:3, :3]).sum())

    def to_dict(self) -> dict[str, Any]:
        """As in BOP's `models_info.json`, and as `dses info --symmetries --json` prints them."""
        return {
            "symmetries_discrete": self.discrete.reshape(-1, 16).tolist(),
            "symmetries_continuous": [
                {"axis": axis.tolist(), "offset": offset.tolist()}
                for axis, offset in zip(self.axes, self.offsets)
            ],
        }
