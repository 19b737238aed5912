"""Checks the reported covariance against the scatter of repeated noisy scans."""

from __future__ import annotations

import numpy as np
import shapes
from accuracy import cloud_of, table_head, table_row
from cases import diameter
from datasets import NOISE_SHARE
from shapes import Shape, transformed

import dses


def chi_squares(
    mesh: Shape, target_points: int, trials: int, rng: np.random.Generator
) -> list[float]:
    """Each trial's squared error in units of its covariance: 6 on average, if that is exact."""
    values = []
    for _ in range(trials):
        camera = shapes.random_pose(rng)
        scan = shapes.scan(mesh, camera, NOISE_SHARE * diameter(mesh), rng)
        target = shapes.sample(mesh, target_points, rng) if target_points else mesh
        result = dses.register(scan.points, cloud_of(target))
        if result.verdict == "unique":
            error = camera.T @ np.linalg.inv(result.transform)
            turn = (error - error.T)[(2, 0, 1), (1, 2, 0)] / 2
            motion = np.concatenate([turn, transformed(error, result.center) - result.center])
            values.append(float(motion @ np.linalg.solve(result.covariance, motion)))
    return values


def main() -> None:
    print(
        table_head(
            "Shape", "Target", "Median chi-square (5.3 if exact)", "Inside the 95% ellipsoid"
        )
    )
    for kind in ("bracket", "organic"):
        for points in (0, 30000, 3000):
            values = np.array(chi_squares(shapes.make(kind), points, 200, np.random.default_rng(0)))
            print(
                table_row(
                    kind,
                    f"{points} points" if points else "mesh",
                    f"{np.median(values):.1f}",
                    f"{np.mean(values < 12.59):.0%}",
                )
            )


if __name__ == "__main__":
    main()
