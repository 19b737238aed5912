"""The C libraries and their structs, exactly as the headers in <dses/> declare them."""

from __future__ import annotations

import ctypes
import functools
import os
import sys
from ctypes import POINTER, c_char, c_char_p, c_double, c_int32, c_size_t, c_void_p
from pathlib import Path
from typing import Any

from ._errors import FileError

# In the order of the header's values.
ENGINES = ("auto", "cpu", "cuda", "reference")
METHODS = ("cascade", "grid", "brute")
EFFORTS = ("normal", "fast", "thorough")
LOSSES = ("auto", "sum", "count", "biweight")
UNITS = ("um", "mm", "cm", "m", "in", "ft")  # from 1
VERDICTS = ("no_match", "ambiguous", "unique")
OK, ERROR_ARGUMENT = 0, 1
STOP_FINISHED, STOP_DEADLINE, STOP_CANCELLED = range(3)
FLOAT32, FLOAT64, UINT16 = 1, 2, 3
PIXELS_RGB, PIXELS_BGR, PIXELS_GREY = 0, 1, 4
MAX_POSES = 64
MAX_MODELS = 256
MAX_INSTANCES = 1024
MAX_COVERING = 32
MAX_SYMMETRIES = 255
LENS_UNSTATED, LENS_RAW, LENS_RECTIFIED = range(3)

ProgressFn = ctypes.CFUNCTYPE(c_int32, c_void_p, c_double)


class Image(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("pixels", c_void_p),
        ("width", c_size_t),
        ("height", c_size_t),
        ("pixel_stride", c_size_t),
        ("row_stride", c_size_t),
        ("format", c_int32),
        ("reserved", c_int32),
    )


class Cloud(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("points", c_void_p),
        ("count", c_size_t),
        ("stride", c_size_t),
        ("scalar", c_int32),
        ("color_bgr", c_int32),
        ("colors", c_void_p),
        ("color_stride", c_size_t),
        ("triangles", c_void_p),
        ("triangle_count", c_size_t),
        ("textures", POINTER(POINTER(Image))),
        ("texture_count", c_size_t),
        ("uvs", c_void_p),
        ("texture_indices", c_void_p),
    )


class Params(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("initial", c_double * 16),
        ("rotation_range", c_double * 3),
        ("translation_range", c_double * 3),
        ("pivot", c_double * 3),
        ("rotation_step", c_double),
        ("translation_step", c_double),
        ("keep", c_double),
        ("norm", c_double),
        ("truncation", c_double),
        ("timeout_ms", c_double),
        ("progress", ProgressFn),
        ("progress_user", c_void_p),
        ("method", c_int32),
        ("effort", c_int32),
        ("loss", c_int32),
        ("refine", c_int32),
        ("use_color", c_int32),
        ("reserved", c_int32),
        ("tolerance", c_double),
        ("offset", c_double),
        ("viewpoint", c_void_p),
        ("target_viewpoint", c_void_p),
        ("source_unit", c_int32),
        ("target_unit", c_int32),
    )


class Result(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("transform", c_double * 16),
        ("loss", c_double),
        ("inlier_fraction", c_double),
        ("rmse", c_double),
        ("inlier_distance", c_double),
        ("coverage", c_double),
        ("center", c_double * 3),
        ("covariance", c_double * 36),
        ("free_directions", c_double * 36),
        ("elapsed_ms", c_double),
        ("poses", c_void_p),
        ("pose_losses", c_void_p),
        ("source_skipped", c_size_t),
        ("target_skipped", c_size_t),
        ("pose_capacity", c_int32),
        ("pose_count", c_int32),
        ("verdict", c_int32),
        ("free_count", c_int32),
        ("on_edge", c_int32),
        ("stopped", c_int32),
        ("engine", c_int32),
        ("reserved", c_int32),
        ("explanation", c_char * 256),
        ("confidence", c_double),
        ("noise", c_double),
        ("misfit_fraction", c_double),
        ("symmetric", c_int32),
        ("reserved2", c_int32),
    )


class Scene(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("depth", c_void_p),
        ("width", c_size_t),
        ("height", c_size_t),
        ("pixel_stride", c_size_t),
        ("row_stride", c_size_t),
        ("camera", c_double * 4),
        ("depth_scale", c_double),
        ("cloud", c_void_p),
        ("viewpoint", c_double * 3),
        ("mask", c_void_p),
        ("mask_row_stride", c_size_t),
        ("scalar", c_int32),
        ("reserved", c_int32),
        ("rgb", POINTER(Image)),
        ("camera_pose", c_void_p),
        ("distortion", c_double * 8),
        ("pitch", c_double * 2),
    )


class FindParams(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("box", c_double * 6),
        ("tolerance", c_double),
        ("timeout_ms", c_double),
        ("progress", ProgressFn),
        ("progress_user", c_void_p),
        ("count", c_int32),
        ("effort", c_int32),
        ("source_unit", c_int32),
        ("target_unit", c_int32),
        ("use_color", c_int32),
        ("reserved", c_int32),
        ("previous", c_void_p),
        ("rotation_range", c_double),
        ("translation_range", c_double),
        ("track_only", c_int32),
        ("reserved2", c_int32),
    )


class Instance(ctypes.Structure):
    _fields_ = (
        ("model_to_scene", c_double * 16),
        ("confidence", c_double),
        ("visible", c_double),
        ("model", c_int32),
        ("symmetric", c_int32),
        ("presence", c_double),
        ("rmse", c_double),
        ("misfit_fraction", c_double),
        ("center", c_double * 3),
        ("covariance", c_double * 36),
        ("covered_by", c_int32 * MAX_COVERING),
        ("covered_count", c_int32),
        ("view_count", c_int32),
        ("id", ctypes.c_int64),
    )


class FindResult(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("instances", c_void_p),
        ("instance_size", c_size_t),
        ("capacity", c_size_t),
        ("count", c_size_t),
        ("elapsed_ms", c_double),
        ("prepare_ms", c_double),
        ("stopped", c_int32),
        ("engine", c_int32),
        ("unexplained_area", c_double),
        ("explanation", c_char * 256),
        ("labels", c_void_p),
        ("label_capacity", c_size_t),
        ("next_id", ctypes.c_int64),
    )


class Symmetries(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("discrete_count", c_size_t),
        ("continuous_count", c_size_t),
        ("axes", c_double * 3 * 3),
        ("offsets", c_double * 3 * 3),
        ("discrete", c_double * 16 * MAX_SYMMETRIES),
    )


class InspectParams(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("low", c_double),
        ("high", c_double),
        ("reach", c_double),
        ("datums", c_void_p),
        ("datum_count", c_size_t),
        ("search", POINTER(Params)),
    )


class Defect(ctypes.Structure):
    _fields_ = (
        ("center", c_double * 3),
        ("area", c_double),
        ("peak", c_double),
        ("point_count", c_size_t),
    )


class Inspection(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("defects", POINTER(Defect)),
        ("defect_size", c_size_t),
        ("capacity", c_size_t),
        ("count", c_size_t),
        ("defect_count", c_size_t),
        ("deviations", c_void_p),
        ("labels", c_void_p),
        ("transform", c_double * 16),
        ("source_ratio", c_double),
        ("low", c_double),
        ("high", c_double),
        ("min", c_double),
        ("max", c_double),
        ("mean", c_double),
        ("rms", c_double),
        ("within", c_double),
        ("left_out", c_double),
        ("unscanned", c_double),
        ("best_scale", c_double),
        ("noise", c_double),
        ("spacing", c_double),
        ("elapsed_ms", c_double),
        ("passed", c_int32),
        ("is_signed", c_int32),
        ("free_count", c_int32),
        ("stopped", c_int32),
        ("explanation", c_char * 256),
    )


class Report(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("scan", POINTER(Cloud)),
        ("model", POINTER(Cloud)),
        ("params", POINTER(InspectParams)),
        ("inspection", POINTER(Inspection)),
        ("scan_name", c_char_p),
        ("model_name", c_char_p),
        ("unit", c_int32),
        ("reserved", c_int32),
    )


class MergeParams(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("viewpoints", c_void_p),
        ("timeout_ms", c_double),
        ("progress", ProgressFn),
        ("progress_user", c_void_p),
        ("effort", c_int32),
        ("reserved", c_int32),
    )


class MergedScan(ctypes.Structure):
    _fields_ = (
        ("scan_to_world", c_double * 16),
        ("confidence", c_double),
        ("group", c_int32),
        ("reserved", c_int32),
    )


class MergeResult(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("scans", c_void_p),
        ("merged_scan_size", c_size_t),
        ("group_count", c_size_t),
        ("pairs_tried", c_size_t),
        ("elapsed_ms", c_double),
        ("stopped", c_int32),
        ("reserved", c_int32),
        ("explanation", c_char * 256),
    )


def _path(name: str, in_build: str) -> str:
    """Beside $DSES_LIBRARY, or inside the package, or the system's."""
    if chosen := os.environ.get("DSES_LIBRARY"):
        places = [Path(chosen).parent / in_build / name, Path(chosen).with_name(name)]
    else:
        places = [Path(__file__).with_name(name)]
    return next((str(place) for place in places if place.exists()), f"{name}.1")


def _declare(library: ctypes.CDLL, *functions: tuple[str, Any, list[Any]]) -> ctypes.CDLL:
    for name, returns, arguments in functions:
        function = getattr(library, f"dses_{name}")
        function.restype, function.argtypes = returns, arguments
    return library


def _load() -> ctypes.CDLL:
    if Path(__file__).with_name("read_cad.py").exists():
        os.environ["DSES_PYTHON"] = sys.executable  # runs dses-read-cad
    cloud, params, result = POINTER(Cloud), POINTER(Params), POINTER(Result)
    scene, find_params, found = POINTER(Scene), POINTER(FindParams), POINTER(FindResult)
    inspect_params, inspection = POINTER(InspectParams), POINTER(Inspection)
    merge_params, merged = POINTER(MergeParams), POINTER(MergeResult)
    handle, views = POINTER(c_void_p), POINTER(scene)
    return _declare(
        ctypes.CDLL(os.environ.get("DSES_LIBRARY") or _path("libdses.so", "")),
        ("version", c_char_p, []),
        ("status_string", c_char_p, [c_int32]),
        ("unit_ratio", c_double, [c_int32, c_int32]),
        ("context_create", c_int32, [handle]),
        ("context_destroy", None, [c_void_p]),
        ("context_set_engine", c_int32, [c_void_p, c_int32, c_int32]),
        ("context_set_threads", c_int32, [c_void_p, c_int32]),
        ("context_set_prepare_progress", c_int32, [c_void_p, ProgressFn, c_void_p]),
        ("context_fallback", c_char_p, [c_void_p]),
        ("context_error", c_char_p, [c_void_p]),
        ("cancel", None, [c_void_p]),
        ("cloud_init", c_int32, [cloud, c_size_t, c_void_p, c_size_t, c_int32]),
        ("image_init", c_int32, [POINTER(Image), c_size_t, c_void_p, c_size_t, c_size_t, c_int32]),
        ("params_init", c_int32, [params, c_size_t]),
        ("result_init", c_int32, [result, c_size_t]),
        ("register", c_int32, [c_void_p, cloud, cloud, params, result]),
        ("register_prepared", c_int32, [c_void_p, cloud, c_void_p, params, result]),
        ("target_create", c_int32, [c_void_p, cloud, handle]),
        ("target_destroy", None, [c_void_p]),
        ("distances", c_int32, [c_void_p, cloud, c_void_p, c_void_p, c_void_p]),
        ("scene_init_cloud", c_int32, [scene, c_size_t, c_void_p]),
        ("find_params_init", c_int32, [find_params, c_size_t]),
        ("find_result_init", c_int32, [found, c_size_t, c_void_p, c_size_t, c_size_t]),
        ("find_views", c_int32, [c_void_p, views, c_size_t, handle, c_size_t, find_params, found]),
        ("scene_points", c_int32, [c_void_p, scene, c_void_p]),
        ("scene_viewpoint", c_int32, [c_void_p, scene, c_void_p]),
        ("target_prepare", c_int32, [c_void_p, c_void_p]),
        (
            "target_save",
            c_int32,
            [c_void_p, c_void_p, c_int32, c_void_p, c_size_t, POINTER(c_size_t)],
        ),
        ("target_borrow", c_int32, [c_void_p, c_char_p, c_size_t, handle, POINTER(c_int32)]),
        ("symmetries_init", c_int32, [POINTER(Symmetries), c_size_t]),
        ("target_symmetries", c_int32, [c_void_p, c_void_p, c_double, POINTER(Symmetries)]),
        ("inspect_params_init", c_int32, [inspect_params, c_size_t, c_double]),
        ("inspection_init", c_int32, [inspection, c_size_t, c_void_p, c_size_t, c_size_t]),
        ("inspect", c_int32, [c_void_p, cloud, c_void_p, inspect_params, inspection]),
        ("merge_params_init", c_int32, [merge_params, c_size_t]),
        ("merge_result_init", c_int32, [merged, c_size_t, c_void_p, c_size_t]),
        ("merge", c_int32, [c_void_p, POINTER(cloud), c_size_t, merge_params, merged]),
        ("register_scene", c_int32, [c_void_p, scene, c_void_p, params, result]),
    )


@functools.cache
def io() -> ctypes.CDLL:
    """libdses-io, which only those who read files need."""
    try:
        library = ctypes.CDLL(_path("libdses-io.so", "io"))
    except OSError as error:
        raise FileError(
            f"files and tables need libdses-io, which would not load: {error}"
        ) from None
    handle, message = POINTER(c_void_p), [c_char_p, c_size_t]
    return _declare(
        library,
        ("file_read", c_int32, [c_char_p, handle, *message]),
        ("file_parse", c_int32, [c_char_p, c_size_t, c_char_p, handle, *message]),
        ("file_destroy", None, [c_void_p]),
        ("file_cloud", c_int32, [c_void_p, POINTER(Cloud), c_size_t]),
        ("file_unit", c_int32, [c_void_p]),
        ("file_viewpoint", c_void_p, [c_void_p]),
        ("file_scan_count", c_size_t, [c_void_p]),
        ("file_scan", c_int32, [c_void_p, c_size_t, POINTER(Cloud), c_size_t, handle]),
        ("file_warning", c_char_p, [c_void_p]),
        ("frame_read", c_int32, [c_char_p, c_char_p, c_char_p, handle, *message]),
        ("frame_destroy", None, [c_void_p]),
        ("frame_scene", c_int32, [c_void_p, POINTER(Scene), c_size_t]),
        ("frame_warning", c_char_p, [c_void_p]),
        ("camera_read", c_int32, [c_char_p, c_char_p, c_int32, POINTER(Scene), *message]),
        (
            "camera_parse",
            c_int32,
            [c_char_p, c_size_t, c_char_p, c_int32, POINTER(Scene), *message],
        ),
        ("found_read", c_int32, [c_char_p, POINTER(FindResult), *message]),
        ("views_read", c_int32, [c_char_p, c_int32, handle, *message]),
        ("views_destroy", None, [c_void_p]),
        ("views_count", c_size_t, [c_void_p]),
        ("views_scenes", POINTER(POINTER(Scene)), [c_void_p]),
        ("views_warning", c_char_p, [c_void_p]),
        ("image_read", c_int32, [c_char_p, POINTER(POINTER(Image)), *message]),
        ("image_destroy", None, [POINTER(Image)]),
        ("report_write", c_int32, [c_char_p, POINTER(Report), *message]),
        ("deviations_write", c_int32, [c_char_p, POINTER(Report), *message]),
        ("pose_read", c_int32, [c_char_p, c_void_p, *message]),
    )


lib = _load()
