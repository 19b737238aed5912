"""Finding the instances of models in a whole frame."""

from __future__ import annotations

import ctypes
import dataclasses
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _abi
from ._camera import has_lens, lens_of
from ._context import Relay, borrowed_context
from ._errors import ArgumentError, warn
from ._files import FilePath, ViewsFile, file_name
from ._foreign import is_mesh_pair
from ._options import choice, integer, set_machine, set_numbers
from ._previous import describe_previous, empty_result
from ._result import Array, plain
from ._scene import Described, View, describe_view, to_own_unit
from ._target import Target
from ._units import choose_units, given_to_source, unit_number, unit_of


@dataclass(frozen=True, eq=False)
class Instance:
    """One instance of a model.

    Attributes:
        model: The index of its model.
        model_to_scene: The 4 x 4 pose, from the model's coordinates to the scene's.
        confidence: The chance that the pose is right, up to the model's own symmetry.
        visible: The share of its silhouette that the scene shows.
        symmetric: Whether the model is symmetric, so that other poses are as right. Where its
            colours match the picture's, this and the confidence count its print too.
        presence: The chance that a part of this shape is there, whatever its exact size and pose.
        rmse: The root mean square distance from the model of the points that match it.
        misfit_fraction: The share of the part's pixels that contradict the model, beyond the
            sensor's error and the tolerance.
        center: The centre of the matched points, in the scene's coordinates.
        covariance: The 6 x 6 covariance of a rotation vector about `center` and then a shift, in
            the scene's coordinates. It is very large along a continuous symmetry.
        covered_by: The indices of the listed instances that lie on it: those that it would meet if
            it were lifted straight up.
        view_count: How many views show it.
        id: From 1. That of the instance in `previous` that it continues; or else a new one.
    """

    model: int
    model_to_scene: Array
    confidence: float
    visible: float
    symmetric: bool
    presence: float = 0.0
    rmse: float = 0.0
    misfit_fraction: float = 0.0
    center: Array = dataclasses.field(default_factory=lambda: np.zeros(3))
    covariance: Array = dataclasses.field(default_factory=lambda: np.zeros((6, 6)))
    covered_by: list[int] = dataclasses.field(default_factory=list)
    view_count: int = 1
    id: int = 0


@dataclass(frozen=True, eq=False)
class Found:
    """The instances in a scene. Looping over it, indexing it and `len` reach its instances.

    Attributes:
        instances: The instances, most confident first.
        timed_out: Whether the deadline stopped the search.
        cancelled: Whether the progress callback stopped it.
        engine: The engine that voted.
        elapsed_ms: The time spent in the library.
        prepare_ms: The part of it that a `Target` saves from its second call on.
        fallback: Why "auto" could not use the GPU for work that suits one, or None.
        scene: The scene's file, or None.
        models: Likewise, for each model.
        source_unit: If both units were known, the one that the scene was converted from; or None.
        target_unit: Likewise the one that it was converted to, which all lengths are in.
        unexplained_area: The measured surface that was searched, and is neither a wide plane nor a
            listed instance. It is near 0 for an empty bin, and NaN if instances were only followed.
        explanation: What was found, for people; with the likely cause if nothing was.
        labels: If they were asked for, a number for each pixel or point: 1 plus the index of the
            instance that it shows, or 0. For a list of views, a list of such arrays.
        next_id: The id that the next new instance will get.
    """

    instances: list[Instance]
    timed_out: bool
    cancelled: bool
    engine: str
    elapsed_ms: float
    prepare_ms: float
    fallback: str | None = None
    scene: str | None = None
    models: list[str | None] = dataclasses.field(default_factory=list)
    source_unit: str | None = None
    target_unit: str | None = None
    unexplained_area: float = 0.0
    explanation: str = ""
    labels: Any = None
    next_id: int = 1

    def to_dict(self) -> dict[str, Any]:
        """What `dses find --json` prints: the same keys, in types that `json` can write."""
        fields = dataclasses.asdict(dataclasses.replace(self, labels=None))
        return {key: plain(value) for key, value in fields.items() if key != "labels"}

    def __iter__(self) -> Iterator[Instance]:
        return iter(self.instances)

    def __len__(self) -> int:
        return len(self.instances)

    def __getitem__(self, index: int) -> Instance:
        return self.instances[index]


def listed_models(models: Any) -> list[Any]:
    """A list of rows of numbers is one cloud, and so are vertices with their faces."""
    if not isinstance(models, (list, tuple)) or is_mesh_pair(models):
        return [models]
    first = models[0] if models else None
    is_row = isinstance(first, (list, tuple, np.ndarray)) and all(map(np.isscalar, first[:1]))
    return [models] if is_row else list(models)


def _prepared(
    models: list[Any], unit: str | None, named: str | None
) -> tuple[list[Target], str | None]:
    """Also returns their unit: the one that is wanted, or else the first that one declares."""
    targets = [m if isinstance(m, Target) else Target(m) for m in models]
    if unit:
        return [t._in_unit(unit, unit_of("target", named, t.unit)) for t in targets], unit
    common = next((target.unit for target in targets if target.unit), None)
    for i, target in enumerate(targets):
        if common and target.unit and target.unit != common:
            warn(f"model {i} was converted from {target.unit} to {common}, the unit of the first")
            targets[i] = target._in_unit(common, target.unit)
    return targets, common


def _is_view(thing: Any) -> bool:
    return isinstance(thing, View) or (isinstance(thing, Mapping) and "depth" in thing)


def _listed_views(scene: Any, options: View) -> list[View] | ViewsFile | None:
    """The views that `scene` lists or names, if it is not just one frame or cloud."""
    scene = scene["views"] if isinstance(scene, Mapping) and "views" in scene else scene
    listed = [scene] if isinstance(scene, View) else scene
    is_file = (file_name(scene) or "").lower().endswith((".json", ".yaml", ".yml"))
    if not (is_file or (isinstance(listed, (list, tuple)) and any(map(_is_view, listed[:1])))):
        return None
    lens = {"raw": options.raw, "rectified": options.rectified}
    for name, value in vars(options).items():
        if value is not None and name != "depth" and name not in lens:
            raise ArgumentError(f"with a list of views, {name} goes in each view")
    if is_file:
        return ViewsFile(scene, lens_of(**lens))
    views = [view if isinstance(view, View) else View(**view) for view in listed]
    unstated = [has_lens(view.camera) and not (view.raw or view.rectified) for view in views]
    return [dataclasses.replace(v, **lens) if u else v for v, u in zip(views, unstated)]


def _shape_of(scene: _abi.Scene) -> tuple[int, ...]:
    return (
        (scene.height, scene.width)
        if scene.depth
        else (_abi.Cloud.from_address(scene.cloud).count,)
    )


def _described(views: list[View] | ViewsFile, color: bool) -> list[Described]:
    if isinstance(views, ViewsFile):
        return [Described(scene, _shape_of(scene), None, [views]) for scene in views.scenes]
    return [describe_view(view, color) for view in views]


def _room_for_labels(seen: list[Described], raw: _abi.FindResult) -> list[NDArray[np.uint16]]:
    """An array for each view, all in one block."""
    ends = np.cumsum([np.prod(view.shape, dtype=int) for view in seen])
    block = np.zeros(ends[-1], np.uint16)
    raw.labels, raw.label_capacity = block.ctypes.data, len(block)
    return [own.reshape(view.shape) for own, view in zip(np.split(block, ends[:-1]), seen)]


def _convert(
    raw: _abi.FindResult, instances: Any, prepare_ms: float, fallback: str | None
) -> Found:
    return Found(
        instances=[
            Instance(
                i.model,
                np.array(i.model_to_scene).reshape(4, 4),
                i.confidence,
                i.visible,
                bool(i.symmetric),
                i.presence,
                i.rmse,
                i.misfit_fraction,
                np.array(i.center),
                np.array(i.covariance).reshape(6, 6),
                i.covered_by[: i.covered_count],
                i.view_count,
                i.id,
            )
            for i in instances[: raw.count]
        ],
        timed_out=raw.stopped == _abi.STOP_DEADLINE,
        cancelled=raw.stopped == _abi.STOP_CANCELLED,
        engine=_abi.ENGINES[raw.engine],
        elapsed_ms=raw.elapsed_ms + prepare_ms,
        prepare_ms=raw.prepare_ms + prepare_ms,
        fallback=fallback,
        unexplained_area=raw.unexplained_area,
        explanation=raw.explanation.decode(),
        next_id=raw.next_id,
    )


def find(
    scene: Any,
    models: Any,
    *,
    camera: Any = None,
    camera_pose: ArrayLike | FilePath | None = None,
    distortion: ArrayLike | None = None,
    raw: bool = False,
    rectified: bool = False,
    pitch: ArrayLike | None = None,
    depth_scale: float | None = None,
    mask: ArrayLike | FilePath | None = None,
    rgb: Any = None,
    color: bool = False,
    viewpoint: ArrayLike | None = None,
    box: ArrayLike | None = None,
    count: int | None = None,
    tolerance: float | None = None,
    source_unit: str | None = None,
    target_unit: str | None = None,
    unit: str | None = None,
    labels: bool = False,
    previous: Any = None,
    rotation_range: float | None = None,
    translation_range: float | None = None,
    track_only: bool = False,
    effort: str = "normal",
    timeout_ms: float | None = None,
    progress: Callable[[float], object] | None = None,
    engine: str = "auto",
    device: int = 0,
    threads: int = 0,
) -> Found:
    """Finds the instances of one or more models in what a sensor saw. No two explain one pixel.

    Distances are in the models' unit. The GIL is released during the search, and Ctrl-C stops it.

    Args:
        scene: An H x W depth image, with `camera`; 0, NaN and infinity are holes. Or a height map,
            with `pitch`. Or a cloud in any form that `register` takes, such as an organised one of
            H x W x 3. Any may be a file's path. Or several views of one scene: a list of `View`,
            or the path of a views file.
        models: A mesh or cloud, a `Target`, a saved model, or a list of them. A `Target` keeps its
            views, which take several times as long to draw as a frame takes to search.
        camera: fx, fy, cx and cy in pixels, the matrix, Open3D's intrinsics, or a camera file.
        camera_pose: From the camera to the world. Poses and `box` are then in the world.
        distortion: OpenCV's 4, 5 or 8 coefficients, for an image as the lens gave it.
        raw: With a camera file: the image is as the lens gave it, so its distortion applies.
        rectified: With a camera file: the image is undistorted, so its projection matrix applies.
        pitch: The spacing of a height map's columns and rows. It is seen along -z.
        depth_scale: A pixel's value times this is its z. Default: 1.
        mask: One value for each pixel or point: False where no instance is sought.
        rgb: The depth image's colour picture: see `View`. Its edges serve any model, and its
            colours those that have colours or a texture.
        color: Whether a cloud's own colours serve as its picture.
        viewpoint: Where a cloud's sensor was, in its own coordinates: see `View`.
        box: The least x, y and z, then the greatest, of the part of the scene to search.
        count: List the best so many of each model, however weak, and not those with a
            presence of a half or more.
        tolerance: How far a real part may be from its model, beyond the sensor's noise.
        source_unit: The scene's unit, as in `register`. Poses and `box` apply after converting.
        target_unit: The models' unit. Each defaults to what its file declares.
        unit: The unit of every length that is given or returned. The scene and the models are
            converted to it; what has no known unit is taken to be in it.
        labels: Whether to return which instance each pixel or point shows.
        previous: The result for the last frame, with the same models; or its dictionary, or a file
            of its JSON. Its instances are followed, and keep their ids. `Tracker` passes it.
        rotation_range: How far one usually turns in a frame, in radians. Default: 15 degrees.
        translation_range: Likewise, how far it shifts. Default: a tenth of its diameter.
        track_only: Seek no new instance while `previous` has any, and read only pixels near those.
        effort: "fast", "normal" or "thorough".
        timeout_ms: Return the instances found so far after this long.
        progress: Called with the share of the work that is done; returning False cancels.
        engine: "auto", "cpu", "cuda" or "reference".
        device: The CUDA device.
        threads: How many threads work; 0 for one per core, up to 8.

    Raises:
        ArgumentError: The scene or a model is unusable, or an option senseless.
        LimitError: The image is too large, or there are too many models.
    """
    lib = _abi.lib
    params = _abi.FindParams()
    lib.dses_find_params_init(params, ctypes.sizeof(params))
    set_numbers(params, tolerance=tolerance, timeout_ms=timeout_ms)
    set_numbers(params, box=None if box is None else np.ravel(box))
    params.count = 0 if count is None else integer(count, 1, _abi.MAX_INSTANCES, "count")
    params.effort = choice(effort, _abi.EFFORTS, "effort")
    params.use_color, params.track_only = bool(color), bool(track_only)
    params.rotation_range = np.nan if rotation_range is None else rotation_range
    params.translation_range = np.nan if translation_range is None else translation_range
    earlier = None if previous is None else describe_previous(previous)
    params.previous = earlier and ctypes.addressof(earlier[0])
    only = View(
        scene,
        camera,
        camera_pose,
        depth_scale,
        mask,
        rgb,
        distortion,
        raw,
        rectified,
        pitch,
        viewpoint,
    )
    listed = _listed_views(scene, only)
    views = [only] if listed is None else listed
    seen = _described(views, color)

    start = time.perf_counter()
    targets, common = _prepared(listed_models(models), unit, target_unit)
    prepare_ms = 1000 * (time.perf_counter() - start)
    declared = next((view.unit for view in seen if view.unit), None)
    units = choose_units((source_unit, target_unit), (declared, common), unit)
    params.source_unit, params.target_unit = (unit_number(own, "unit") for own in units)
    for described, view in zip(seen, views if isinstance(views, list) else ()):
        to_own_unit(described, view, given_to_source(unit, units[0]))

    scenes = (ctypes.POINTER(_abi.Scene) * len(seen))(*(ctypes.pointer(v.scene) for v in seen))
    handles = (ctypes.c_void_p * len(targets))(*(target._handle for target in targets))
    result, instances = empty_result(_abi.MAX_INSTANCES)
    images = _room_for_labels(seen, result) if labels else None
    with borrowed_context() as context, Relay(progress) as relay:
        set_machine(context, engine, device, threads)
        params.progress = _abi.ProgressFn(relay.report)
        inputs = scenes, len(scenes), handles, len(handles)
        context.check(lib.dses_find_views(context.handle, *inputs, params, result))
    for target in targets:
        target._is_prepared = True
    return dataclasses.replace(
        _convert(result, instances, prepare_ms, context.fallback()),
        scene=file_name(scene),
        models=[target.name for target in targets],
        source_unit=units[0],
        target_unit=units[1],
        labels=images[0] if images and (listed is None or isinstance(scene, View)) else images,
    )
