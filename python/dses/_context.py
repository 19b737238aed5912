"""One C context per Python thread, so that its memory and threads stay warm between calls."""

from __future__ import annotations

import ctypes
import signal
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

from . import _abi
from ._errors import OutOfMemoryError, error_for

_idle = threading.local()


class Context:
    """Owns a dses_context, and relays its progress reports."""

    def __init__(self) -> None:
        self.handle = ctypes.c_void_p()
        if _abi.lib.dses_context_create(ctypes.byref(self.handle)) != _abi.OK:
            raise OutOfMemoryError("out of memory")
        # At exit a daemon thread may still be inside a call.
        weakref.finalize(self, _abi.lib.dses_context_destroy, self.handle).atexit = False

    def check(self, status: int) -> None:
        """Raises the library's message if `status` is a failure."""
        if status != _abi.OK:
            message = _abi.lib.dses_context_error(self.handle).decode(errors="replace")
            raise error_for(status, message)

    def fallback(self) -> str | None:
        """Why the engine "auto" could not use the GPU."""
        reason: bytes = _abi.lib.dses_context_fallback(self.handle)
        return reason.decode(errors="replace") or None


@contextmanager
def borrowed_context() -> Iterator[Context]:
    """Lends this thread's context; a callback that registers in turn gets another."""
    context = _idle.__dict__.pop("context", None) or Context()
    try:
        yield context
    finally:
        _idle.context = context


class Relay:
    """Carries exceptions from callbacks and from Ctrl-C across the C call, which they cancel.

    Python runs signal handlers only between its own instructions. The progress callback gives it
    some; but an exception raised there would be swallowed by ctypes, so it is kept for later.
    """

    def __init__(self, progress: Callable[[float], object] | None) -> None:
        self._progress = progress
        self._error: BaseException | None = None
        self._handler: Callable[[int, FrameType | None], object] | None = None

    def report(self, _user: object, fraction: float) -> int:
        try:
            wants_stop = self._progress is not None and self._progress(fraction) is False
        except BaseException as error:
            self._error = error
            return 1
        return int(wants_stop or self._error is not None)

    def _interrupt(self, number: int, frame: FrameType | None) -> None:
        try:
            if self._handler:
                self._handler(number, frame)
        except BaseException as error:
            self._error = error

    def __enter__(self) -> Relay:
        if threading.current_thread() is threading.main_thread():
            handler = signal.getsignal(signal.SIGINT)
            if callable(handler):
                self._handler = handler
                signal.signal(signal.SIGINT, self._interrupt)
        return self

    def __exit__(self, *_exception: object) -> None:
        if self._handler:
            signal.signal(signal.SIGINT, self._handler)
        if self._error:
            raise self._error
