"""OpenCV's point pair features (Drost et al., CVPR 2010), with its own ICP on the best poses."""

from __future__ import annotations

import importlib
from functools import cache
from typing import Any

import numpy as np
import trimesh
from bop import Estimate, Frame, Model
from scipy.spatial import cKDTree
from shapes import Array

STEP = 0.06  # between the model's points, and the scene's, in diameters
REFERENCE_SHARE = 0.5  # of the scene's points, that vote
REFINED = 5  # poses for each instance
FARTHEST_MM, TABLE_MM = 1400, 6


@cache
def trained(model: Model) -> tuple[Any, Array]:
    mesh = trimesh.Trimesh(model.mesh.points, model.mesh.triangles, process=False)
    points, faces = trimesh.sample.sample_surface(mesh, 4000, seed=0)[:2]
    surfels = np.hstack([points, mesh.face_normals[faces]]).astype(np.float32)
    detector = importlib.import_module("cv2").ppf_match_3d.PPF3DDetector(STEP, STEP)
    detector.trainModel(surfels)
    return detector, surfels


def _off_the_table(points: Array) -> Array:
    """Without its largest plane: with that, a frame takes minutes."""
    a, b, c = np.random.default_rng(0).choice(points, (3, 200))
    normals = np.cross(b - a, c - a)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True) + 1e-9
    on = np.abs(points @ normals.T - (a * normals).sum(axis=1)) < TABLE_MM
    return np.asarray(points[~on[:, on.sum(axis=0).argmax()]])


def _surfels(frame: Frame, spacing: float) -> Array:
    """One point in each voxel, with a normal that faces the camera."""
    points = frame.points[::2, ::2].reshape(-1, 3)
    points = _off_the_table(points[(points[:, 2] > 0) & (points[:, 2] < FARTHEST_MM)])
    kept = points[np.unique(points // spacing, axis=0, return_index=True)[1]]
    near = points[cKDTree(points).query(kept, 16)[1]]
    near -= near.mean(axis=1, keepdims=True)
    normals = np.linalg.eigh(near.transpose(0, 2, 1) @ near)[1][..., 0]
    normals *= -np.sign((normals * kept).sum(axis=1, keepdims=True))
    return np.hstack([kept, normals]).astype(np.float32)


def find(frame: Frame, model: Model, count: int) -> list[Estimate]:
    detector, surfels = trained(model)
    scene = _surfels(frame, STEP * model.diameter / 2)
    # Its step in the scene is a share of the scene's own extent.
    step = STEP * model.diameter / float(np.ptp(scene[:, :3], axis=0).mean())
    poses = detector.match(scene, REFERENCE_SHARE, step)[: REFINED * count]
    icp = importlib.import_module("cv2").ppf_match_3d.ICP(30, 0.005, 2.5, 2)
    found: list[Estimate] = []
    for pose in icp.registerModelToScene(surfels, scene, poses)[1]:
        if all(np.linalg.norm((pose.pose - f.pose)[:3, 3]) > model.diameter / 4 for f in found):
            found.append(Estimate(np.array(pose.pose), pose.numVotes))
    return found[:count]
