"""Instruction sets, the whole command from a cold start, and file reading."""

from __future__ import annotations

import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import datasets
import numpy as np
import shapes
from accuracy import load_cases, run_dses, table_head, table_row
from cases import Case

COMMAND = shapes.BUILD / "tools/dses"
SMALL_SETS = "correct-lmo", "modelnet1024-45", "modelnet2048-any", "bunny", "kitchen", "lidar"
LARGE_SETS = "strays-70", "patch-15", "wrong-object-real", "uwa-clutter", "pairs", "machined-table"
SETS = (*SMALL_SETS, *LARGE_SETS) if datasets.DATA else ("views", "wrong-object")
ROUNDS = 5


def times_ms(cases: list[Case], isa: str) -> list[float]:
    """On a fresh thread, whose fresh context reads the variable."""
    os.environ["DSES_ISA"] = isa
    with ThreadPoolExecutor(1) as fresh:
        return fresh.submit(lambda: [run_dses(case).elapsed_ms for case in cases]).result()


def instruction_sets() -> None:
    """The settings take turns, and each figure is a median over the cases of their own ratios."""
    print(table_head("Set", "AVX2, times as long as the best", "Portable"))
    for name in SETS:
        cases = load_cases(name, 0, 6 if name in LARGE_SETS else 30)
        rounds = [[times_ms(cases, isa) for isa in ("", "avx2", "portable")] for _ in range(ROUNDS)]
        best, *others = np.median(rounds, axis=0)
        figures = [times / best for times in others]
        print(table_row(name, *(f"{np.median(figure):.2f}" for figure in figures)), flush=True)
    del os.environ["DSES_ISA"]


def write_ply(path: Path, shape: shapes.Shape, text: bool = False) -> Path:
    triangles = np.empty((0, 3)) if shape.triangles is None else shape.triangles
    encoding = "ascii" if text else "binary_little_endian"
    header = f"ply\nformat {encoding} 1.0\nelement vertex {len(shape.points)}\n"
    header += "".join(f"property float {axis}\n" for axis in "xyz")
    header += f"element face {len(triangles)}\nproperty list uchar int vertex_indices\nend_header\n"
    faces = np.zeros(len(triangles), [("n", "u1"), ("at", "<i4", 3)])
    faces["n"], faces["at"] = 3, triangles
    with path.open("wb") as file:
        file.write(header.encode())
        if text:
            np.savetxt(file, shape.points, "%.6f")
        else:
            file.write(shape.points.astype("<f4").tobytes() + faces.tobytes())
    return path


def run_command(*words: object) -> tuple[float, float]:
    """Seconds, and peak MiB. GNU time measures it, as a child's own peak starts at its parent's."""
    start = time.perf_counter()
    done = subprocess.run(
        ["/usr/bin/time", "-f", "%M", COMMAND, *map(str, words)], capture_output=True, check=True
    )
    return time.perf_counter() - start, int(done.stderr.split()[-1]) / 1024


def seconds_of(read: Callable[[Path], object], path: Path) -> float:
    start = time.perf_counter()
    read(path)
    return time.perf_counter() - start


def large_inputs(folder: Path) -> None:
    rng = np.random.default_rng(0)
    print("\n" + table_head("Source points", "Target triangles", "Whole command, ms", "Peak MiB"))
    for count, cells in ((20_000, 60), (300_000, 132), (3_000_000, 416)):
        mesh = shapes.make("bracket", 0, cells)
        scan = shapes.sample(mesh, count, rng, 0.0002).moved(shapes.random_pose(rng, 1))
        paths = write_ply(folder / "scan.ply", scan), write_ply(folder / "mesh.ply", mesh)
        runs = [run_command("register", *paths, "--threads", 1) for _ in range(ROUNDS)]
        seconds, mebibytes = np.median(runs, axis=0)
        triangles = len(np.asarray(mesh.triangles))
        print(table_row(count, triangles, f"{1000 * seconds:.0f}", f"{mebibytes:.0f}"))
    import open3d

    print("\n" + table_head("File", "`dses info`, MB/s", "Open3D, MB/s"))
    text = write_ply(folder / "text.ply", scan.subset(np.arange(1_000_000)), text=True)
    for name, path in (("Binary PLY", paths[0]), ("Text PLY", text)):
        ours, theirs = np.median(
            [
                (run_command("info", path)[0], seconds_of(open3d.io.read_point_cloud, path))
                for _ in range(ROUNDS)
            ],
            axis=0,
        )
        megabytes = path.stat().st_size / 1e6
        print(table_row(name, f"{megabytes / ours:.0f}", f"{megabytes / theirs:.0f}"))


if __name__ == "__main__":
    instruction_sets()
    with tempfile.TemporaryDirectory() as temporary:
        large_inputs(Path(temporary))
