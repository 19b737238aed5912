"""Folders of depth frames in BOP's layout, and its results file. Lengths are in millimetres.

See Hodan et al., "BOP Challenge 2020 on 6D Object Localization" (2020).
"""

from __future__ import annotations

import csv
import io
import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import trimesh
from PIL import Image
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation
from shapes import Array, Shape

LEAST_VISIBLE = 0.1  # an instance that shows less need not be found
MODEL_FOLDERS = ("models", "models_cad", "models_eval")
SPIN_STEPS = 315  # of a continuous symmetry: no point then moves by over 1% of the diameter


def pose_of(rotation: Any, shift: Any) -> Array:
    pose = np.eye(4)
    pose[:3, :3], pose[:3, 3] = np.reshape(rotation, (3, 3)), shift
    return pose


class Texture(NamedTuple):
    image: Array
    uvs: Array  # triangles by 3 by 2


@dataclass(eq=False)
class Model:
    mesh: Shape
    info: dict[str, Any]  # its entry in models_info.json
    texture: Texture | None = None
    scored: Array | None = None  # the vertices in models_eval, on which errors are measured

    @property
    def diameter(self) -> float:
        return float(self.info["diameter"])

    @cached_property
    def hull(self) -> Array:
        """The points that a pose displaces most."""
        vertices = self.mesh.points if self.scored is None else self.scored
        points: Array = vertices[ConvexHull(vertices).vertices]
        return points[:: 1 + len(points) // 400]

    @cached_property
    def symmetries(self) -> Array:
        discrete = [np.reshape(s, (4, 4)) for s in self.info.get("symmetries_discrete", [])]
        spins = [np.eye(4)]
        for spin in self.info.get("symmetries_continuous", []):
            angles = np.linspace(0, 2 * np.pi, SPIN_STEPS, endpoint=False)[1:]
            for turn in Rotation.from_rotvec(np.outer(angles, spin["axis"])).as_matrix():
                spins.append(pose_of(turn, spin["offset"] - turn @ spin["offset"]))
        return np.array([spin @ flip for spin in spins for flip in [np.eye(4), *discrete]])


class Instance(NamedTuple):
    model: int
    pose: Array  # from the model to the camera
    visible: float
    mask: bytes | Path | Callable[[], Array]  # a picture of its visible pixels, or what gives them
    departure: float = 0  # above 0 if a lookalike stands there: how far that is off the model

    def pixels(self) -> Array:
        if callable(self.mask):
            return self.mask()
        source = self.mask if isinstance(self.mask, Path) else io.BytesIO(self.mask)
        return np.asarray(Image.open(source)) > 0


def png_of(pixels: Array) -> bytes:
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "png")
    return file.getvalue()


@dataclass(eq=False)
class Frame:
    scene: int
    image: int
    pixels: Array
    depth_scale: float
    camera: tuple[float, ...]  # fx, fy, cx, cy
    models: dict[int, Model]  # of its whole set
    instances: list[Instance] = field(default_factory=list)
    wanted: dict[int, int] = field(default_factory=dict)  # how many to report of each model
    sensor: str = ""  # the kind, if it is simulated
    picture: Path | Callable[..., Array] | None = None  # in colour; or what gives it
    photograph: Callable[..., Array] | None = None  # of a generated frame: see pictures.pictured()
    camera_pose: Array | None = None  # to the world

    def __post_init__(self) -> None:
        shown = Counter(c.model for c in self.instances if c.visible >= LEAST_VISIBLE)
        self.wanted = self.wanted or dict(sorted(shown.items()))

    @cached_property
    def depth(self) -> Array:
        return self.pixels * np.float32(self.depth_scale)

    @cached_property
    def rgb(self) -> Array | None:
        if isinstance(self.picture, Path):
            return np.asarray(Image.open(self.picture).convert("RGB"))
        return self.picture and self.picture()

    @cached_property
    def points(self) -> Array:
        """Rows by columns by 3."""
        (fx, fy, cx, cy), (v, u) = self.camera, np.indices(self.pixels.shape)
        return np.dstack([(u - cx) / fx * self.depth, (v - cy) / fy * self.depth, self.depth])

    def truths(self, model: int) -> list[Instance]:
        return [c for c in self.instances if c.model == model and c.visible >= LEAST_VISIBLE]


class Estimate(NamedTuple):
    pose: Array
    score: float
    symmetric: bool = False


def _json(path: Path) -> Any:
    return json.loads(path.read_text()) if path.exists() else {}


def _model(mesh: Any, info: dict[str, Any], colored: bool) -> Model:
    visual, faces = mesh.visual, np.array(mesh.faces, np.uint32)
    colors = np.array(visual.vertex_colors[:, :3]) if colored and visual.kind == "vertex" else None
    image = visual.material.image if colored and visual.kind == "texture" else None
    texture = image and Texture(np.asarray(image.convert("RGB")), visual.uv[faces])
    return Model(Shape(np.array(mesh.vertices), colors, faces), info, texture)


@cache
def read_models(folder: Path, colored: bool = False) -> dict[int, Model]:
    home = next(folder / n for n in MODEL_FOLDERS if (folder / n).is_dir())
    scored = folder / "models_eval"
    models = {}
    for number, info in (
        _json(scored / "models_info.json") or _json(home / "models_info.json")
    ).items():
        name = f"obj_{int(number):06}.ply"
        path = folder / "models_color" / name
        mesh = trimesh.load(path if colored and path.exists() else home / name, process=False)
        models[int(number)] = _model(mesh, info, colored)
        if (scored / name).exists():
            models[int(number)].scored = trimesh.load_mesh(scored / name, process=False).vertices
    return models


def _instances(scene: Path, image: str, truths: Any, infos: Any, sensor: str) -> list[Instance]:
    return [
        Instance(
            row["obj_id"],
            pose_of(row["cam_R_m2c"], row["cam_t_m2c"]),
            infos[image][i]["visib_fract"] if infos else 1,
            scene / f"mask_visib{sensor}/{int(image):06}_{i:06}.png",
        )
        for i, row in enumerate(truths.get(image, []))
    ]


def _camera_pose(camera: dict[str, Any]) -> Array | None:
    if "cam_R_w2c" not in camera:
        return None
    return np.linalg.inv(pose_of(camera["cam_R_w2c"], camera["cam_t_w2c"]))


def _sensor(scene: Path) -> str | None:
    """The suffix of the first sensor that has depth, such as "_photoneo"; "" if there is one."""
    names = sorted(path.stem for path in scene.glob("scene_camera*.json"))
    endings = (name.removeprefix("scene_camera") for name in names)
    return next((ending for ending in endings if (scene / f"depth{ending}").is_dir()), None)


def _depth(folder: Path, image: int) -> Array:
    path = folder / f"{image:06}.png"
    if path.exists():
        return np.asarray(Image.open(path)).astype(np.uint16)
    return np.nan_to_num(np.asarray(Image.open(path.with_suffix(".tif")), np.float32))


def read(folder: Path, pictured: bool = False) -> Iterator[Frame]:
    """The scenes in `folder` or in its test folder; only its targets, if it lists any.

    Only `pictured` frames have their colour pictures, and their models' colours.
    """
    targets: dict[tuple[int, int], dict[int, int]] = {}
    for row in _json(folder / "test_targets_bop19.json"):
        targets.setdefault((row["scene_id"], row["im_id"]), {})[row["obj_id"]] = row["inst_count"]
    for scene in sorted([*folder.glob("*/"), *folder.glob("test*/*/")]):
        if (sensor := _sensor(scene)) is None:
            continue
        cameras, truths, infos = (
            _json(scene / f"scene_{name}{sensor}.json") for name in ("camera", "gt", "gt_info")
        )
        for image, camera in cameras.items():
            key = int(scene.name), int(image)
            if targets and key not in targets:
                continue
            yield Frame(
                *key,
                _depth(scene / f"depth{sensor}", key[1]),
                camera.get("depth_scale", 1),
                tuple(camera["cam_K"][i] for i in (0, 4, 2, 5)),
                read_models(folder, pictured),
                _instances(scene, image, truths, infos, sensor),
                targets.get(key, {}),
                picture=next(scene.glob(f"rgb{sensor}/{key[1]:06}.*"), None) if pictured else None,
                camera_pose=_camera_pose(camera),
            )


def write_results(
    path: Path, results: Iterable[tuple[Frame, dict[int, list[Estimate]], float]]
) -> None:
    """Each result is a frame, the estimates for each model, and the seconds that they all took."""
    with path.open("w", newline="") as file:
        table = csv.writer(file)
        table.writerow(["scene_id", "im_id", "obj_id", "score", "R", "t", "time"])
        for frame, found, seconds in results:
            for model, estimates in found.items():
                for pose, score, _ in estimates:
                    parts = (" ".join(map(str, p.ravel())) for p in (pose[:3, :3], pose[:3, 3]))
                    table.writerow([frame.scene, frame.image, model, score, *parts, seconds])
