"""Describes an earlier result to the C library, for tracking."""

from __future__ import annotations

import ctypes
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _abi
from ._errors import ArgumentError
from ._files import is_path, read_found
from ._options import integer, pose_matrix


def empty_result(capacity: int) -> tuple[_abi.FindResult, Any]:
    """Also returns its instances, which must outlive it."""
    result, instances = _abi.FindResult(), (_abi.Instance * capacity)()
    sizes = ctypes.sizeof(_abi.Instance), capacity
    _abi.lib.dses_find_result_init(result, ctypes.sizeof(result), instances, *sizes)
    return result, instances


def _fields(thing: Any) -> Mapping[str, Any]:
    return thing if isinstance(thing, Mapping) else getattr(thing, "__dict__", {})


def _describe_instance(given: Mapping[str, Any], raw: _abi.Instance) -> None:
    if "model_to_scene" not in given:
        raise ArgumentError("each previous instance must have a model_to_scene")
    np.frombuffer(raw.model_to_scene)[:] = pose_matrix(given["model_to_scene"], "pose").ravel()
    raw.model = integer(given.get("model", 0), 0, _abi.MAX_MODELS, "a previous instance's model")
    raw.id = integer(given.get("id", 0), 0, 2**53, "a previous instance's id")
    raw.confidence = given.get("confidence", 1)
    raw.presence = given.get("presence", raw.confidence)


def describe_previous(previous: Any) -> tuple[_abi.FindResult, Any]:
    """Of a `Found`, its dictionary, a list of its instances, or a file of its JSON."""
    if is_path(previous):
        result, instances = empty_result(_abi.MAX_INSTANCES)
        read_found(previous, result)
        return result, instances
    given: Mapping[str, Any]
    given = {"instances": previous} if isinstance(previous, (list, tuple)) else _fields(previous)
    if "instances" not in given:
        raise ArgumentError("previous must be a result of find, or a list of its instances")
    result, instances = empty_result(len(given["instances"]))
    result.count = len(instances)
    result.next_id = integer(given.get("next_id", 1), 0, 2**53, "next_id")
    for instance, raw in zip(given["instances"], instances):
        _describe_instance(_fields(instance), raw)
    return result, instances
