"""The exceptions of the package."""

from __future__ import annotations


class Error(Exception):
    """The base of every error that the library reports."""


class ArgumentError(Error, ValueError):
    """An unusable cloud or a senseless option."""


class LimitError(Error, ValueError):
    """A request past a documented limit. The message says what to change."""


class EngineError(Error, RuntimeError):
    """The GPU is missing or failed."""


class OutOfMemoryError(Error, MemoryError):
    """An allocation inside the library failed."""
