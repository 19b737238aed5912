"""Finds the rigid pose of a partial 3D scan on a full model.

result = dses.register(scan, model)
if result.verdict == "unique":
    print(result.transform)
"""

from ._abi import lib as _lib
from ._cloud import Cloud
from ._errors import ArgumentError, EngineError, Error, LimitError, OutOfMemoryError
from ._register import Target, register, unit_ratio
from ._result import Result

__version__: str = _lib.dses_version().decode()
__all__ = [
    "ArgumentError",
    "Cloud",
    "EngineError",
    "Error",
    "LimitError",
    "OutOfMemoryError",
    "Result",
    "Target",
    "register",
    "unit_ratio",
]
