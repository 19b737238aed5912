"""The same frame as another camera would have given it. Each keeps the true poses in step."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np
from bop import Frame, Instance, Model
from scipy import ndimage
from shapes import Array

QUARTER_TURN = np.array([[0, 1, 0, 0], [-1, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1.0]])
MIRROR = np.diag([-1, 1, 1, 1.0])


def _redrawn(
    frame: Frame, change: Callable[[Array], Array], camera: Any, moved: Array | None = None
) -> Frame:
    """`change` applies to every image, and `moved` takes the old camera's axes to the new."""
    instances = [
        c._replace(pose=c.pose if moved is None else moved @ c.pose, mask=partial(_mask, c, change))
        for c in frame.instances
    ]
    pixels = np.ascontiguousarray(change(frame.pixels))
    picture = frame.picture and partial(_picture, frame, change)
    return replace(frame, pixels=pixels, camera=tuple(camera), instances=instances, picture=picture)


def _picture(frame: Frame, change: Callable[[Array], Array]) -> Array:
    return np.ascontiguousarray(change(np.asarray(frame.rgb)))


def _mask(instance: Instance, change: Callable[[Array], Array]) -> Array:
    return np.ascontiguousarray(change(instance.pixels()))


def cropped(frame: Frame, index: int) -> Frame:
    """Without its first few rows and columns, which shifts every grid that is laid over it."""
    top, left = 5 * index % 8, 3 * index % 8
    fx, fy, cx, cy = frame.camera
    return _redrawn(frame, lambda image: image[top:, left:], (fx, fy, cx - left, cy - top))


def enlarged(frame: Frame, zoom: int = 2) -> Frame:
    fx, fy, cx, cy = frame.camera
    camera = zoom * fx, zoom * fy, zoom * (cx + 0.5) - 0.5, zoom * (cy + 0.5) - 0.5
    return _redrawn(frame, lambda image: image.repeat(zoom, 0).repeat(zoom, 1), camera)


def smoothed(frame: Frame, deviation: float = 1.5) -> Frame:
    """Across its steps too, as a driver's filter does. Holes stay."""
    measured = frame.pixels > 0
    sums, weights = (ndimage.gaussian_filter(a * 1.0, deviation) for a in (frame.pixels, measured))
    pixels = np.where(measured, sums / np.maximum(weights, 1e-9), 0).astype(np.float32)
    return replace(frame, pixels=pixels)


def turned(frame: Frame) -> Frame:
    """By a quarter, anticlockwise."""
    fx, fy, cx, cy = frame.camera
    return _redrawn(frame, np.rot90, (fy, fx, cy, frame.pixels.shape[1] - 1 - cx), QUARTER_TURN)


@cache
def _mirror_image(model: Model) -> Model:
    info, flip = dict(model.info), np.diag(MIRROR)[:3]
    info["symmetries_discrete"] = [
        MIRROR @ np.reshape(s, (4, 4)) @ MIRROR for s in info.get("symmetries_discrete", [])
    ]
    info["symmetries_continuous"] = [
        {key: flip * value for key, value in spin.items()}
        for spin in info.get("symmetries_continuous", [])
    ]
    return Model(replace(model.mesh, points=model.mesh.points * flip), info, model.texture)


def mirrored(frame: Frame) -> Frame:
    """Along with its models."""
    fx, fy, cx, cy = frame.camera
    flipped = _redrawn(frame, np.fliplr, (fx, fy, frame.pixels.shape[1] - 1 - cx, cy), MIRROR)
    return replace(
        flipped,
        models={number: _mirror_image(model) for number, model in frame.models.items()},
        instances=[c._replace(pose=c.pose @ MIRROR) for c in flipped.instances],
    )
