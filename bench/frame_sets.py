"""The sets of whole depth frames, and what makes a pose in them right."""

from __future__ import annotations

import hashlib
import pickle
from functools import lru_cache, partial
from multiprocessing import Pool
from pathlib import Path

import bop
import designs
import numpy as np
import pictures
import scenes
import sensors
import shapes
from bop import Frame, Instance, Model
from datasets import DATA
from scipy import ndimage
from shapes import BUILD, Array

# In $DSES_DATA/frames. Those of one kind of camera are left out of a fit together.
SENSORS = {
    "RealSense, stereo": ("morobot", "cranfield"),
    "RealSense, coded light": ("packed", "apc"),
    "Azure Kinect": ("mustard",),
    "PrimeSense": ("icbin", "lmo", "ycbv"),
}
REAL = tuple(name for names in SENSORS.values() for name in names)
PICTURED = tuple(name for name in REAL if name != "cranfield")  # these have colour pictures
SIMULATED = "sim-bins", "sim-gripper"
RIGHT = 0.1  # of the diameter: no point of a right pose is farther off, up to symmetry
# These label a box or a can as asymmetric, for its print. There a pose is also right if it lays the
# model on itself: within this share of the diameter, on average.
PRINTED, ON_ITSELF = ("ycbv", "cranfield"), 0.022
FIELD_CELL = 1 / 80  # of the diameter


def generated(kind: str, seed: int, count: int) -> list[Frame]:
    """A frame takes a second to make, so they are kept for as long as their generators stay."""
    code = b"".join(
        Path(str(module.__file__)).read_bytes() for module in (designs, scenes, sensors)
    )
    path = BUILD / f"frames/{kind}-{seed}-{count}-{hashlib.sha256(code).hexdigest()[:8]}.pickle"
    if not path.exists():
        with Pool() as pool:
            made = pool.map(partial(scenes.frame, kind, seed), range(count), chunksize=1)
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(pickle.dumps(made))
    frames: list[Frame] = pickle.loads(path.read_bytes())
    return frames


def default_sets(pictured: bool = False) -> list[str]:
    given = () if not DATA else PICTURED if pictured else REAL + SIMULATED
    return [*given, *(kind for kind in scenes.KINDS if kind != "lookalikes")]


def load(name: str, seed: int, count: int, pictured: bool = False) -> list[Frame]:
    """A kind of generated scene, a set of $DSES_DATA, or any folder in BOP's layout."""
    if name in scenes.KINDS:
        return [pictures.pictured(f) if pictured else f for f in generated(name, seed, count)]
    folder = DATA / "frames" / name if DATA and name in REAL + SIMULATED else Path(name)
    frames = list(bop.read(folder, pictured))
    if not frames:
        raise SystemExit(f"{folder} has no scenes in BOP's layout")
    return frames


def absent_models(frame: Frame) -> list[int]:
    return [model for model in frame.models if model not in {c.model for c in frame.instances}]


@lru_cache(64)
def _probes(model: Model) -> tuple[Array, Array]:
    """A few far-flung points of the hull, under each of a few hundred symmetries."""
    picked, gaps = [0], np.full(len(model.hull), np.inf)
    for _ in range(23):
        gaps = np.minimum(gaps, ((model.hull - model.hull[picked[-1]]) ** 2).sum(axis=1))
        picked.append(int(gaps.argmax()))
    points = np.column_stack([model.hull[picked], np.ones(len(picked))]).T
    # Every fifth step of a spin moves no point by over 2.5% of the diameter.
    flips = 1 + len(model.info.get("symmetries_discrete", []))
    return points, model.symmetries.reshape(-1, flips, 4, 4)[::5].reshape(-1, 4, 4) @ points


def displacements(model: Model, poses: Array, instances: list[Instance]) -> Array:
    """Poses by instances: a quick MSSD, in diameters; 1 wherever their middles are far apart."""
    points, images = _probes(model)
    middle = np.append(model.hull.min(axis=0) + model.hull.max(axis=0), 2) / 2
    table = np.ones((len(poses), max(len(instances), 1)))
    for column, instance in zip(table.T, instances):
        near = np.linalg.norm((poses - instance.pose) @ middle, axis=1) < 0.3 * model.diameter
        ours = (np.linalg.inv(instance.pose) @ poses[near] @ points).transpose(2, 0, 1)
        theirs = images.transpose(2, 1, 0)
        squares = (ours**2).sum(2)[..., None] + (theirs**2).sum(1)[:, None] - 2 * ours @ theirs
        column[near] = np.sqrt(np.abs(squares.max(axis=0).min(axis=1))) / model.diameter
    return table


@lru_cache(64)
def _distance_field(model: Model) -> tuple[Array, Array, Array]:
    """Points of the surface; and the distances to it on a grid, with that grid's first corner."""
    points = shapes.sample(model.mesh, 40000, np.random.default_rng(0)).points
    cell = model.diameter * FIELD_CELL
    low = points.min(axis=0) - 8 * cell
    cells = np.rint((points - low) / cell).astype(int)
    empty = np.ones(cells.max(axis=0) + 9, bool)
    empty[tuple(cells.T)] = False
    probes = np.vstack([points[:: len(points) // 200], model.hull[:: 1 + len(model.hull) // 56]])
    return probes, FIELD_CELL * ndimage.distance_transform_edt(empty).astype(np.float32), low


def surface_distances(model: Model, poses: Array, instances: list[Instance]) -> tuple[Array, Array]:
    """Poses by instances: the mean and the greatest distance from the posed model to the instance.

    They are in diameters, and 1 wherever their middles are far apart.
    """
    probes, field, low = _distance_field(model)
    middle = np.append(probes.mean(axis=0), 1)
    tables = np.ones((2, len(poses), max(len(instances), 1)))
    for column, instance in enumerate(instances):
        near = np.linalg.norm((poses - instance.pose) @ middle, axis=1) < 0.4 * model.diameter
        moved = np.linalg.inv(instance.pose) @ poses[near]
        at = (moved[:, :3, :3] @ probes.T + moved[:, :3, 3:] - low[:, None]).transpose(1, 0, 2)
        at /= FIELD_CELL * model.diameter
        inside = np.clip(np.rint(at), 0, np.reshape(field.shape, (3, 1, 1)) - 1)
        beyond = np.maximum(np.linalg.norm(at - inside, axis=0) - 1, 0)
        distances = field[tuple(inside.astype(int))] + FIELD_CELL * beyond
        tables[:, near, column] = distances[:, :200].mean(axis=1), distances.max(axis=1)
    return tables[0], tables[1]


def is_right(frame: Frame, number: int, pose: Array, symmetric: bool) -> bool:
    """Within a tenth of the diameter; or of the true surface, if a symmetry is reported."""
    model = frame.models[number]
    instances = [c for c in frame.instances if c.model == number and not c.departure]
    if displacements(model, pose[None], instances).min() < RIGHT:
        return True
    return symmetric and bool(surface_distances(model, pose[None], instances)[1].min() < RIGHT)
