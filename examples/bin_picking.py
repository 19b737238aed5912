"""Chooses which part to pick from a bin, and how to turn the gripper to it.

    python bin_picking.py DEPTH.png PART.step CAMERA SCALE [CAMERA_POSE.txt]

CAMERA is a camera file for a raw image, or FX,FY,CX,CY. SCALE takes a pixel's value to millimetres.
CAMERA_POSE.txt is the pose from the camera to the robot's base; without it, poses are the camera's.
The part may be any mesh or CAD file, or a saved model.
"""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np

import dses

TRUSTED = 0.9  # the robot moves only for a pose that is this likely right
# A part that was not recognised is in no `covered_by`, so also ask that this much is in view.
IN_VIEW = 0.8
# The part's orientation in which the gripper need not turn. Teach it once, on your robot.
TAUGHT = np.eye(4)


def next_pick(found: dses.Found) -> int | None:
    """Of the trusted instances that nothing lies on, the index of that with the most pixels."""
    pixels = np.bincount(found.labels.ravel(), minlength=len(found) + 1)[1:]
    free = [
        i
        for i, instance in enumerate(found)
        if instance.confidence >= TRUSTED
        and instance.visible >= IN_VIEW
        and not instance.covered_by
    ]
    return max(free, key=lambda i: pixels[i], default=None)


def main(depth: str, part_file: str, camera: str, scale: str, pose: str | None = None) -> int:
    part = dses.Target(part_file, unit="mm").prepare()  # once, for every later frame
    symmetries = part.symmetries()
    is_file = Path(camera).is_file()
    view = dses.View(
        depth,
        camera=camera if is_file else [float(number) for number in camera.split(",")],
        raw=is_file,
        camera_pose=pose,
        depth_scale=float(scale),
    )
    found = dses.find(view, part, labels=True)
    print(found.explanation)
    pick = next_pick(found)
    if pick is None:
        print("None is safe to pick: shake the bin, and look again.")
        return 1
    grasp = symmetries.nearest(found[pick].model_to_scene, TAUGHT)
    print(f"Pick instance {pick}, with confidence {found[pick].confidence:.2f}:\n{grasp.round(3)}")
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) in (5, 6) else __doc__)
