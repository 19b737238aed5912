"""Other registration libraries, each called as its own documentation advises.

Every function takes a case and the peer's main setting, the voxel size, and returns a function
that registers the case. Only that inner function is timed.
"""

from __future__ import annotations

import importlib
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from cases import Case, surface_points
from shapes import Array, Shape

Run = Callable[[], Array]
CORRECTION_DISTANCE = 3.5  # in voxels


@contextmanager
def _silenced() -> Iterator[None]:
    """Some peers print from C++."""
    saved = os.dup(1), os.dup(2)
    with open(os.devnull, "w") as nowhere:
        for stream in (1, 2):
            os.dup2(nowhere.fileno(), stream)
        try:
            yield
        finally:
            for stream, copy in enumerate(saved, 1):
                os.dup2(copy, stream)
                os.close(copy)


def timed(run: Run) -> tuple[Array, float]:
    """Returns its pose, and the milliseconds that it took."""
    with _silenced():
        start = time.perf_counter()
        try:
            pose = run()
        except (RuntimeError, ValueError):  # too few features to match
            pose = np.full((4, 4), np.nan)
        return pose, 1000 * (time.perf_counter() - start)


def open3d_modules() -> tuple[Any, Any]:
    o3d = importlib.import_module("open3d")
    o3d.utility.set_verbosity_level(o3d.utility.VerbosityLevel.Error)
    return o3d, o3d.pipelines.registration


def _clouds(case: Case) -> list[Any]:
    o3d, _ = open3d_modules()
    return [
        o3d.geometry.PointCloud(o3d.utility.Vector3dVector(p))
        for p in (case.source.points, surface_points(case.target))
    ]


def _with_normals(cloud: Any, voxel: float) -> Any:
    o3d, _ = open3d_modules()
    thin = cloud.voxel_down_sample(voxel)
    thin.estimate_normals(o3d.geometry.KDTreeSearchParamHybrid(2 * voxel, 30))
    return thin


def fpfh_features(cloud: Any, voxel: float, viewpoint: Array | None) -> tuple[Any, Any]:
    o3d, registration = open3d_modules()
    thin = _with_normals(cloud, voxel)
    # Failing a viewpoint, the centre is consistent between the clouds, and costs next to nothing.
    thin.orient_normals_towards_camera_location(
        thin.get_center() if viewpoint is None else viewpoint
    )
    search = o3d.geometry.KDTreeSearchParamHybrid(5 * voxel, 100)
    return thin, registration.compute_fpfh_feature(thin, search)


def _icp(source: Any, target: Any, voxel: float, pose: Array) -> Array:
    """Sparse clouds are matched point to point; dense ones are thinned, and matched to planes."""
    _, registration = open3d_modules()
    estimate = registration.TransformationEstimationPointToPoint()
    if len(target.points) > 4096:
        source, target = source.voxel_down_sample(voxel / 2), _with_normals(target, voxel / 2)
        estimate = registration.TransformationEstimationPointToPlane()
    for distance in (1.5 * voxel, 0.5 * voxel):
        pose = registration.registration_icp(
            source, target, distance, pose, estimate
        ).transformation
    return np.asarray(pose)


def _by_features(case: Case, voxel: float, match: Callable[..., Array]) -> Run:
    source, target = _clouds(case)

    def run() -> Array:
        (thin_source, source_fpfh), (thin_target, target_fpfh) = (
            fpfh_features(source, voxel, case.options.get("viewpoint")),
            fpfh_features(target, voxel, case.options.get("target_viewpoint")),
        )
        return _icp(
            source, target, voxel, match(thin_source, thin_target, source_fpfh, target_fpfh)
        )

    return run


def open3d_ransac(case: Case, voxel: float) -> Run:
    _, registration = open3d_modules()
    checks = [
        registration.CorrespondenceCheckerBasedOnEdgeLength(0.9),
        registration.CorrespondenceCheckerBasedOnDistance(1.5 * voxel),
    ]
    settings = True, 1.5 * voxel, registration.TransformationEstimationPointToPoint(), 3, checks
    criteria = registration.RANSACConvergenceCriteria(100000, 0.999)
    ransac = registration.registration_ransac_based_on_feature_matching
    return _by_features(
        case, voxel, lambda *data: ransac(*data, *settings, criteria).transformation
    )


def open3d_fgr(case: Case, voxel: float) -> Run:
    _, registration = open3d_modules()
    option = registration.FastGlobalRegistrationOption(maximum_correspondence_distance=0.5 * voxel)
    fgr = registration.registration_fgr_based_on_feature_matching
    return _by_features(case, voxel, lambda *data: fgr(*data, option).transformation)


def _pose_of(solution: Any, scale: float = 1) -> Array:
    pose = np.eye(4)
    pose[:3, :3], pose[:3, 3] = solution.rotation, np.ravel(solution.translation) / scale
    return pose


def kiss_matcher(case: Case, voxel: float) -> Run:
    kiss = importlib.import_module("kiss_matcher")
    source, target = _clouds(case)
    scale = 0.3 / voxel  # it refuses small voxels, so the clouds are scaled to its default
    arrays = [(np.asarray(cloud.points) * scale).astype(np.float32) for cloud in (source, target)]

    def run() -> Array:
        solution = kiss.KISSMatcher(kiss.KISSMatcherConfig(0.3)).estimate(*arrays)
        return _icp(source, target, voxel, _pose_of(solution, scale))

    return run


@cache
def _small_gicp_target(target: Shape, voxel: float) -> Any:
    return importlib.import_module("small_gicp").preprocess_points(
        surface_points(target), voxel, num_threads=1
    )


def small_gicp(case: Case, voxel: float) -> Run:
    library = importlib.import_module("small_gicp")
    target, tree = _small_gicp_target(case.target, voxel)

    def run() -> Array:
        source, _ = library.preprocess_points(case.source.points, voxel, num_threads=1)
        result = library.align(
            target,
            source,
            tree,
            case.options["initial"],
            max_correspondence_distance=CORRECTION_DISTANCE * voxel,
            num_threads=1,
        )
        return np.asarray(result.T_target_source)

    return run


@cache
def _open3d_target(target: Shape, voxel: float) -> Any:
    o3d, _ = open3d_modules()
    return _with_normals(
        o3d.geometry.PointCloud(o3d.utility.Vector3dVector(surface_points(target))), voxel
    )


def open3d_gicp(case: Case, voxel: float) -> Run:
    _, registration = open3d_modules()
    source, target = _clouds(case)[0], _open3d_target(case.target, voxel)

    def run() -> Array:
        result = registration.registration_generalized_icp(
            _with_normals(source, voxel),
            target,
            CORRECTION_DISTANCE * voxel,
            case.options["initial"],
        )
        return np.asarray(result.transformation)

    return run


@dataclass
class Peer:
    name: str
    modules: tuple[str, ...]
    prepare: Callable[[Case, float], Run]
    corrects: bool = False  # whether it needs an initial pose

    def is_installed(self) -> bool:
        try:
            return all(importlib.import_module(module) for module in self.modules)
        except ImportError:
            return False


PEERS = (
    Peer("Open3D RANSAC", ("open3d",), open3d_ransac),
    Peer("Open3D FGR", ("open3d",), open3d_fgr),
    Peer("KISS-Matcher", ("open3d", "kiss_matcher"), kiss_matcher),
    Peer("small_gicp", ("small_gicp",), small_gicp, corrects=True),
    Peer("Open3D GICP", ("open3d",), open3d_gicp, corrects=True),
)
