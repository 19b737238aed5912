"""How long after its deadline a call returns, over many deadlines, with a prepared, warm target."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import scenes
import shapes
import two_scans
from accuracy import cloud_of, table_head, table_row

import dses

DEADLINES = np.r_[0, np.geomspace(1, 400, 16)]
Call = Callable[..., Any]


def calls(rng: np.random.Generator) -> Iterator[tuple[str, Call]]:
    part, other = shapes.make("organic", 1), shapes.make("machined", 2)
    scan = shapes.scan(other, shapes.random_pose(rng), 0.0003, rng).points
    mesh, cloud = dses.Target(cloud_of(part)), dses.Target(shapes.sample(part, 100_000, rng).points)
    steps: dict[str, Any] = {"rotation_step": 0.05, "translation_step": 0.002}
    for kind, target in ("mesh", mesh), ("100,000 points", cloud):
        wrong = partial(dses.register, scan, target)
        yield f"A wrong object, on {kind}", partial(wrong, effort="thorough", poses=64)
        for norm in 2, 3, 0.5:
            yield f"The same, untruncated norm {norm}", partial(wrong, norm=norm, truncation=np.inf)
        for method in "grid", "brute":
            yield f"`{method}`", partial(wrong, method=method, **steps)
            yield (
                f"`{method}`, norm 0.5",
                partial(wrong, method=method, norm=0.5, truncation=np.inf, **steps),
            )
    for count in 300_000, 3_000_000:
        floor = rng.uniform(-1, 1, (count, 3)) * (1, 1, 0.001)
        yield f"A scene of {count:,} points", partial(dses.register, floor, cloud)
        dense = shapes.sample(other, count, rng).points
        yield (
            f"A scan of {count:,} points, named loss",
            partial(dses.register, dense, mesh, loss="sum"),
        )
    yield "`grid`, on that scan", partial(dses.register, dense, cloud, method="grid", **steps)
    case = next(case for _ in range(20) for case in two_scans.room_pairs("low", rng))
    yield (
        "Two scans",
        partial(
            dses.register,
            case.source.points,
            dses.Target(case.target.points),
            effort="thorough",
            **case.options,
        ),
    )
    frame = scenes.frame("bins", 0, 0)
    image: dict[str, Any] = {"camera": frame.camera, "depth_scale": frame.depth_scale}
    models = [dses.Target(cloud_of(model.mesh)) for model in frame.models.values()]
    yield "`find`", partial(dses.find, frame.pixels, models, effort="thorough", count=50, **image)
    yield "`register` on a frame", partial(dses.register, frame.pixels, models[-1], **image)


def late_by(call: Call, deadline: float) -> float:
    start = time.perf_counter()
    call(timeout_ms=deadline, threads=1)
    return 1000 * (time.perf_counter() - start) - deadline


def main() -> None:
    print(table_head("Work", "ms late: at a deadline of 0", "At worst", "At that deadline"))
    for name, call in calls(np.random.default_rng(0)):
        call(timeout_ms=2 * DEADLINES[-1], threads=1)
        late = [late_by(call, deadline) for deadline in DEADLINES]
        print(
            table_row(
                name, f"{late[0]:.1f}", f"{max(late):.1f}", f"{DEADLINES[np.argmax(late)]:.0f}"
            ),
            flush=True,
        )


if __name__ == "__main__":
    main()
