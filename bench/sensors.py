"""Simulated depth cameras that measure by triangulation. Lengths are in millimetres."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import ndimage
from shapes import Array


class Sensor(NamedTuple):
    focal: float  # in pixels
    baseline: float
    window: float  # the deviation of its blur, and the reach of its noise, in pixels
    noise: float  # of the disparity, in pixels
    step: float  # likewise, between the values that it can report
    warp: float  # as a share of the depth
    dropouts: float  # the share of pixels lost in blotches, as on dark or shiny things


def random_sensor(rng: Generator) -> Sensor:
    """From an inspection scanner, through active stereo, to a speckle camera's enlarged image."""
    kind, between = rng.choice(["scanner", "stereo", "speckle"], p=[0.15, 0.35, 0.5]), rng.uniform
    if kind == "scanner":
        return Sensor(between(700, 1300), 150, 0.4, between(0.02, 0.06), 0.002, 0.0003, 0.01)
    if kind == "stereo":
        return Sensor(
            between(380, 950), between(50, 95), between(1, 3), between(0.04, 0.12), 1 / 32,
            between(0.0005, 0.003), between(0, 0.04),
        )  # fmt: skip
    zoom = rng.choice([1, 1.8])
    return Sensor(
        570 * zoom, 75, between(1.3, 2.4) * zoom, between(0.04, 0.09) * zoom, zoom / 8,
        between(0.001, 0.004), between(0, 0.08),
    )  # fmt: skip


def _field(shape: tuple[int, ...], reach: float, rng: Generator) -> Array:
    """Smooth noise of unit deviation."""
    zoom = max(int(reach / 2), 1)
    coarse = rng.standard_normal((shape[0] // zoom + 2, shape[1] // zoom + 2), np.float32)
    coarse = ndimage.gaussian_filter(coarse, reach / zoom, mode="wrap")
    fine = ndimage.zoom(coarse, zoom, order=1) if zoom > 1 else coarse
    return np.asarray(fine[: shape[0], : shape[1]] / coarse.std())


def _shadowed(disparity: Array) -> Array:
    """Where something nearer stands between a point and the projector."""
    lit_from = np.arange(disparity.shape[1]) - disparity
    return np.asarray(lit_from > np.minimum.accumulate(lit_from[:, ::-1], axis=1)[:, ::-1] + 0.5)


def _slopes(disparity: Array, sensor: Sensor) -> Array:
    """The tangent of the angle at which a surface is seen."""
    steps = (np.abs(np.diff(disparity, axis=a, prepend=0)) for a in (0, 1))
    change = np.hypot(*(np.minimum(s, np.roll(s, -1, a)) for a, s in enumerate(steps)))
    return np.asarray(change * sensor.focal / np.maximum(disparity, 1e-3))


def _matched(disparity: Array, sensor: Sensor, rng: Generator) -> Array:
    """A matching window frays, fattens and thins outlines, and rounds off all but large steps."""
    shape, reach = disparity.shape, sensor.window
    moved = np.indices(shape) + [0.4 * reach * _field(shape, 1.5 * reach, rng) for _ in "vu"]
    frayed = ndimage.map_coordinates(disparity, moved, order=0, mode="nearest")
    side = 1 + 2 * round(rng.uniform(0, 1.3) * reach)
    fat, thin = ndimage.maximum_filter(frayed, side), ndimage.minimum_filter(frayed, side)
    spread = np.where(_field(shape, 6 * reach, rng) > rng.uniform(-1.5, 0.7), fat, thin)
    frayed = np.where(
        np.abs(spread - frayed) > 0.7 + 4 * reach * frayed / sensor.focal, spread, frayed
    )
    sharp = rng.uniform(0.5, 2.5)
    for axis in (0, 1) * round(2 * reach**2):  # each pass adds a variance of a half
        flow = np.diff(frayed, axis=axis) / 4
        frayed = frayed + np.diff(flow * (np.abs(flow) < sharp / 4), axis=axis, prepend=0, append=0)
    return np.asarray(frayed)


def measure(depth: Array, sensor: Sensor, rng: Generator, shiny: Array | bool = False) -> Array:
    """What the sensor makes of a true depth image. 0 is a hole in both."""
    shape, product = depth.shape, sensor.focal * sensor.baseline
    true = np.where(depth > 0, product / np.maximum(depth, 1), 0).astype(np.float32)
    disparity = _matched(true, sensor, rng)
    slopes = _slopes(true, sensor)
    lost = _shadowed(true) | (disparity < 1)
    steepest = np.where(shiny, rng.uniform(0.9, 2), rng.uniform(2.5, 8))
    lost |= slopes > steepest * np.exp(0.3 * _field(shape, 3 * sensor.window, rng))
    rises = ndimage.maximum_filter(true, 3) - ndimage.minimum_filter(true, 3)
    from_step = ndimage.distance_transform_edt(rises < rng.uniform(1, 3))
    band = rng.uniform(-1, 1.5) + 1.5 * shiny + _field(shape, 5 * sensor.window, rng)
    lost |= from_step < sensor.window * band
    edges = ndimage.gaussian_filter((np.hypot(*np.gradient(true)) > 0.5) * 1.0, 1.5 * sensor.window)
    blotches = _field(shape, 8, rng) + rng.uniform(0, 12) * edges
    lost |= blotches > np.quantile(blotches, 1 - sensor.dropouts)
    noise = _field(shape, sensor.window, rng) + 0.5 * _field(shape, 4 * sensor.window, rng)
    disparity += sensor.noise * noise * np.minimum(1 + 0.25 * slopes, 2)
    mismatched = _field(shape, 2.5 * sensor.window, rng) + rng.uniform(0, 4) * edges
    disparity += 25 * sensor.noise * np.maximum(mismatched - 2.6, 0) * _field(shape, 10, rng)
    disparity = np.maximum(np.round(disparity / sensor.step) * sensor.step, 1)
    warp = 1 + sensor.warp * (_field(shape, 60, rng) + 0.4 * _field(shape, 15, rng))
    return np.where(lost, 0, product / disparity * warp)
