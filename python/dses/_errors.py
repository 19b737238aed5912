"""The exceptions of the package."""

from __future__ import annotations

import warnings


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


class FileError(Error, OSError):
    """A file that could not be opened or read."""


class FormatError(Error, ValueError):
    """A file that is damaged, ambiguous, or of a format that this build cannot read."""


class FileWarning(UserWarning):
    """Input that was read, but perhaps not as it was meant."""


def error_for(status: int, message: str) -> Error:
    """The exception for one of the library's statuses."""
    kinds = (ArgumentError, OutOfMemoryError, LimitError, EngineError, FileError, FormatError)
    return kinds[status - 1](message) if 1 <= status <= len(kinds) else Error(message)


def warn(text: str) -> None:
    if text:
        warnings.warn(text, FileWarning, stacklevel=3)
