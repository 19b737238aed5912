"""Chooses which part to pick from a bin.

    python bin_picking.py DEPTH.png PART.stl FX,FY,CX,CY SCALE

SCALE takes a pixel's value to the part's unit. It needs trimesh and Pillow, to read the files.
"""

from __future__ import annotations

import sys

import numpy as np
import trimesh
from PIL import Image

import dses

TRUSTED = 0.9  # the robot moves only for a pose that is this likely right
UNCOVERED = 0.8  # and only for a part that has little lying on it


def next_pick(found: dses.Found) -> dses.Instance | None:
    """The trusted, uncovered copy that is nearest the camera, and so on top of the heap."""
    ready = [copy for copy in found if copy.confidence >= TRUSTED and copy.visible >= UNCOVERED]
    return min(ready, key=lambda copy: copy.model_to_scene[2, 3], default=None)


def main(depth_file: str, part_file: str, camera: str, scale: str) -> int:
    part = dses.Target(trimesh.load(part_file))  # once: it keeps its views for every later frame
    depth, intrinsics = np.asarray(Image.open(depth_file)), [float(n) for n in camera.split(",")]
    found = dses.find(depth, part, camera=intrinsics, depth_scale=float(scale))
    print(f"{len(found)} copies in {found.elapsed_ms - found.prepare_ms:.0f} ms")
    pick = next_pick(found)
    if pick is None:
        print("none is safe to pick: shake the bin, and look again")
        return 1
    print(f"pick this one, with confidence {pick.confidence:.2f}:\n{pick.model_to_scene.round(3)}")
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) == 5 else __doc__)
