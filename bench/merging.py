"""Measures `merge` on one core: on the bunny, on generated parts, and on rooms beside Open3D."""

from __future__ import annotations

import argparse
import os
import time
from collections.abc import Callable
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import Any

import datasets
import numpy as np
import peers
import scan_sets
from accuracy import table_head, table_row
from numpy.random import Generator
from scan_sets import ABOVE, BELOW, ScanSet
from shapes import Array, Shape

import dses

VOXEL = 0.05  # metres, as in Open3D's reconstruction system


def bunny(seed: int, count: int) -> None:
    print(
        table_head(
            "Run", "Groups", "Degrees: median pair", "Worst pair", "Worst scan from the first", "s"
        )
    )
    for i in range(count):
        own = scan_sets.bunny(np.random.default_rng([seed, i]))
        merged = dses.merge(own.scans, threads=1)
        angles, sizes = own.errors_of(merged)[:, 0], np.bincount([s.group for s in merged.scans])
        cells = (f"{a:.2f}" for a in (np.median(angles), angles.max(), angles[:9].max()))
        print(table_row(i + 1, sizes, *cells, f"{merged.elapsed_ms / 1000:.1f}"), flush=True)


def generated_row(name: str, sets: list[ScanSet]) -> None:
    """A pair is wrong past 2 degrees, even if the part looks the same that way."""
    results = [dses.merge(own.scans, threads=1) for own in sets]
    angles = [own.errors_of(merged)[:, 0] for own, merged in zip(sets, results)]
    whole = sum(m.group_count == 1 and a.max() < 2 for m, a in zip(results, angles))
    right = np.concatenate([a[a < 2] for a in angles])
    cells = whole, sum((a >= 2).any() for a in angles), f"{right.max():.3f}" if len(right) else ""
    seconds = f"{np.median([m.elapsed_ms for m in results]) / 1000:.1f}"
    print(table_row(name, len(sets), *cells, seconds), flush=True)


def turntable_set(
    parts: list[Callable[[Generator], Shape]], tilts: tuple[float, ...], i: int, rng: Generator
) -> ScanSet:
    return scan_sets.on_turntable(parts[i % len(parts)](rng), rng, tilts)


def generated(seed: int, count: int) -> None:
    def drawn(make: Callable[[int, Generator], ScanSet]) -> list[ScanSet]:
        return [make(i, np.random.default_rng([seed, i])) for i in range(count)]

    columns = "All joined rightly", "With a wrong join", "Worst right pair, degrees", "s, median"
    print(table_head("Scans", "Sets", *columns))
    generated_row("A stone's top and bottom", drawn(lambda _, rng: scan_sets.halves(rng)))
    for name, parts in scan_sets.PARTS.items():
        for views, tilts in ("six views", (ABOVE,)), ("twelve, of both sides", (ABOVE, BELOW)):
            sets = drawn(partial(turntable_set, parts, tilts))
            generated_row(f"{name}: {views}", sets)
            if len(tilts) == 1:
                generated_row(
                    "The same, with no viewpoints", [s.without_viewpoints() for s in sets]
                )


def open3d_edges(own: ScanSet) -> list[tuple[float, Any]]:
    """Fast global registration of every pair, by falling overlap."""
    o3d, registration = peers.open3d_modules()
    clouds = [o3d.geometry.PointCloud(o3d.utility.Vector3dVector(s.points)) for s in own.scans]
    thin = [peers.fpfh_features(cloud, VOXEL, np.zeros(3)) for cloud in clouds]
    option = registration.FastGlobalRegistrationOption(maximum_correspondence_distance=1.4 * VOXEL)
    edges = []
    for (i, (a, ours)), (j, (b, theirs)) in combinations(enumerate(thin), 2):
        fit = registration.registration_fgr_based_on_feature_matching(a, b, ours, theirs, option)
        information = registration.get_information_matrix_from_point_clouds(
            a, b, 1.4 * VOXEL, fit.transformation
        )
        overlap = information[5, 5] / min(len(a.points), len(b.points))
        if overlap >= 0.3:
            edge = registration.PoseGraphEdge(i, j, fit.transformation, information, uncertain=True)
            edges.append((overlap, edge))
    return sorted(edges, key=lambda pair: -pair[0])


def open3d_multiway(own: ScanSet) -> tuple[list[int], list[Array]]:
    """It has no odometry to start from, so the pairs with the most overlap give the first poses."""
    _, registration = peers.open3d_modules()
    groups, poses = list(range(len(own.scans))), [np.eye(4) for _ in own.scans]
    graph = registration.PoseGraph()
    for _, edge in open3d_edges(own):
        i, j = edge.source_node_id, edge.target_node_id
        motion, moved = poses[j] @ edge.transformation @ np.linalg.inv(poses[i]), groups[i]
        edge.uncertain = moved == groups[j]
        graph.edges.append(edge)
        for k in [k for k, group in enumerate(groups) if group == moved and not edge.uncertain]:
            groups[k], poses[k] = groups[j], motion @ poses[k]
    for k, pose in enumerate(poses):
        graph.nodes.append(registration.PoseGraphNode(pose))
        if groups[k] == k and groups[0] != k:  # it refuses a graph that is not connected
            tie = np.linalg.inv(poses[0]) @ pose
            graph.edges.append(registration.PoseGraphEdge(k, 0, tie, np.eye(6), uncertain=False))
    registration.global_optimization(
        graph,
        registration.GlobalOptimizationLevenbergMarquardt(),
        registration.GlobalOptimizationConvergenceCriteria(),
        registration.GlobalOptimizationOption(1.4 * VOXEL, 0.25, 5.0, 0),
    )
    return groups, [np.array(node.pose) for node in graph.nodes]


def by_dses(own: ScanSet) -> tuple[list[int], list[Array]]:
    scans = dses.merge(own.scans, threads=1).scans
    return [scan.group for scan in scans], [scan.scan_to_world for scan in scans]


def rooms(folders: list[Path], with_peer: bool) -> None:
    columns = "Groups", "Right / wrong, % of the pairs", "Of those with low overlap", "s"
    print(table_head("Scene", "Scans", "Method", *columns))
    for folder in folders:
        logs = [scan_sets.fragments(folder, log.name) for log in sorted(folder.glob("gt*.log"))]
        runs = [
            ("dses", by_dses, logs[0]),
            ("no viewpoints", by_dses, logs[0].without_viewpoints()),
        ]
        for name, method, own in runs + [("Open3D", open3d_multiway, logs[0])] * with_peer:
            start = time.perf_counter()
            groups, poses = method(own)
            seconds, cells = time.perf_counter() - start, []
            for log in logs:
                right = (log.errors(groups, poses) < [15, 0.3]).all(axis=1)
                shares = 100 * np.array([right.sum(), (~right).sum()]) / len(log.pairs)
                cells.append(f"{shares[0]:.1f} / {shares[1]:.1f}")
            row = folder.name, len(own.scans), name, len(set(groups)), *cells, f"{seconds:.1f}"
            print(table_row(*row), flush=True)


def growth(folders: list[Path]) -> None:
    print(table_head("Scans", "Pairs tried", "Groups", "s"))
    scans = [scan for folder in folders for scan in scan_sets.fragments(folder).scans]
    for count in sorted({min(n, len(scans)) for n in (15, 30, 60, 115, 153)}):
        merged = dses.merge(scans[:count], threads=1)
        seconds = f"{merged.elapsed_ms / 1000:.1f}"
        print(table_row(count, merged.pairs_tried, merged.group_count, seconds), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    tables = "bunny", "generated", "rooms", "growth"
    parser.add_argument("tables", nargs="*", default=tables, help=f"of {', '.join(tables)}")
    parser.add_argument("--peers", action="store_true", help="run Open3D on the rooms too")
    parser.add_argument("--seed", type=int, default=2)
    parser.add_argument("--count", type=int, default=8, help="sets of each generated kind")
    arguments = parser.parse_args()
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    if "generated" in arguments.tables:
        generated(arguments.seed, arguments.count)
    if not datasets.DATA:
        print("The real scans are left out: DSES_DATA is not set.")
        return
    folders = sorted(datasets.DATA.glob("fragments/*"))
    if "bunny" in arguments.tables:
        bunny(arguments.seed, 3)
    if "rooms" in arguments.tables:
        rooms(folders, arguments.peers)
    if "growth" in arguments.tables:
        growth(folders)


if __name__ == "__main__":
    main()
