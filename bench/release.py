"""Release 1.0, loaded beside this build. `./dev accuracy` builds it."""

from __future__ import annotations

import importlib.util
import os
import sys
from functools import cache
from types import ModuleType
from unittest import mock

from shapes import BUILD

FOLDER = BUILD / "release-1.0"


@cache
def package() -> ModuleType:
    """Its own Python package, on its own library."""
    spec = importlib.util.spec_from_file_location("dses_1_0", FOLDER / "python/dses/__init__.py")
    if not (spec and spec.loader and (FOLDER / "build/lib/libdses.so").exists()):
        raise SystemExit(f"release 1.0 is not built in {FOLDER}; run this through ./dev accuracy")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    with mock.patch.dict(os.environ, DSES_LIBRARY=str(FOLDER / "build/lib/libdses.so")):
        spec.loader.exec_module(module)
    return module
