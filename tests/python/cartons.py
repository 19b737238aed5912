"""A printed carton of 12 triangles, and frames of it that a plain ray caster draws. Millimetres."""

from functools import cache

import numpy as np
import pictures
from shapes import euler_pose, transformed

import dses

CAMERA = 520.0, 520.0, 200.0, 150.0
SIZE = 300, 400
HALF = np.array([60.0, 40, 22])
FLIPS = [np.diag([*signs, 1.0]) for signs in ((1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1))]
POSE = euler_pose((0.5, -0.4, 0.6), (10, -5, 560))


@cache
def atlas(seed=1):
    """A label for each face, in two rows of three."""
    rng = np.random.default_rng(seed)
    return np.vstack([np.hstack([pictures.label(rng) for _ in range(3)]) for _ in range(2)])


def uv_of(points, axis, side):
    """Of points on the faces that look along `axis`, on the negative (0) or the positive side."""
    rows, share = np.arange(len(points)), 0.5 + 0.49 * points / HALF
    return np.column_stack(
        [(axis + share[rows, (axis + 1) % 3]) / 3, (side + share[rows, (axis + 2) % 3]) / 2]
    )


@cache
def quads():
    """The corners of the six faces, and their uvs."""
    faces, uvs = [], []
    for axis, side in np.ndindex(3, 2):
        square = [[2 * side - 1, a, b] for a, b in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
        faces.append(np.roll(square, axis, axis=1) * HALF)
        uvs.append(uv_of(faces[-1], axis, side))
    return np.array(faces), np.array(uvs)


def mesh():
    """Its 24 points, 12 triangles, and the uvs of the points."""
    triangles = (4 * np.arange(6)[:, None, None] + [[0, 1, 2], [0, 2, 3]]).reshape(-1, 3)
    return quads()[0].reshape(-1, 3), triangles, quads()[1].reshape(-1, 2)


def model(image=None):
    points, triangles, uvs = mesh()
    return dses.Cloud(
        points, None, triangles, textures=[atlas() if image is None else image], uvs=uvs
    )


def texels(image, uvs):
    rows = np.clip(((1 - uvs[:, 1]) * image.shape[0]).astype(int), 0, image.shape[0] - 1)
    return image[rows, np.clip((uvs[:, 0] * image.shape[1]).astype(int), 0, image.shape[1] - 1)]


def rays():
    v, u = np.indices(SIZE).reshape(2, -1)
    fx, fy, cx, cy = CAMERA
    return np.column_stack([(u - cx) / fx, (v - cy) / fy, np.ones(len(u))])


def frame(*poses, images=(), wall=680.0, gap=0.0):
    """Depth and colour, of cartons before a wall. In colour alone, a dark rim of `gap` shows."""
    rng = np.random.default_rng(0)
    depth, rgb = np.full(len(rays()), wall), np.full((len(rays()), 3), 110.0)
    for pose, image in zip(poses, images or [atlas()] * len(poses)):
        eye, ways = transformed(np.linalg.inv(pose), np.zeros(3)), rays() @ pose[:3, :3] + 1e-9
        enters, leaves = ((sign * np.sign(ways) * HALF - eye) / ways for sign in (-1, 1))
        z = enters.max(axis=1)
        hit = (z < leaves.min(axis=1)) & (z < depth)
        axis, points = enters[hit].argmax(axis=1), eye + z[hit, None] * ways[hit]
        side = points[np.arange(len(axis)), axis] > 0
        shade = (0.55 + 0.45 * np.abs(pose[2, axis])) * (
            1 - 0.6 * (np.sort(HALF - np.abs(points))[:, 1] < gap)
        )
        depth[hit], rgb[hit] = z[hit], texels(image, uv_of(points, axis, side)) * shade[:, None]
    depth, rgb = depth + rng.normal(0, 0.5, depth.shape), rgb + rng.normal(0, 2, rgb.shape)
    return depth.reshape(SIZE), np.clip(rgb, 0, 255).astype(np.uint8).reshape(*SIZE, 3)


def error(pose, truth, symmetries=FLIPS[:1]):
    """How far the pose puts a corner from its place, at most."""
    ours = transformed(np.asarray(pose), mesh()[0])
    gaps = [ours - transformed(truth @ flip, mesh()[0]) for flip in symmetries]
    return np.linalg.norm(gaps, axis=2).max(axis=1).min()
