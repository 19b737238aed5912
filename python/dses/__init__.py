"""Finds the rigid pose of a partial 3D scan on a full model.

result = dses.register(scan, model)
if result.verdict == "unique":
    print(result.transform)
"""

from ._abi import lib as _lib
from ._cloud import Cloud
from ._errors import (
    ArgumentError,
    EngineError,
    Error,
    FileError,
    FileWarning,
    FormatError,
    LimitError,
    OutOfMemoryError,
)
from ._files import read
from ._find import Found, Instance, find
from ._inspect import Defect, Deviation, Inspection, inspect
from ._merge import Merged, MergedScan, merge
from ._pairing import Pairing
from ._register import register
from ._result import Result
from ._scene import View
from ._symmetries import Symmetries
from ._target import Target
from ._tracker import Tracker
from ._units import unit_ratio

__version__: str = _lib.dses_version().decode()
__all__ = [
    "ArgumentError",
    "Cloud",
    "Defect",
    "Deviation",
    "EngineError",
    "Error",
    "FileError",
    "FileWarning",
    "FormatError",
    "Found",
    "Inspection",
    "Instance",
    "LimitError",
    "Merged",
    "MergedScan",
    "OutOfMemoryError",
    "Pairing",
    "Result",
    "Symmetries",
    "Target",
    "Tracker",
    "View",
    "find",
    "inspect",
    "merge",
    "read",
    "register",
    "unit_ratio",
]
