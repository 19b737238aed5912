"""Finds the rigid pose of a partial 3D scan on a full model.

result = dses.register(scan, model)
if result.verdict == "unique":
    print(result.transform)
"""

from ._abi import lib as _lib
from ._cloud import Cloud
from ._errors import ArgumentError, EngineError, Error, LimitError, OutOfMemoryError
from ._find import Found, Instance, find
from ._options import unit_ratio
from ._register import register
from ._result import Result
from ._target import Target

__version__: str = _lib.dses_version().decode()
__all__ = [
    "ArgumentError",
    "Cloud",
    "EngineError",
    "Error",
    "Found",
    "Instance",
    "LimitError",
    "OutOfMemoryError",
    "Result",
    "Target",
    "find",
    "register",
    "unit_ratio",
]
