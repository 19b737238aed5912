"""BOP's average recall: the mean over three errors of a pose, each at ten thresholds."""

from __future__ import annotations

import numpy as np
from bop import Frame, Instance, Model
from shapes import Array, render, transformed

SHARES = np.linspace(0.05, 0.5, 10)  # of the diameter; or of 100 pixels, in an image 640 wide
OCCLUDING_MM = 15  # what is nearer than a surface by this much hides it


def _displacements(frame: Frame, model: Model, pose: Array, truth: Array) -> tuple[float, float]:
    """MSSD and MSPD, in the unit of SHARES: the largest displacement under the kindest symmetry."""
    truths = truth @ model.symmetries
    ours = transformed(pose, model.hull).T
    theirs = truths[:, :3, :3] @ model.hull.T + truths[:, :3, 3:]
    focal = np.array(frame.camera[:2])[:, None] * 640 / frame.pixels.shape[1] / 100
    in_image = focal * (ours[:2] / ours[2:] - theirs[:, :2] / theirs[:, 2:])
    mssd, mspd = (np.sqrt((d**2).sum(axis=1).max(axis=1).min()) for d in (ours - theirs, in_image))
    return mssd / model.diameter, mspd


def _discrepancies(frame: Frame, model: Model, ours: Array, theirs: Array) -> Array:
    """VSD at each tolerance, from two rendered depth images."""
    v, u = np.nonzero((ours > 0) | (theirs > 0))
    fx, fy, cx, cy = frame.camera
    stretch = np.sqrt(1 + ((u - cx) / fx) ** 2 + ((v - cy) / fy) ** 2)
    ours, theirs, seen = (depth[v, u] * stretch for depth in (ours, theirs, frame.depth))
    they_show, we_show = (
        (d > 0) & ((seen == 0) | (d - seen <= OCCLUDING_MM)) for d in (theirs, ours)
    )
    we_show |= they_show & (ours > 0)
    gaps = np.abs(ours - theirs)[we_show & they_show] / model.diameter
    agreeing: Array = (gaps[:, None] < SHARES).sum(axis=0)
    return 1 - agreeing / max(int((we_show | they_show).sum()), 1)


def errors(frame: Frame, model: Model, poses: list[Array], truths: list[Instance]) -> Array:
    """Poses by truths by 12: VSD at its ten tolerances, then MSSD and MSPD."""
    table = np.ones((len(poses), len(truths), 12))
    drawn = [render(model.mesh, t.pose, frame.camera, frame.pixels.shape) for t in truths]
    for row, pose in zip(table, poses):
        ours = render(model.mesh, pose, frame.camera, frame.pixels.shape)
        for cell, truth, theirs in zip(row, truths, drawn):
            if (
                np.linalg.norm(np.cross(pose[:3, 3], truth.pose[:3, 3]))
                < 2 * model.diameter * pose[2, 3]
            ):
                cell[:10] = _discrepancies(frame, model, ours, theirs)
                cell[10:] = _displacements(frame, model, pose, truth.pose)
    return table


def _matched(table: Array, limit: float) -> int:
    """Each pose, best first, takes the nearest truth that is left."""
    left = np.ones(table.shape[1], bool)
    for row in table:
        near = np.where(left, row, np.inf)
        left[near.argmin()] &= near.min() >= limit
    return int((~left).sum())


def recalled(table: Array) -> Array:
    """How many truths a table of errors recalls by VSD, MSSD and MSPD, averaged over SHARES."""
    means = [np.mean([_matched(table[..., i], limit) for limit in SHARES]) for i in range(12)]
    return np.array([np.mean(means[:10]), *means[10:]])
