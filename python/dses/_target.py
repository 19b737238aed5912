"""Prepared models."""

from __future__ import annotations

import copy
import ctypes
import weakref
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _abi
from ._cloud import Cloud, checked, describe
from ._context import borrowed_context, preparing_context
from ._errors import FormatError
from ._files import FilePath, file_name, parse, write_whole
from ._foreign import unwrap
from ._options import pose_matrix
from ._result import Array
from ._symmetries import Symmetries
from ._units import in_unit, unit_number

_SAVED_MAGIC = b"\x89DSES\r\n\x1a"


def _saved_bytes(model: Any) -> bytes | None:
    """Of a saved model, or of a regular file that holds one. The readers name any other fault."""
    if isinstance(model, bytes) and model.startswith(_SAVED_MAGIC):
        return model
    name = file_name(model)
    try:
        if name is not None and Path(name).is_file():
            with Path(name).open("rb", buffering=0) as file:
                is_saved = file.read(len(_SAVED_MAGIC)) == _SAVED_MAGIC
            return Path(name).read_bytes() if is_saved else None
    except OSError:
        pass
    return None


class Target:
    """A model prepared for many calls of `register` or `find`, from any number of threads.

    It takes whatever `register` takes as a target, copies it, and gives the same answers sooner.
    It also takes a saved model: its file, or what `to_bytes` returns. With `unit`, the model is
    converted to that; one that declares none is taken to be in it.

    Once it has been prepared, loaded or used by `find`, pickling it sends it as a saved model.
    Until then it sends only the model.

    Attributes:
        unit: The unit that the model declares, or None.
        name: The file that it was read from, or None.
    """

    def __init__(self, model: Any, *, unit: str | None = None) -> None:
        saved = _saved_bytes(model)
        self.name = None if model is saved else file_name(model)
        self.unit: str | None = None
        self._conversions: dict[tuple[str | None, str], Target] = {}
        self._is_prepared = saved is not None
        if saved is None:
            self._create(in_unit(unwrap(model, "target", with_colors=True), unit))
            return
        self._load(saved)
        if unit and self.unit not in (None, unit):
            self._create(in_unit(self._model, unit))
        self.unit = unit or self.unit

    def _keep(self, handle: ctypes.c_void_p) -> None:
        self._handle = handle
        weakref.finalize(self, _abi.lib.dses_target_destroy, handle).atexit = False

    def _create(self, parts: Cloud) -> None:
        self._model = copy.deepcopy(checked(parts, "target", with_colors=True))
        cloud, _arrays = describe(self._model, "target", with_colors=True)
        handle, self.unit = ctypes.c_void_p(), parts.unit
        with preparing_context() as context:
            context.check(_abi.lib.dses_target_create(context.handle, cloud, ctypes.byref(handle)))
        self._keep(handle)

    def _load(self, saved: bytes) -> None:
        handle, unit = ctypes.c_void_p(), ctypes.c_int32()
        with preparing_context() as context:
            outputs = ctypes.byref(handle), ctypes.byref(unit)
            try:
                context.check(
                    _abi.lib.dses_target_borrow(context.handle, saved, len(saved), *outputs)
                )
            except FormatError as error:
                raise FormatError(f"{self.name}: {error}" if self.name else str(error)) from None
        self._keep(handle)
        self._saved = saved  # the library reads them in place
        self.unit = _abi.UNITS[unit.value - 1] if unit.value else None

    @cached_property
    def _model(self) -> Cloud:
        """A loaded target has this only once it must be converted."""
        return parse(self._saved, "the saved model")[0]

    def _known_model(self) -> Cloud:
        """Its model; or for a loaded one, which has no viewpoint, an empty cloud."""
        return self._model if "_model" in vars(self) else Cloud(())

    def _in_unit(self, unit: str, own: str | None) -> Target:
        """From `own`. The copy is kept, with all that is prepared for it."""
        if own in (None, unit):
            return self
        if (own, unit) not in self._conversions:
            self._conversions[own, unit] = Target(in_unit(self._model, unit, own))
            self._conversions[own, unit].name = self.name
        return self._conversions[own, unit]

    def prepare(self) -> Target:
        """Builds now what `find` would build in its first call. Returns the target itself."""
        with preparing_context() as context:
            context.check(_abi.lib.dses_target_prepare(context.handle, self._handle))
        self._is_prepared = True
        return self

    def to_bytes(self) -> bytes:
        """The saved model, prepared: a few MiB."""
        size, model = ctypes.c_size_t(), (self._handle, unit_number(self.unit, "unit"))
        with preparing_context() as context:
            context.check(_abi.lib.dses_target_save(context.handle, *model, None, 0, size))
            room = ctypes.create_string_buffer(size.value)
            context.check(_abi.lib.dses_target_save(context.handle, *model, room, len(room), size))
        return room.raw

    def save(self, path: FilePath) -> None:
        """Writes the saved model, as `dses prepare` does. It then serves wherever a model does."""
        write_whole(path, self.to_bytes())

    def symmetries(self, tolerance: float | None = None) -> Symmetries:
        """The motions that leave no part of the model's surface `tolerance` from that surface.

        The default is 0.75% of its diameter, which allows for a mesh's facets. Only shape counts.
        """
        raw = _abi.Symmetries()
        _abi.lib.dses_symmetries_init(raw, ctypes.sizeof(raw))
        with preparing_context() as context:
            limit = np.nan if tolerance is None else tolerance
            context.check(_abi.lib.dses_target_symmetries(context.handle, self._handle, limit, raw))
        return Symmetries(
            np.array(raw.discrete)[: raw.discrete_count].reshape(-1, 4, 4),
            np.array(raw.axes)[: raw.continuous_count],
            np.array(raw.offsets)[: raw.continuous_count],
        )

    def distances(self, source: Any, transform: ArrayLike) -> Array:
        """Each source point's distance to the model under a 4 x 4 pose; NaN if it is not finite."""
        pose = pose_matrix(transform, "transform")
        cloud, _arrays = describe(unwrap(source, "source", False), "source", with_colors=False)
        out = np.empty(cloud.count)
        with borrowed_context() as context:
            arguments = cloud, self._handle, pose.ctypes.data, out.ctypes.data
            context.check(_abi.lib.dses_distances(context.handle, *arguments))
        return out

    def __reduce__(self) -> tuple[Any, ...]:
        # A saved model holds no viewpoint.
        as_saved = self._is_prepared and self._known_model().viewpoint is None
        model = self.to_bytes() if as_saved else self._model
        return Target, (model,), {"name": self.name}
