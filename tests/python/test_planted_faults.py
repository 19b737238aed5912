"""Planting the faults takes too long for every change; this only keeps their list in step."""

import runpy
from pathlib import Path


def test_each_fault_still_changes_the_engine():
    script = runpy.run_path(str(Path(__file__).parents[1] / "planted_faults.py"))
    faults = list(script["faulty_files"]())
    assert len(faults) > len(script["FAULTS"])
    for name, file, text in faults:
        assert text != (script["ROOT"] / "cuda" / file).read_text(), name
