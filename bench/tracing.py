"""Reads what the library's stages kept and weighed. It needs the build that bench/trace.c is in."""

from __future__ import annotations

import ctypes
import os
from collections.abc import Iterator
from functools import cache

import numpy as np
from shapes import Array

RECORD = np.dtype(
    [
        ("stage", "S16"),
        ("index", np.uint32),
        ("count", np.uint32),
        ("pose", float, (4, 4)),
        ("values", np.float32, 96),
    ]
)


@cache
def library() -> ctypes.CDLL:
    return ctypes.CDLL(os.environ["DSES_LIBRARY"])


def take_records() -> Array:
    """Those that the library has made since they were last taken."""
    count = ctypes.c_size_t.in_dll(library(), "bench_record_count")
    raw = (ctypes.c_char * (count.value * RECORD.itemsize)).in_dll(library(), "bench_records")
    count.value = 0
    return np.frombuffer(bytes(raw), RECORD)


def lists_of(records: Array, *stages: str) -> Iterator[Array]:
    """Each list that one of these stages reported, in order."""
    chosen = records[np.isin(records["stage"], [stage.encode() for stage in stages])]
    if len(chosen):
        yield from np.split(chosen, np.flatnonzero(chosen["index"] == 0)[1:])


def values_of(records: Array) -> Array:
    """Of records from one stage."""
    return records["values"][:, : records["count"].max(initial=0)]
