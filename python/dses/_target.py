"""Prepared models."""

from __future__ import annotations

import copy
import ctypes
import weakref
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _abi
from ._cloud import checked, describe
from ._context import borrowed_context
from ._errors import ArgumentError
from ._files import file_name
from ._foreign import unwrap
from ._result import Array


class Target:
    """A model prepared for many calls of `register` or `find`, from any number of threads.

    It takes whatever `register` takes as a target, copies it, and gives the same answers sooner.
    Pickling it sends the model, which is prepared again where it arrives.

    Attributes:
        unit: The unit that the model declares, or None.
        name: The file that it was read from, or None.
    """

    def __init__(self, model: Any) -> None:
        parts = unwrap(model, "target", with_colors=True)
        self._model = copy.deepcopy(checked(parts, "target", with_colors=True))
        cloud, _arrays = describe(self._model, "target", with_colors=True)
        self.unit, self.name = parts.unit, file_name(model)
        self._handle = ctypes.c_void_p()
        with borrowed_context() as context:
            handle = ctypes.byref(self._handle)
            context.check(_abi.lib.dses_target_create(context.handle, cloud, handle))
        weakref.finalize(self, _abi.lib.dses_target_destroy, self._handle).atexit = False

    def distances(self, source: Any, transform: ArrayLike) -> Array:
        """Each source point's distance to the model under a 4 x 4 pose; NaN if it is not finite."""
        pose = np.ascontiguousarray(transform, np.float64)
        if pose.shape != (4, 4):
            raise ArgumentError(f"transform has shape {pose.shape}; it must have shape (4, 4)")
        cloud, _arrays = describe(unwrap(source, "source", False), "source", with_colors=False)
        out = np.empty(cloud.count)
        with borrowed_context() as context:
            arguments = cloud, self._handle, pose.ctypes.data, out.ctypes.data
            context.check(_abi.lib.dses_distances(context.handle, *arguments))
        return out

    def __reduce__(self) -> tuple[Any, ...]:
        return Target, (self._model,), {"name": self.name}
