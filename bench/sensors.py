"""Simulated depth cameras. Lengths are in millimetres."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import ndimage
from shapes import Array


class Sensor(NamedTuple):
    kind: str
    focal: float  # in pixels
    baseline: float
    window: float  # the deviation of its blur, and the reach of its noise, in pixels
    noise: float  # of the disparity, in pixels
    step: float  # likewise, between the values that it can report
    warp: float  # as a share of the depth
    dropouts: float  # the share of pixels lost in blotches, as on dark or shiny things
    ramp: float = 0  # the deviation, in pixels, with which it smooths across steps
    erosion: float = 0  # how many pixels it loses along each large step
    cracks: float = 0  # how much it was enlarged, by warping to a colour camera; 0 for not at all
    flattening: float = 0  # the share by which stray light or smoothing flattens shapes
    quantum: float = 0  # between the depths that its file can hold
    fills: bool = False  # it smooths across every step, and leaves no holes along them

    @property
    def is_fine(self) -> bool:
        return self.kind in ("ideal", "scanner")


def _ideal(rng: Generator) -> Sensor:
    """Exact rays with white noise, as in a user's own simulation."""
    noise = np.exp(rng.uniform(np.log(0.002), np.log(0.08)))
    return Sensor("ideal", rng.uniform(500, 1100), 60, 0, noise, 0, 0, 0)


def _scanner(rng: Generator) -> Sensor:
    return Sensor(
        "scanner", rng.uniform(700, 1300), 150, 0.4, rng.uniform(0.02, 0.06), 0.002, 3e-4, 0.01
    )


def _stereo(rng: Generator) -> Sensor:
    """Active stereo, which smooths steps into ramps."""
    between = rng.uniform
    return Sensor(
        "stereo", between(380, 950), between(50, 95), between(1, 4), between(0.04, 0.18), 1 / 32,
        between(0.0005, 0.003), between(0, 0.04), ramp=between(1, 6),
        flattening=between(0, 0.35), quantum=rng.choice([0, 1]),
    )  # fmt: skip


def _speckle(rng: Generator) -> Sensor:
    """A projected pattern, which leaves frayed outlines and shadows."""
    between, zoom = rng.uniform, rng.choice([1, 1, 1.8])
    return Sensor(
        "speckle", 570 * zoom, 75, between(1.3, 2.4) * zoom, between(0.04, 0.09) * zoom, zoom / 8,
        between(0.001, 0.004), between(0, 0.08), quantum=1,
    )  # fmt: skip


def _coded(rng: Generator) -> Sensor:
    """Coded light or time of flight: sharp, but it loses pixels along steps."""
    between = rng.uniform
    return Sensor(
        "coded", between(320, 680), between(30, 70), between(0.6, 1.3), between(0.02, 0.08),
        1 / 128, between(0.001, 0.005), between(0, 0.12), ramp=between(0, 1.2),
        erosion=between(0, 2) ** 2, flattening=between(0, 0.35),
        cracks=rng.choice([0, 0, between(1.05, 1.5)]), quantum=rng.choice([0, 1]),
    )  # fmt: skip


KINDS = {
    "ideal": _ideal,
    "scanner": _scanner,
    "stereo": _stereo,
    "speckle": _speckle,
    "coded": _coded,
}


def random_sensor(rng: Generator, fine: float = 0.2) -> Sensor:
    """The share `fine` are inspection scanners or ideal, and the rest depth cameras."""
    shares = [0.6 * fine, 0.4 * fine, *(1 - fine) * np.array([0.45, 0.3, 0.25])]
    return list(KINDS.values())[rng.choice(len(KINDS), p=shares)](rng)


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


def _ramped(disparity: Array, sensor: Sensor, rng: Generator) -> Array:
    """Smooths the steps of under a few pixels of disparity. Ramps lie mostly outside an outline."""
    side = 1 + 2 * round(1.5 * sensor.ramp)
    heights = ndimage.maximum_filter(disparity, side) - ndimage.minimum_filter(disparity, side)
    limit = rng.uniform(4, 14) * np.exp(0.4 * _field(disparity.shape, 12, rng))
    share = ndimage.gaussian_filter((heights < limit) * np.float32(1), 1) * (disparity > 0)
    grown = ndimage.maximum_filter(disparity, 1 + 2 * round(rng.uniform(0, 0.5) * sensor.ramp))
    grown -= np.median(grown - disparity)
    smooth = ndimage.gaussian_filter(grown, sensor.ramp)
    smooth = np.maximum(smooth, disparity) if rng.random() < 0.4 else smooth  # wholly outside
    return np.asarray(disparity + np.maximum(2 * share - 1, 0) * (smooth - disparity))


def _cracked(shape: tuple[int, ...], zoom: float, rng: Generator) -> Array:
    """The pixels that get no sample when a smaller image is warped forwards."""
    lines = [np.arange(side) + 3 * rng.random() for side in shape]
    rows, columns = (np.floor(line / zoom) == np.floor((line - 1) / zoom) for line in lines)
    return np.asarray(rows[:, None] | columns)


def _holes(true: Array, edges: Array, sensor: Sensor, rng: Generator, shiny: Array | bool) -> Array:
    """Shadows, steep faces, bands along steps, highlights on shiny faces, blotches and cracks."""
    shape, lost = true.shape, _shadowed(true)
    steepest = np.where(shiny, rng.uniform(0.9, 2), rng.uniform(2.5, 8))
    lost |= _slopes(true, sensor) > steepest * np.exp(0.3 * _field(shape, 3 * sensor.window, rng))
    rises = ndimage.maximum_filter(true, 3) - ndimage.minimum_filter(true, 3)
    from_step = ndimage.distance_transform_edt(rises < rng.uniform(1, 3))
    band = rng.uniform(-1, 1.5) + 1.5 * shiny + _field(shape, 5 * sensor.window, rng)
    lost |= from_step < sensor.window * band + sensor.erosion
    lost |= shiny & (_field(shape, rng.uniform(3, 10), rng) > rng.uniform(0.3, 2.5))
    lost &= not sensor.fills
    blotches = _field(shape, 8, rng) + rng.uniform(0, 12) * edges
    lost |= blotches > np.quantile(blotches, 1 - sensor.dropouts)
    return lost | _cracked(shape, sensor.cracks, rng) if sensor.cracks else lost


def _smooth_noise(true: Array, edges: Array, sensor: Sensor, rng: Generator) -> Array:
    """In pixels of disparity. It has a long tail, above all near edges."""
    shape, reach = true.shape, sensor.window
    noise = _field(shape, reach, rng) + rng.uniform(0.3, 1) * _field(shape, 4 * reach, rng)
    noise *= np.minimum(1 + 0.25 * _slopes(true, sensor), 2)
    mismatched = _field(shape, 2.5 * reach, rng) + rng.uniform(0, 4) * edges
    noise += 25 * np.maximum(mismatched - 2.6, 0) * _field(shape, 10, rng)
    return np.asarray(sensor.noise * noise)


def _flattened(depth: Array, sensor: Sensor, rng: Generator) -> Array:
    """The error in depth. Corners fill in and edges round off, by a few millimetres at most."""
    surroundings = ndimage.gaussian_filter(depth[::4, ::4], rng.uniform(1.5, 5))
    rise = ndimage.zoom(surroundings, 4, order=1)[: depth.shape[0], : depth.shape[1]] - depth
    return np.asarray(sensor.flattening * 20 * np.tanh(rise / 20))


def measure(depth: Array, sensor: Sensor, rng: Generator, shiny: Array | bool = False) -> Array:
    """What the sensor makes of a true depth image. 0 is a hole in both."""
    shape, product = depth.shape, sensor.focal * sensor.baseline
    if sensor.kind == "ideal":
        deviation = sensor.noise * np.median(depth[depth > 0]) ** 2 / product if depth.any() else 0
        return np.where(depth > 0, depth + rng.normal(0, deviation, shape), 0)
    true = np.where(depth > 0, product / np.maximum(depth, 1), 0).astype(np.float32)
    if sensor.fills:
        disparity = ndimage.gaussian_filter(true, sensor.ramp)
    else:
        disparity = _matched(true, sensor, rng)
        disparity = _ramped(disparity, sensor, rng) if sensor.ramp else disparity
    edges = ndimage.gaussian_filter((np.hypot(*np.gradient(true)) > 0.5) * 1.0, 1.5 * sensor.window)
    # A stereo matcher fills the shadows of the steps that it smooths.
    stepped = disparity if sensor.kind == "stereo" else true
    lost = _holes(stepped, edges, sensor, rng, shiny) | (disparity < 1)
    disparity += _smooth_noise(true, edges, sensor, rng)
    disparity = np.maximum(np.round(disparity / sensor.step) * sensor.step, 1)
    warp = 1 + sensor.warp * (
        _field(shape, 60, rng) + rng.uniform(0.2, 0.8) * _field(shape, 15, rng)
    )
    measured = product / disparity * warp + _flattened(depth, sensor, rng)
    measured = np.round(measured / sensor.quantum) * sensor.quantum if sensor.quantum else measured
    return np.where(lost, 0, measured)
