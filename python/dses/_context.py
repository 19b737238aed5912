"""One C context per Python thread, so that its memory and threads stay warm between calls."""

from __future__ import annotations

import ctypes
import importlib
import signal
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

from . import _abi
from ._errors import OutOfMemoryError, error_for

_idle = threading.local()
_SIGNALS = [int(number) for number in signal.valid_signals()]
# The functions that `signal` wraps. Its conversions to enums would add 0.1 ms to every call.
_signal = importlib.import_module("_signal")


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


@contextmanager
def preparing_context() -> Iterator[Context]:
    """A context whose work on a target ends with any exception that a signal handler raises."""
    with borrowed_context() as context, Relay(None) as relay:
        callback = _abi.ProgressFn(relay.report)
        _abi.lib.dses_context_set_prepare_progress(context.handle, callback, None)
        try:
            yield context
        finally:
            _abi.lib.dses_context_set_prepare_progress(context.handle, _abi.ProgressFn(), None)


class Relay:
    """Carries exceptions from callbacks and signal handlers across the C call, which they cancel.

    Python runs signal handlers only between its own instructions. The progress callback gives it
    some; but an exception raised there would be swallowed by ctypes, so it is kept for later.
    """

    def __init__(self, progress: Callable[[float], object] | None) -> None:
        self._progress = progress
        self._error: BaseException | None = None
        self._handlers: dict[int, Callable[[int, FrameType | None], object]] = {}

    def report(self, _user: object, fraction: float) -> int:
        try:
            answer = None if self._progress is None else self._progress(fraction)
            wants_stop = answer is not None and not answer
        except BaseException as error:
            self._error = error
            return 1
        return int(wants_stop or self._error is not None)

    def _interrupt(self, number: int, frame: FrameType | None) -> None:
        try:
            self._handlers[number](number, frame)
        except BaseException as error:
            self._error = self._error or error

    def __enter__(self) -> Relay:
        if threading.current_thread() is threading.main_thread():
            for number in _SIGNALS:
                if callable(handler := _signal.getsignal(number)):
                    self._handlers[number] = handler
                    _signal.signal(number, self._interrupt)
        return self

    def __exit__(self, *_exception: object) -> None:
        for number, handler in self._handlers.items():
            if _signal.getsignal(number) == self._interrupt:  # or else a handler has replaced it
                _signal.signal(number, handler)
        if self._error:
            raise self._error from self._error.__cause__
