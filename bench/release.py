"""An earlier release, loaded beside this build. `./dev` builds the one that a benchmark needs."""

from __future__ import annotations

import importlib.util
import os
import sys
from functools import cache
from types import ModuleType
from unittest import mock

from shapes import BUILD

LAST = "1.1"


@cache
def package() -> ModuleType:
    """Its own Python package, on its own library."""
    folder, name = BUILD / f"release-{LAST}", f"dses_{LAST.replace('.', '_')}"
    library = folder / "build/lib/libdses.so"
    spec = importlib.util.spec_from_file_location(name, folder / "python/dses/__init__.py")
    if not (spec and spec.loader and library.exists()):
        raise SystemExit(f"release {LAST} is not built in {folder}; run this through ./dev")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    with mock.patch.dict(os.environ, DSES_LIBRARY=str(library)):
        spec.loader.exec_module(module)
    return module
