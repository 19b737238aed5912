"""Measures what a robot cell needs: several views, `covered_by`, symmetries, lenses, saved models.

Everything runs on one thread.
"""

from __future__ import annotations

import argparse
import subprocess
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from multiprocessing import Pool
from pathlib import Path
from typing import Any

import bop
import cells
import designs
import numpy as np
import scenes
import shapes
from accuracy import table_head, table_row
from cells import Cell
from datasets import DATA
from frames import ACCEPTED, warm
from shapes import Array, Shape, euler_pose

import dses

# Of the last camera's pose, in its own coordinates: a rotation in radians, and a shift in mm.
ERRORS = {
    "exact": None,
    "1 cm off": euler_pose(shift=(7, -5, 5)),
    "1 cm and 1 degree off": euler_pose((0.012, -0.012, 0.005), (7, -5, 5)),
    "10 cm off": euler_pose(shift=(70, -50, 50)),
    "30 degrees off": euler_pose((0.3, 0.3, 0.3)),
}


@cache
def _generated(make: Callable[[int, int], Cell], seed: int, count: int) -> list[Cell]:
    with Pool() as pool:
        return pool.starmap(make, [(seed, i) for i in range(count)], chunksize=1)


def find_parts(cell: Cell, views: Iterable[dses.View]) -> tuple[dses.Found, list[Any]]:
    """Also returns the true part of each instance, or None."""
    numbers = sorted({instance.model for frame in cell.frames for instance in frame.instances})
    targets = [warm(cell.frames[0].models[number]) for number in numbers]
    found = dses.find(list(views), targets, threads=1)
    parts = [cells.part_of(cell, numbers[i.model], i.model_to_scene, i.symmetric) for i in found]
    return found, parts


def _counts(runs: list[tuple[dses.Found, list[Any]]]) -> Counter[str]:
    """Of several runs together, a part counts once."""
    pairs = [
        (i.confidence >= ACCEPTED, part) for found, parts in runs for i, part in zip(found, parts)
    ]
    return Counter(
        found=len({part for _, part in pairs if part}),
        accepted=len({part for sure, part in pairs if part and sure}),
        wrong=sum(not part for _, part in pairs),
        wrong_accepted=sum(sure and not part for sure, part in pairs),
        twice=sum(len(own := [p for p in parts if p]) - len(set(own)) for _, parts in runs),
        disagree=sum("disagree" in found.explanation for found, _ in runs),
        ms=round(sum(found.elapsed_ms for found, _ in runs)),
    )


def _view_rows(cell: Cell, errors: Mapping[str, Array | None]) -> dict[str, Counter[str]]:
    apart = [find_parts(cell, [cells.view_of(frame)]) for frame in cell.frames]
    rows = {"first view": _counts(apart[:1]), "all apart": _counts(apart)}
    for name, error in errors.items():
        views = *map(cells.view_of, cell.frames[:-1]), cells.view_of(cell.frames[-1], error)
        rows[f"together, {name}"] = _counts([find_parts(cell, views)])
    return rows


def measure_views(seed: int, count: int) -> None:
    sets = {"generated, 2 views": _generated(cells.generated, seed, count)}
    if DATA:
        sets |= {f"`{name}`, 3 views": cells.real(name, 3) for name in ("icbin", "apc")}
    keys = "found", "accepted", "wrong", "wrong_accepted", "twice", "disagree", "ms"
    columns = "Found", "Accepted", "Wrong", "Wrong and accepted", "Listed twice", "Said to disagree"
    print(table_head("Set", "Views", *columns, "ms a scene"))
    for name, chosen in sets.items():
        errors = ERRORS if chosen[0].filled else {"as given": None}
        tables = [_view_rows(cell, errors) for cell in chosen]
        for row in tables[0]:
            total = sum((table[row] for table in tables), Counter[str]())
            total["ms"] //= len(chosen)
            print(
                table_row(f"{name}, {len(chosen)} scenes", row, *(str(total[key]) for key in keys))
            )


def covering_counts(cell: Cell) -> Counter[str]:
    """Among the pairs of parts that were both found."""
    assert cell.filled
    truth = cells.overlaps(cell.filled)
    found, parts = find_parts(cell, map(cells.view_of, cell.frames))
    counts: Counter[str] = Counter()
    for lower, own in zip(found, parts):
        for i, other in enumerate(parts):
            if own and other and own != other:
                share, named = float(truth[own[1], other[1]]), i in lower.covered_by
                counts.update(lying=share > cells.LYING_ON, named=named, false=named and not share)
                counts.update(missed=share > cells.LYING_ON and not named)
    return counts


def measure_covering(seed: int, count: int) -> None:
    print(table_head("Scenes", "Pairs that lie on each other", "Named", "Names", "False"))
    for name, make in ("Heaps on a table", cells.heaped), ("Bins, 2 views", cells.generated):
        n = sum(map(covering_counts, _generated(make, seed, count)), Counter[str]())
        shares = f"{1 - n['missed'] / n['lying']:.1%}", f"{n['false'] / n['named']:.1%}"
        print(table_row(name, str(n["lying"]), shares[0], str(n["named"]), shares[1]))


def target_of(mesh: Shape) -> dses.Target:
    return dses.Target(dses.Cloud(mesh.points, None, mesh.triangles))


def _tless() -> dict[int, bop.Model]:
    return bop.read_models(DATA / "frames/sim-bins") if DATA else {}


def _label_gap(model: bop.Model) -> float:
    """How far its labelled symmetries move a vertex from the surface, as a share of its size."""
    target = target_of(model.mesh)
    gaps = [target.distances(model.mesh.points, motion).max() for motion in model.symmetries]
    return float(max(gaps) / model.diameter)


def measure_symmetries(seed: int, _count: int) -> None:
    rng, frames, agreed = np.random.default_rng(seed), 4, 0
    parts = [(part, "") for part in cells.symmetric_parts(rng)]
    for number, model in _tless().items():
        label = (len(model.info[f"symmetries_{kind}"]) for kind in ("discrete", "continuous"))
        parts += [
            (cells.Symmetric(f"T-LESS {number}", model.mesh, *label), f"{_label_gap(model):.1%}")
        ]
    print(table_head("Part", "Label: discrete, continuous", "Found", "The label's own error"))
    for part, gap in parts:
        size = np.ptp(part.mesh.points, axis=0).max()
        poses = [np.eye(4), *(shapes.random_pose(rng, 5 * size) for _ in range(frames - 1))]
        groups = [target_of(part.mesh.moved(pose)).symmetries() for pose in poses]
        counts = {(len(group.discrete), len(group.axes)) for group in groups}
        agreed += counts == {part[2:]}
        if gap or counts != {part[2:]}:
            print(table_row(part.name, str(part[2:]), " or ".join(map(str, counts)), gap))
    print(f"\n{agreed} of {len(parts)} parts agree with their labels in each of {frames} frames.")


def farthest_gap(points: Array, a: Array, b: Array) -> float:
    return float(np.linalg.norm(shapes.transformed(a - b, points), axis=1).max())


def measure_lenses(seed: int, count: int) -> None:
    """Six brackets on a table, out to the corners of the image, with 0.3 mm of noise."""
    rng, camera = np.random.default_rng(seed), np.array([600, 600, 319.5, 239.5])
    lens = -0.28, 0.07, 0.001, -0.001
    errors: dict[bool, list[tuple[float, bool]]] = {True: [], False: []}
    for _ in range(count // 4):
        model = designs.random_model(rng, 100, among=[designs.bracket])
        eye = euler_pose((np.pi - 0.1, 0, 0), (0, 0, 550))
        poses = [
            eye @ euler_pose((0, 0, rng.uniform(0, 7)), (x, y, -model.mesh.points[:, 2].min()))
            for x in (-240, 0, 240)
            for y in (-160, 160)
        ]
        table = scenes.slab(-900, -900, -9, 1800, 1800, 9).moved(eye)
        mesh = shapes.combined(table, *map(model.mesh.moved, poses))
        depth = cells.through_lens(mesh, camera, lens, scenes.SIZE) + rng.normal(
            0, 0.3, scenes.SIZE
        )
        for given, own in errors.items():
            found = dses.find(depth, warm(model), camera=camera, distortion=lens if given else None)
            for pose in poses:
                gaps = [farthest_gap(model.hull, pose, i.model_to_scene) for i in found]
                sure = (
                    bool(gaps)
                    and min(gaps) < 30
                    and found[int(np.argmin(gaps))].confidence >= ACCEPTED
                )
                own.append((min(gaps, default=np.inf), sure))
    print(table_head("Distortion", "Parts", "Within 1 mm", "Accepted", "Median error, mm"))
    for given, own in errors.items():
        gaps, sure = np.transpose(own)
        figures = len(own), (gaps < 1).sum(), int(sure.sum()), f"{np.median(gaps):.2f}"
        print(table_row("given" if given else "left out", *map(str, figures)))


def _seconds(work: Any) -> str:
    times = []
    for _ in range(5):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return f"{np.median(times):.3f} / {np.mean(times):.3f}"


def measure_saved(seed: int, _count: int) -> None:
    """The files are in the system's cache."""
    rng = np.random.default_rng(seed)
    meshes = [model.mesh for model in _tless().values()]
    meshes += [designs.random_model(rng, 100).mesh for _ in range(30 - len(meshes))]
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder) / f"{i}.dses" for i in range(len(meshes))]
        for mesh, path in zip(meshes, paths):
            target_of(mesh).save(path)
        np.save(empty := Path(folder) / "empty.npy", np.full((2, 2), 600.0))
        files = map(str, (empty, *paths))
        words = [str(shapes.BUILD / "tools/dses"), "find", *files, "--camera", "600,600,0,0"]
        rows = {
            "From the meshes": lambda: [target_of(mesh).prepare() for mesh in meshes],
            "From saved models": lambda: [dses.Target(path).prepare() for path in paths],
            "The command, to its exit": lambda: subprocess.run(
                words, capture_output=True, check=False
            ),
        }
        print(table_head(f"{len(meshes)} models, ready for a frame", "Seconds, median / mean"))
        for name, work in rows.items():
            print(table_row(name, _seconds(work)))
        size, triangles = (
            sum(p.stat().st_size for p in paths),
            sum(len(np.asarray(m.triangles)) for m in meshes),
        )
    count = len(paths)
    print(f"\nA model has {triangles / count:.0f} triangles and {size / count / 1e6:.1f} MB.")


MEASURES = {
    "views": measure_views,
    "covering": measure_covering,
    "symmetries": measure_symmetries,
    "lenses": measure_lenses,
    "saved": measure_saved,
}


def run_measures(
    about: str, measures: Mapping[str, Callable[[int, int], None]], count: int
) -> None:
    parser = argparse.ArgumentParser(description=about)
    parser.add_argument("measures", nargs="*", default=list(measures), help=", ".join(measures))
    parser.add_argument("--seed", type=int, default=2)
    parser.add_argument("--count", type=int, default=count, help="how many scenes to generate")
    options = parser.parse_args()
    for name in options.measures:
        measures[name](options.seed, options.count)
        print()


if __name__ == "__main__":
    run_measures(__doc__, MEASURES, 40)
