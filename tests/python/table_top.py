"""Parts on a table in a robot's frame, and what cameras see of them. Millimetres; z is up."""

from functools import cache

import cells
import designs
import numpy as np
import scenes
import shapes
from shapes import euler_pose, transformed

import dses

CAMERA = 450.0, 455.0, 203.0, 148.0
SIZE = 300, 400
MIDDLE = euler_pose(shift=(700, -300, 50))  # of the table


@cache
def part():
    """A bracket that stands on z = 0."""
    mesh = designs.random_model(np.random.default_rng(4), 100, among=[designs.bracket]).mesh
    return mesh.moved(euler_pose(shift=(0, 0, -mesh.points[:, 2].min())))


def cloud(mesh=None):
    return dses.Cloud((mesh or part()).points, None, (mesh or part()).triangles)


@cache
def target():
    return dses.Target(cloud())


def place(x, y, turn, z=0):
    return MIDDLE @ euler_pose((0, 0, turn), (x, y, z))


POSES = place(-150, -85, 0.4), place(0, 20, 2), place(155, 85, 4)


def world(poses=POSES, *others):
    table = scenes.slab(-900, -900, -9, 1800, 1800, 9)
    return shapes.combined(*(m.moved(MIDDLE) for m in (table, *others)), *map(part().moved, poses))


def camera_pose(tilt=0.15, around=0.0, distance=560):
    """From the camera to the world."""
    turn = euler_pose((0, 0, around)) @ euler_pose((np.pi - tilt, 0, 0))
    return MIDDLE @ turn @ euler_pose(shift=(0, 0, -distance))


def depth_of(mesh, pose, camera=CAMERA, lens=None):
    own = mesh.moved(np.linalg.inv(pose))
    if lens is None:
        depth = shapes.render(own, np.eye(4), camera, SIZE)
    else:
        depth = cells.through_lens(own, camera, lens, SIZE)
    return np.where(depth > 0, depth + np.random.default_rng(1).normal(0, 0.2, SIZE), 0)


def view(mesh, pose, stated=None):
    return dses.View(depth_of(mesh, pose), CAMERA, pose if stated is None else stated)


def poses_of(found):
    """Of a result in Python, or of the command's JSON."""
    if isinstance(found, dict):
        return [np.array(instance["model_to_scene"]) for instance in found["instances"]]
    return [instance.model_to_scene for instance in found]


def gaps(found, truths=POSES):
    """Truths by instances: the farthest that the instance puts a vertex from its true place."""
    table = [
        np.linalg.norm(transformed(pose - truth, part().points), axis=1).max()
        for truth in truths
        for pose in poses_of(found)
    ]
    return np.reshape(table, (len(truths), -1))


def assert_all_found(found, truths=POSES, within=1):
    assert len(poses_of(found)) == len(truths)
    assert gaps(found, truths).min(axis=1).max() < within
