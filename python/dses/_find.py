"""Finding the copies of models in a whole frame."""

from __future__ import annotations

import ctypes
import dataclasses
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _abi
from ._context import Relay, borrowed_context
from ._errors import ArgumentError
from ._files import FilePath, file_name, warn
from ._foreign import is_mesh_pair, unwrap
from ._options import choice, integer, set_machine, set_numbers
from ._result import Array, plain
from ._scene import Frame, describe_frame, describe_seen_cloud, is_image
from ._target import Target
from ._units import choose_units, unit_number, unit_ratio


@dataclass(frozen=True, eq=False)
class Instance:
    """One copy of a model.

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


@dataclass(frozen=True, eq=False)
class Found:
    """The copies in a scene. Looping over it, indexing it and `len` reach its instances.

    Attributes:
        instances: The copies, most confident first.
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
            listed copy. It is near 0 for an empty bin.
        explanation: What was found, for people; with the likely cause if nothing was.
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

    def to_dict(self) -> dict[str, Any]:
        """What `dses find --json` prints: the same keys, in types that `json` can write."""
        return {key: plain(value) for key, value in dataclasses.asdict(self).items()}

    def __iter__(self) -> Iterator[Instance]:
        return iter(self.instances)

    def __len__(self) -> int:
        return len(self.instances)

    def __getitem__(self, index: int) -> Instance:
        return self.instances[index]


def _listed(models: Any) -> list[Any]:
    """A list of rows of numbers is one cloud, and so are vertices with their faces."""
    if not isinstance(models, (list, tuple)) or is_mesh_pair(models):
        return [models]
    first = models[0] if models else None
    is_row = isinstance(first, (list, tuple, np.ndarray)) and np.ndim(first) == 1
    return [models] if is_row else list(models)


def _prepared(models: list[Any]) -> tuple[list[Target], str | None]:
    """Also returns the first unit that one declares, having converted the others to it."""
    targets = [m if isinstance(m, Target) else Target(m) for m in models]
    common = next((target.unit for target in targets if target.unit), None)
    for i, target in enumerate(targets):
        if common and target.unit and target.unit != common:
            warn(f"model {i} was converted from {target.unit} to {common}, the unit of the first")
            points = np.asarray(target._model.points) * unit_ratio(target.unit, common)
            targets[i] = Target(dataclasses.replace(target._model, points=points, unit=common))
            targets[i].name = target.name
    return targets, common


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
    )


def find(
    scene: Any,
    models: Any,
    *,
    camera: Any = None,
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
    effort: str = "normal",
    timeout_ms: float | None = None,
    progress: Callable[[float], object] | None = None,
    engine: str = "auto",
    device: int = 0,
    threads: int = 0,
) -> Found:
    """Finds the copies of one or more models in what a sensor saw. No two explain one pixel.

    Distances are in the models' unit. The GIL is released during the search, and Ctrl-C stops it.

    Args:
        scene: An H x W depth image, with `camera`; 0, NaN and infinity are holes. Or a cloud in
            any form that `register` takes, such as an organised one of H x W x 3. Either may be a
            file's path; for a depth image, so then may `camera` and `mask`.
        models: A mesh or cloud, a `Target`, or a list of them. A `Target` keeps its views, which
            take several times as long to draw as a frame takes to search.
        camera: fx, fy, cx and cy in pixels, the 3 x 3 matrix, or Open3D's intrinsics.
        depth_scale: A pixel's value times this is its z. Default: 1.
        mask: One value for each pixel or point: False where no copy is sought.
        rgb: The depth image's colour picture, aligned with it pixel for pixel: H x W x 3, with
            alpha or grey; or a PNG or JPEG file. For OpenCV's order, pass `bgr[..., ::-1]`. Its
            edges serve any model, and its colours those that have colours or a texture.
        color: Whether a cloud's own colours serve as its picture.
        viewpoint: Where a cloud's sensor was, in its own coordinates. Default: the origin.
        box: The least x, y and z, then the greatest, of the part of the scene to search.
        count: List the best so many of each model, however weak, and not those with a
            presence of a half or more.
        tolerance: How far a real part may be from its model, beyond the sensor's noise.
        source_unit: The scene's unit, as in `register`. Poses and `box` apply after converting.
        target_unit: The models' unit. Each defaults to what its file declares.
        effort: "fast", "normal" or "thorough".
        timeout_ms: Return the copies found so far after this long.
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
    params.use_color = bool(color)
    declared = None
    if camera is not None:
        seen, _arrays = describe_frame(Frame(scene, camera, depth_scale, mask, rgb), viewpoint)
    elif depth_scale is not None or is_image(scene):
        raise ArgumentError("a depth image needs its camera: camera=(fx, fy, cx, cy)")
    elif rgb is not None:
        raise ArgumentError("rgb is for a depth image; for a cloud's own colours, pass color=True")
    else:
        parts = unwrap(scene, "scene", color)
        (seen, _arrays), declared = describe_seen_cloud(parts, mask, viewpoint, color), parts.unit

    start = time.perf_counter()
    targets, common = _prepared(_listed(models))
    prepare_ms = 1000 * (time.perf_counter() - start)
    units = choose_units((source_unit, target_unit), (declared, common))
    params.source_unit, params.target_unit = (unit_number(unit, "unit") for unit in units)
    handles = (ctypes.c_void_p * len(targets))(*(target._handle for target in targets))
    raw, instances = _abi.FindResult(), (_abi.Instance * _abi.MAX_INSTANCES)()
    sizes = ctypes.sizeof(_abi.Instance), len(instances)
    lib.dses_find_result_init(raw, ctypes.sizeof(raw), instances, *sizes)
    with borrowed_context() as context, Relay(progress) as relay:
        set_machine(context, engine, device, threads)
        params.progress = _abi.ProgressFn(relay.report)
        context.check(lib.dses_find(context.handle, seen, handles, len(targets), params, raw))
    found = _convert(raw, instances, prepare_ms, context.fallback())
    names = [target.name for target in targets]
    return dataclasses.replace(
        found, scene=file_name(scene), models=names, source_unit=units[0], target_unit=units[1]
    )
