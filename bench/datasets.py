"""The benchmark sets. Those of real data need $DSES_DATA; docs/benchmarks.md describes them."""

from __future__ import annotations

import csv
import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import machined
import numpy as np
import shapes
import sheet_parts
import two_scans
from cases import (
    Case,
    Judge,
    diameter,
    fits_as_well,
    never,
    on_the_spot,
    recalled,
    surface_points,
    within_degrees,
    within_distance,
    within_share,
)
from numpy.random import Generator
from shapes import Array, Shape, euler_pose, random_pose, read_ply, transformed

DATA = Path(os.environ["DSES_DATA"]) if os.environ.get("DSES_DATA") else None
Cases = Iterator[Case]
NOISE_SHARE = 0.003  # of the diameter, in generated depth views
CLEAN_NOISE_SHARE = 0.0005  # likewise, for an inspection scanner


@cache
def scan_file(name: str) -> Shape:
    assert DATA
    return read_ply(DATA / "scans" / name)


def modelnet_shapes(folder: str) -> Iterator[tuple[str, Array]]:
    """From $DSES_DATA, or from the standard HDF5 files (the last 20 categories) in `folder`."""
    for path in sorted(Path(folder).glob("ply_data_test*.h5")):
        import h5py

        with h5py.File(path) as file:
            for i, (points, label) in enumerate(zip(file["data"][:], file["label"][:].ravel())):
                if label >= 20:
                    yield f"{path.stem}/{i}", points[:, :3]
    for path in sorted((DATA / "modelnet" / folder).glob("*.npy")) if DATA else []:
        for i, points in enumerate(np.load(path)):
            yield f"{path.stem}/{i}", points


def protocol_pair(name: str, points: Array, mode: str, rng: Generator) -> Case:
    """The paper's protocol. `mode` is "45", "any", "turned" for its second table, or "disjoint".

    The paper draws each half on its own, so that they share half their points. "disjoint" is "45"
    with halves that share none, as a real scan and its model do not.
    """
    source, target = (rng.permutation(points)[: len(points) // 2].astype(float) for _ in range(2))
    if mode == "disjoint":
        source, target = np.split(rng.permutation(points).astype(float), 2)
    heights = source @ rng.normal(size=3)
    source = source[heights > np.quantile(heights, 0.3)]
    truth = euler_pose(rng.uniform(-np.pi / 4, np.pi / 4, 3), rng.uniform(-0.5, 0.5, 3))
    if mode == "any":
        truth = random_pose(rng, 0.5)
    source = transformed(np.linalg.inv(truth), source)
    source, target = (
        p + np.clip(rng.normal(0, 0.01, p.shape), -0.05, 0.05) for p in (source, target)
    )
    if mode in ("45", "disjoint"):
        return Case(
            name, Shape(source), Shape(target), truth, recalled, {"rotation_range": np.radians(46)}
        )
    turn = random_pose(rng) if mode == "turned" else np.eye(4)
    truth = turn @ truth @ turn.T
    return Case(
        name, Shape(source).moved(turn), Shape(target).moved(turn), truth, within_degrees(2)
    )


def modelnet(folder: str, mode: str, rng: Generator) -> Cases:
    for name, points in modelnet_shapes(folder):
        yield protocol_pair(name, points, mode, rng)


def generated_protocol(mode: str, rng: Generator, count: int = 100) -> Cases:
    for name, mesh in generated_meshes(count, rng):
        points = shapes.sample(mesh, 2048, rng).points
        points -= points.mean(axis=0)
        yield protocol_pair(name, points / np.linalg.norm(points, axis=1).max(), mode, rng)


def scan_cases(folder: str, judge: Judge | None = None, clutter: bool = False) -> Cases:
    """As published. Without a judge: ADD under 10%, or ADD-S under 3% if symmetric."""
    assert DATA
    root = DATA / "scans" / folder
    with (root / "cases.tsv").open() as file:
        for source, target, *pose, tags in list(csv.reader(file, delimiter="\t"))[1:]:
            if "loose" not in tags and ("clutter" in tags) == clutter:
                usual = within_share(0.03, True) if "symmetric" in tags else within_share(0.1)
                clouds = scan_file(f"{folder}/{source}"), scan_file(f"{folder}/{target}")
                truth = np.array(pose, float).reshape(4, 4)
                yield Case(f"{source}>{Path(target).stem}", *clouds, truth, judge or usual)


def turned(case: Case, rng: Generator, **options: object) -> Case:
    turn = random_pose(rng)
    return replace(case, source=case.source.moved(turn), truth=case.truth @ turn.T, options=options)


def scans(
    folder: str,
    judge: Judge | None,
    repeats: int,
    rng: Generator,
    clutter: bool = False,
    **options: object,
) -> Cases:
    for case in scan_cases(folder, judge, clutter):
        for _ in range(repeats):
            yield turned(case, rng, **options)


def bunny_points(rng: Generator) -> Cases:
    for case in scans("bunny", within_degrees(0.25), 3, rng):
        yield replace(case, target=_as_cloud(case.target))


@cache
def _as_cloud(mesh: Shape) -> Shape:
    return Shape(surface_points(mesh))


def bunny_strays(share: float, rng: Generator) -> Cases:
    for case in list(scan_cases("bunny", within_degrees(5))) * 5:
        points = case.source.points
        count = int(len(points) * share / (1 - share))
        strays = rng.uniform(points.min(axis=0), points.max(axis=0), (count, 3))
        yield turned(replace(case, source=Shape(rng.permutation(np.vstack([points, strays])))), rng)


def bunny_patches(rng: Generator) -> Cases:
    for case in list(scan_cases("bunny", within_degrees(5))) * 10:
        points = case.source.points
        nearest = np.argsort(np.linalg.norm(points - rng.choice(points), axis=1))
        yield turned(
            replace(case, source=case.source.subset(nearest[: len(points) * 15 // 100])), rng
        )


def fragment_pairs(log: str, rng: Generator) -> Cases:
    """Every eighth pair of 3DMatch or 3DLoMatch, without its viewpoints."""
    assert DATA
    for path in sorted(DATA.glob(f"fragments/*/{log}")):
        yield from (turned(case, rng) for case in list(two_scans.logged_pairs(path))[::8])


def scan_pairs(sighted: bool, rng: Generator) -> Cases:
    """Each was taken from its origin, which a turn leaves in place."""
    return scans("pairs", within_degrees(15), 3, rng, **(two_scans.AT_ORIGINS if sighted else {}))


def generated_meshes(count: int, rng: Generator) -> Iterator[tuple[str, Shape]]:
    for i in range(count):
        kind, seed = ("machined", "organic")[i % 2], int(rng.integers(1 << 30))
        yield f"{kind}/{seed}", shapes.make(kind, seed)


def depth_view(name: str, mesh: Shape, rng: Generator, judge: Judge | None = None) -> Case:
    camera = random_pose(rng, 0.2)
    view = shapes.scan(mesh, camera, NOISE_SHARE * diameter(mesh), rng)
    return Case(name, view, mesh, np.linalg.inv(camera), judge or within_share(0.02))


def depth_views(rng: Generator, count: int = 60) -> Cases:
    for name, mesh in generated_meshes(count, rng):
        for _ in range(4):
            yield depth_view(name, mesh, rng)


def sheet_views(bent: bool, rng: Generator) -> Cases:
    for i in range(40):
        mesh = sheet_parts.make(rng, bent)
        for view in range(4):
            yield depth_view(f"sheet/{i}.{view}", mesh, rng)


def real_mesh_views(rng: Generator) -> Cases:
    """Generated views of the real asymmetric meshes."""
    names = "bunny/bun_zipper", "uwa/parasaurolophus", "ycbv/models/035_power_drill"
    for name in (*names, *(f"lmo/models/obj_{i:06}" for i in (1, 5, 6, 8, 9, 12))):
        for _ in range(12):
            yield depth_view(name, scan_file(f"{name}.ply"), rng)


def cad_views(rng: Generator) -> Cases:
    """Clean generated views of other people's CAD meshes, many of them symmetric."""
    import trimesh

    assert DATA
    patterns = "parts/[bs8]*.ply", "parts/*.stl", "formats/*.STL", "frames/[cs]*/models/*.ply"
    for path in (path for pattern in patterns for path in sorted(DATA.glob(pattern))):
        read = trimesh.load_mesh(path, process=False)
        mesh = Shape(np.array(read.vertices), None, np.array(read.faces, np.uint32))
        for i in range(10):
            camera = random_pose(rng)
            view = shapes.scan(mesh, camera, CLEAN_NOISE_SHARE * diameter(mesh), rng, 160)
            name = f"{path.relative_to(DATA).with_suffix('')}/{i}"
            yield Case(name, view, mesh, camera.T, on_the_spot(0.02), equivalent=fits_as_well)


def middle(shape: Shape) -> Array:
    return np.array((shape.points.min(axis=0) + shape.points.max(axis=0)) / 2)


def wrong_objects(views: Callable[[Generator], Cases], rng: Generator) -> Cases:
    """Each view against another case's model, put in the place of its own, at its size."""
    cases = list(views(rng))
    for case in cases:
        other = rng.choice([c.target for c in cases if c.target is not case.target])  # type: ignore[arg-type]
        scale = diameter(case.target) / diameter(other)
        points = (other.points - middle(other)) * scale + middle(case.target)
        target = Shape(points, None, other.triangles)
        options = {key: value for key, value in case.options.items() if key != "color"}
        yield replace(case, target=target, judge=never, equivalent=None, options=options)


def fogs(rng: Generator) -> Cases:
    """Each view against random points that fill its model's box."""
    for case in depth_views(rng, 10):
        box = case.target.points.min(axis=0), case.target.points.max(axis=0)
        fog = Shape(rng.uniform(*box, (int(10 ** rng.uniform(3, 5)), 3)))
        yield replace(case, target=fog, judge=never)


def real_views(rng: Generator) -> Cases:
    for folder in ("bunny", "lmo", "uwa"):
        yield from scans(folder, None, 4, rng)


def labelled_cans(color: bool, rng: Generator) -> Cases:
    for seed in range(40):
        can = shapes.make("can", 1000 * seed)
        side_on = euler_pose((np.pi / 2 + rng.uniform(-0.7, 0.7), 0, rng.uniform(-np.pi, np.pi)))
        camera = side_on @ euler_pose((0, 0, rng.uniform(-np.pi, np.pi)))
        view = shapes.scan(can, camera, NOISE_SHARE * diameter(can), rng)
        lit = np.asarray(view.colors) * rng.uniform(0.6, 1.1) + rng.normal(0, 4, view.points.shape)
        view.colors = np.clip(lit, 0, 255).astype(np.uint8)
        yield turned(Case(f"can/{seed}", view, can, camera.T, within_degrees(3)), rng, color=color)


def disturbed(case: Case, rng: Generator) -> Case:
    """Starts up to 5 degrees and 16 mm off about the model's centre, and searches 8 and 28."""
    model = surface_points(case.target)
    center = euler_pose(shift=(model.min(axis=0) + model.max(axis=0)) / 2)
    error = euler_pose(np.radians(rng.uniform(-5, 5, 3)), rng.uniform(-0.016, 0.016, 3))
    initial = center @ error @ np.linalg.inv(center) @ case.truth
    return replace(
        case,
        options={"initial": initial, "rotation_range": np.radians(8), "translation_range": 0.028},
    )


def corrections(folder: str, source: str, rng: Generator) -> Cases:
    """`source` is "view", or for lmo also "scene" or "crop": the scene within the box plus 3 cm."""
    for case in scan_cases(folder, within_distance(0.0002 if folder == "bunny" else 0.01)):
        for _ in range(0 if "eggbox" in case.name else 30):
            trial = disturbed(case, rng)
            if source != "view":
                trial.source = scan_file("lmo/scene.ply")
            if source == "crop":
                placed, model = (
                    transformed(trial.options["initial"], trial.source.points),
                    case.target.points,
                )
                inside = (placed > model.min(axis=0) - 0.03) & (placed < model.max(axis=0) + 0.03)
                trial.source = trial.source.subset(inside.all(axis=1))
            yield trial


def generated_corrections(rng: Generator) -> Cases:
    for case in depth_views(rng, 20):
        yield disturbed(replace(case, judge=within_distance(0.001)), rng)


GENERATED_SETS: dict[str, Callable[[Generator], Cases]] = {
    "generated-45": partial(generated_protocol, "45"),
    "generated-any": partial(generated_protocol, "any"),
    "views": depth_views,
    "views-plates": partial(sheet_views, False),
    "views-angles": partial(sheet_views, True),
    "wrong-object": partial(wrong_objects, depth_views),
    "fog": fogs,
    "can-shape": partial(labelled_cans, False),
    "can-color": partial(labelled_cans, True),
    "can-printed": lambda rng: (machined.printed_can(rng) for _ in range(40)),
    "machined": partial(machined.cases, machined.ONE_ANSWER),
    "machined-table": partial(machined.cases, [machined.on_table] * 5),
    "machined-wrong": partial(machined.cases, machined.NO_ANSWER),
    "rooms": partial(two_scans.room_pairs, "high"),
    "rooms-low": partial(two_scans.room_pairs, "low"),
    "shelving": partial(two_scans.shelving_pairs, 0),
    "shelving-stocked": partial(two_scans.shelving_pairs, 14),
    "object-pairs": two_scans.object_pairs,
    "correct-generated": generated_corrections,
}
REAL_SETS: dict[str, Callable[[Generator], Cases]] = {
    "modelnet2048-45": partial(modelnet, "2048", "45"),
    "modelnet1024-45": partial(modelnet, "1024", "45"),
    "modelnet2048-any": partial(modelnet, "2048", "any"),
    "modelnet2048-turned": partial(modelnet, "2048", "turned"),
    "modelnet2048-disjoint": partial(modelnet, "2048", "disjoint"),
    "bunny": partial(scans, "bunny", within_degrees(0.25), 5),
    "bunny-points": bunny_points,
    "kitchen": partial(scans, "kitchen", within_degrees(2), 2),
    "lidar": partial(scans, "lidar", within_degrees(1), 5),
    "lmo": partial(scans, "lmo", None, 5),
    "ycbv": partial(scans, "ycbv", None, 3),
    "uwa": partial(scans, "uwa", None, 5),
    "views-real-meshes": real_mesh_views,
    "views-cad": cad_views,
    "strays-30": partial(bunny_strays, 0.3),
    "strays-70": partial(bunny_strays, 0.7),
    "patch-15": bunny_patches,
    "uwa-clutter": partial(scans, "uwa", None, 3, clutter=True, effort="thorough"),
    "pairs": partial(scan_pairs, False),
    "pairs-sighted": partial(scan_pairs, True),
    "3dmatch": partial(fragment_pairs, "gt.log"),
    "3dlomatch": partial(fragment_pairs, "gt_low.log"),
    "wrong-object-real": partial(wrong_objects, real_views),
    "correct-bunny": partial(corrections, "bunny", "view"),
    "correct-lmo": partial(corrections, "lmo", "view"),
    "correct-lmo-crop": partial(corrections, "lmo", "crop"),
    "correct-lmo-scene": partial(corrections, "lmo", "scene"),
}
SETS = {**(REAL_SETS if DATA else {}), **GENERATED_SETS}
