"""The paper's robot task: corrects the pose of a gripper that the arm's kinematics predict.

    python correct_gripper.py PLOT.png

The camera and the arm are simulated here, in millimetres. The prediction drifts, as that of an arm
with backlash or a warm motor does. The plot shows its error before and after, and needs matplotlib.
"""

from __future__ import annotations

import itertools
import sys

import numpy as np
from numpy.typing import ArrayLike, NDArray

import dses

Array = NDArray[np.float64]
FRAMES, CAMERA, SIZE, NOISE = 60, (600, 600, 319.5, 239.5), (480, 640), 0.7
# Two corners of each: the palm, the wrist, a motor on one side, and two fingers.
GRIPPER = np.array(
    [
        [(-45, -20, 0), (45, 20, 35)],
        [(-20, -16, -40), (20, 16, 0)],
        [(10, 20, 5), (40, 38, 30)],
        [(-42, -8, 35), (-30, 8, 100)],
        [(30, -8, 35), (42, 8, 100)],
    ]
)
ARM = np.array([[(-28, -28, -400), (28, 28, -40)]])  # the camera sees it, but the model lacks it
FINGERTIPS = np.array([0, 0, 100, 1])
BOX_FACES = (0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)


def gripper_mesh() -> dses.Cloud:
    corners = [list(itertools.product(*box.T)) for box in GRIPPER]
    halves = np.array(BOX_FACES)[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3)
    triangles = np.vstack([halves + 8 * i for i in range(len(GRIPPER))])
    return dses.Cloud(np.vstack(corners).astype(float), None, triangles)


def pose_of(turn: ArrayLike, shift: ArrayLike) -> Array:
    """`turn` is a rotation vector."""
    angle, cross, pose = np.linalg.norm(turn), np.cross(np.eye(3), np.array(turn, float)), np.eye(4)
    pose[:3, :3] += (
        np.sinc(angle / np.pi) * cross + np.sinc(angle / 2 / np.pi) ** 2 / 2 * cross @ cross
    )
    pose[:3, 3] = shift
    return pose


def depth_image(pose: Array, rng: np.random.Generator) -> Array:
    """Casts each pixel's ray at the boxes, before a wall."""
    (v, u), back = np.indices(SIZE), np.linalg.inv(pose)
    rays = np.stack([(u - CAMERA[2]) / CAMERA[0], (v - CAMERA[3]) / CAMERA[1], np.ones(SIZE)])
    per_way = 1 / (np.tensordot(back[:3, :3], rays, 1) + 1e-12)
    depth = np.full(SIZE, 1100.0)
    for box in np.vstack([GRIPPER, ARM]):
        low, high = ((corner - back[:3, 3])[:, None, None] * per_way for corner in box)
        enters, leaves = np.minimum(low, high).max(axis=0), np.maximum(low, high).min(axis=0)
        depth = np.where(enters < leaves, np.minimum(enters, depth), depth)
    return np.asarray(depth + rng.normal(0, NOISE, SIZE))


def errors(pose: Array, truth: Array) -> tuple[float, float]:
    """At the fingertips, in millimetres; and in degrees."""
    cosine = min((np.trace(pose[:3, :3].T @ truth[:3, :3]) - 1) / 2, 1)
    return float(np.linalg.norm((pose - truth) @ FINGERTIPS)), float(np.degrees(np.arccos(cosine)))


def plot(before: Array, after: Array, path: str) -> None:
    import matplotlib.pyplot as plt

    figure, panels = plt.subplots(2, sharex=True, layout="constrained")
    for i, label in enumerate(("Error at the fingertips, mm", "Error in rotation, degrees")):
        panels[i].plot(before[:, i], label="From the kinematics")
        panels[i].plot(after[:, i], label="Corrected")
        panels[i].set(ylabel=label, ylim=(0, None))
    panels[0].legend()
    panels[1].set(xlabel="Frame")
    figure.savefig(path)


def main(path: str) -> int:
    rng = np.random.default_rng(0)
    tracker = dses.Tracker(gripper_mesh(), camera=CAMERA, track_only=True)
    before, after, times = np.empty((FRAMES, 2)), np.full((FRAMES, 2), np.nan), []
    for i, t in enumerate(np.linspace(0, 1, FRAMES)):
        sweep = pose_of((0, 0.9 * np.sin(5 * t), 0.5 * t), (200 * t - 100, 30 * np.sin(7 * t), 650))
        truth = sweep @ pose_of((-2, 0.3, 0.2), (0, 0, 0))
        drift = pose_of(
            np.array([0.08, -0.06, 0.04]) * t, np.array([5, 4, -6]) * (t + 0.3 * np.sin(9 * t))
        )
        predicted = truth @ drift

        tracker.reset([predicted])
        found = tracker.update(depth_image(truth, rng))

        before[i] = errors(predicted, truth)
        if found.instances and found[0].confidence >= 0.9:
            after[i] = errors(found[0].model_to_scene, truth)
        times.append(found.elapsed_ms)
    plot(before, after, path)
    accepted = np.isfinite(after[:, 0]).sum()
    print(f"Accepted {accepted} of {FRAMES} frames, in {np.median(times):.1f} ms each.")
    print(
        f"Largest error before: {before[:, 0].max():.2f} mm, after: {np.nanmax(after[:, 0]):.2f} mm"
    )
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]) if len(sys.argv) == 2 else __doc__)
