"""The rules of docs/architecture.md that a program can check."""

import re
import subprocess
from graphlib import TopologicalSorter
from pathlib import Path

import shapes

LIB = Path(__file__).parents[2] / "lib"
LAYERS = [
    "api",
    "search",
    "judge",
    "propose",
    "match",
    "model",
    "scene",
    "engine",
    "geometry",
    "support",
]


def includes():
    """Each module, which is a source and its header, with the others that it includes."""
    graph = {}
    for path in LIB.rglob("*.[ch]"):
        module = path.relative_to(LIB).with_suffix("").as_posix()
        used = set(re.findall(r'#include "(\w+/[\w/]+)\.h"', path.read_text())) - {module}
        graph.setdefault(module, set()).update(used)
    return {module: used for module, used in graph.items() if not module.startswith("io/")}


def test_includes_go_down_the_layers():
    for module, used in includes().items():
        below = LAYERS[LAYERS.index(module.split("/")[0]) :]
        assert all(other.split("/")[0] in below for other in used), module


def test_no_includes_form_a_circle():
    assert len(list(TopologicalSorter(includes()).static_order())) > 50


def symbols(paths, flag):
    """Pairs of a file and a symbol."""
    lines = subprocess.check_output(["nm", "-g", "-A", "-P", flag, *paths], text=True).splitlines()
    return [(line.rsplit(": ", 1)[0], line.rsplit(": ", 1)[1].split()[0]) for line in lines]


def test_no_calls_between_files_form_a_circle():
    """By the objects' symbols, since several files may share one header, as the readers do."""
    folders = "lib/libcore.a.p", "lib/io/libdses-io.so.*.p"
    objects = [path for folder in folders for path in shapes.BUILD.glob(f"{folder}/*.o")]
    homes = {name: path for path, name in symbols(objects, "--defined-only")}
    graph = {str(path): set() for path in objects}
    for path, name in symbols(objects, "-u"):
        graph[path].update([homes[name]] if name in homes else [])
    assert "dses_frame_read" in homes and "dses_find" in homes
    assert len(list(TopologicalSorter(graph).static_order())) == len(objects)
