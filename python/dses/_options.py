"""Checks the options that `register` and `find` share."""

from __future__ import annotations

import ctypes
import operator

import numpy as np
from numpy.typing import ArrayLike

from . import _abi
from ._context import Context
from ._errors import ArgumentError
from ._result import Array


def choice(value: str, choices: tuple[str, ...], name: str) -> int:
    if value not in choices:
        raise ArgumentError(f"{name} is {value!r}; it must be one of {', '.join(choices)}")
    return choices.index(value)


def integer(value: int, low: int, high: int, name: str) -> int:
    if not low <= operator.index(value) <= high:
        raise ArgumentError(f"{name} is {value}; it must be from {low} to {high}")
    return value


def point(value: ArrayLike | None, name: str) -> Array | None:
    given = None if value is None else np.ascontiguousarray(value, np.float64)
    if given is not None and given.shape != (3,):
        raise ArgumentError(f"{name} has shape {given.shape}; it must have shape (3,)")
    return given


def set_numbers(params: ctypes.Structure, **options: ArrayLike | None) -> None:
    """Copies the options that were given. One number serves for all three axes of a range."""
    for name, value in options.items():
        if value is None:
            continue
        numbers = np.asarray(value, dtype=np.float64)
        ranged = name.endswith("_range")
        shape = {"initial": (4, 4), "pivot": (3,), "box": (6,)}.get(name, (3,) if ranged else ())
        if numbers.shape != shape and not (ranged and numbers.ndim == 0):
            raise ArgumentError(f"{name} has shape {numbers.shape}; it must have shape {shape}")
        if shape:
            np.frombuffer(getattr(params, name))[:] = numbers.ravel()
        else:
            setattr(params, name, float(numbers))


def pose_matrix(value: ArrayLike, name: str) -> Array:
    pose = np.ascontiguousarray(value, np.float64)
    if pose.shape != (4, 4):
        raise ArgumentError(f"{name} has shape {pose.shape}; it must have shape (4, 4)")
    return pose


def set_machine(context: Context, engine: str, device: int, threads: int) -> None:
    chosen = choice(engine, _abi.ENGINES, "engine"), integer(device, 0, 1 << 16, "device")
    context.check(_abi.lib.dses_context_set_engine(context.handle, *chosen))
    count = integer(threads, 0, 256, "threads")
    context.check(_abi.lib.dses_context_set_threads(context.handle, count))
