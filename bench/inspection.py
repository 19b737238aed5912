"""Measures `inspect` on generated parts: its verdicts, its exactness and its time, on one core."""

from __future__ import annotations

import argparse
import importlib
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import Any

import inspected
import numpy as np
import shapes
from accuracy import cloud_of, table_head, table_row
from inspected import TOLERANCE, Specimen
from scipy.optimize import least_squares
from shapes import Array, Shape, euler_pose, transformed

import dses

PLACED_WITHIN = 2.5  # mm: the dent's radius


def inspect(own: Specimen) -> dses.Inspection:
    return dses.inspect(own.scan, cloud_of(own.model), TOLERANCE, threads=1)


def names_the_defect(own: Specimen, result: dses.Inspection) -> bool:
    """By its sign; and if it has one place, by that, with no defect elsewhere."""
    if not result.defects or result.defects[0].peak * own.sign < 0:
        return False
    if own.place is None:
        return True
    away = [np.linalg.norm((defect.center - own.place)[:2]) for defect in result.defects]
    return bool(max(away) < PLACED_WITHIN)  # an undrilled hole shows at both of its ends


def verdicts(seed: int, count: int) -> None:
    print(
        table_head(
            "Part", "Scans", "Pass", "Fail", "With the defect's place and sign", "ms, median"
        )
    )
    for number, kind in enumerate(inspected.GOOD + inspected.BAD):
        tally: Counter[str] = Counter()
        times = []
        for i in range(count):
            rng = np.random.default_rng([seed, number, i])
            design = inspected.DESIGNS[i % len(inspected.DESIGNS)](rng)
            own = inspected.specimen(kind, design, rng, int(rng.integers(130, 300)))
            result = inspect(own)
            tally.update(passed=int(result.passed), named=int(names_the_defect(own, result)))
            times.append(result.elapsed_ms)
        named = tally["named"] if own.sign else ""
        row = (
            kind,
            count,
            tally["passed"],
            count - tally["passed"],
            named,
            f"{np.median(times):.0f}",
        )
        print(table_row(*row), flush=True)


class Open3D:
    """Its distances, in single precision about the middle of the model."""

    def __init__(self, model: Shape) -> None:
        self._o3d: Any = importlib.import_module("open3d")
        self._center = model.points.mean(axis=0)
        self._scene = self._o3d.t.geometry.RaycastingScene(nthreads=1)
        corners = np.asarray(model.triangles).astype(np.int64).astype(np.uint32)
        self._scene.add_triangles(self._tensor(model.points), self._o3d.core.Tensor(corners))

    def _tensor(self, points: Array) -> Any:
        return self._o3d.core.Tensor((points - self._center).astype(np.float32))

    def signed(self, points: Array, rays: int = 1) -> Array:
        distances = self._scene.compute_signed_distance(self._tensor(points), 1, rays)
        return np.asarray(distances.numpy(), float)


def independent_fit(peer: Open3D, points: Array, start: Array) -> Array:
    """By scipy, with derivatives by differences. Returns the motion after `start`."""
    placed = transformed(start, points)
    middle, units = placed.mean(axis=0), np.array([0.02, 0.02, 0.02, 1, 1, 1])

    def motion(x: Array) -> Array:
        own = euler_pose((x * units)[:3], (x * units)[3:] + middle)
        return np.asarray(own @ euler_pose(shift=-middle))

    def residuals(x: Array) -> Array:
        return peer.signed(transformed(motion(x), placed), 3)

    def jacobian(x: Array) -> Array:
        steps = 0.002 * np.eye(6)
        return np.column_stack([(residuals(x + h) - residuals(x - h)) / 0.004 for h in steps])

    return motion(least_squares(residuals, np.zeros(6), jacobian, max_nfev=12).x)


def exactness(seed: int) -> None:
    print(table_head("Part", "Points", "Pose: farthest corner, µm", "Distances: greatest, µm"))
    for number, kind in enumerate(("good", "dented", "oversize", "warped")):
        rng = np.random.default_rng([seed, number])
        own = inspected.specimen(kind, inspected.block(rng), rng, 160)
        result, peer = inspect(own), Open3D(own.model)
        pose = independent_fit(peer, own.scan, own.truth) @ own.truth
        corners = transformed(result.transform @ np.linalg.inv(pose), own.model.points)
        moved = np.linalg.norm(corners - own.model.points, axis=1).max()
        theirs = peer.signed(transformed(result.transform, own.scan), 5)
        gap = np.abs(theirs - result.deviations).max()
        print(table_row(kind, len(own.scan), f"{1e3 * moved:.2f}", f"{1e3 * gap:.2f}"), flush=True)


def peak_megabytes(scan: Array, model: Shape) -> float:
    """Of the command, which also holds the file and its points."""
    measure = "import resource as r, subprocess as s, sys; s.run(sys.argv[1:], stdout=s.DEVNULL)"
    measure += "; print(r.getrusage(r.RUSAGE_CHILDREN).ru_maxrss)"
    with tempfile.TemporaryDirectory() as folder:
        files = Path(folder, "scan.npy"), Path(folder, "model.npz")
        np.save(files[0], scan.astype(np.float32))
        np.savez(files[1], points=model.points, faces=np.asarray(model.triangles))
        words: list[Any] = [
            shapes.BUILD / "tools/dses",
            "inspect",
            *files,
            "--tolerance",
            str(TOLERANCE),
        ]
        return int(subprocess.check_output([sys.executable, "-c", measure, *words])) / 1024


def speed(seed: int, repeats: int = 3) -> None:
    columns = "dses, s: median / mean", "Open3D's distances", "Times as fast", "MB"
    print(table_head("Part", "Triangles", "Points", *columns))
    rng = np.random.default_rng(seed)
    block, casting = inspected.block(rng).mesh(), shapes.make("machined", seed, 120)
    casting = Shape(
        casting.points * 100 / np.ptp(casting.points, axis=0).max(), None, casting.triangles
    )
    cases = [("good", block, n, 1.0) for n in (750_000, 1_500_000, 3_000_000)]
    cases += [("good", casting, 3_000_000, 1.0), ("oversize", block, 3_000_000, 1.006)]
    for kind, model, count, scale in cases:
        points = scale * shapes.sample(model, count, rng, inspected.NOISE).points
        pose, times = shapes.random_pose(rng, 100), []
        own = Specimen(transformed(pose, points), model, np.linalg.inv(pose))
        for _ in range(repeats):
            start = time.perf_counter()
            assert inspect(own).passed == (kind == "good")
            middle = time.perf_counter()
            Open3D(model).signed(points)
            times.append((middle - start, time.perf_counter() - middle))
        figures = np.array([np.median(times, axis=0), np.mean(times, axis=0)])
        cells = [f"{a:.2f} / {b:.2f}" for a, b in (*figures.T, figures[:, 1] / figures[:, 0])]
        memory = f"{peak_megabytes(own.scan, model):.0f}"
        print(table_row(kind, len(np.asarray(model.triangles)), count, *cells, memory), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    tables = "verdicts", "exactness", "speed"
    parser.add_argument("tables", nargs="*", default=tables, help=f"of {', '.join(tables)}")
    parser.add_argument("--seed", type=int, default=2, help="the rules were set on 1 and 3")
    parser.add_argument("--count", type=int, default=15, help="scans of each kind")
    arguments = parser.parse_args()
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    if "verdicts" in arguments.tables:
        verdicts(arguments.seed, arguments.count)
    if "exactness" in arguments.tables:
        exactness(arguments.seed)
    if "speed" in arguments.tables:
        speed(arguments.seed)


if __name__ == "__main__":
    main()
