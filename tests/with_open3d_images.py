"""Open3D's images, tensors and cameras, of both kinds, are taken. packaging.sh runs this."""

import sys
from pathlib import Path

import numpy as np
import open3d as o3d

import dses

sys.path.insert(0, str(Path(__file__).parents[1] / "examples"))
import correct_gripper as arm  # noqa: E402

truth = arm.pose_of((-2, 0.3, 0.2), (-20, 10, 650))
depth = arm.depth_image(truth, np.random.default_rng(0)).astype(np.float32)
grey = np.uint8(depth // 5)[..., None].repeat(3, 2)
camera = o3d.camera.PinholeCameraIntrinsic(*arm.SIZE[::-1], *arm.CAMERA)
matrix, gripper = o3d.core.Tensor(camera.intrinsic_matrix), dses.Target(arm.gripper_mesh())
for wrap, intrinsics in (
    (o3d.geometry.Image, camera),
    (o3d.t.geometry.Image, matrix),
    (o3d.core.Tensor, matrix),
):
    found = dses.find(wrap(depth), gripper, camera=intrinsics, rgb=wrap(grey))
    assert np.abs(found[0].model_to_scene - truth).max() < 0.5, wrap
