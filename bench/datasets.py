"""The benchmark sets. Those of real data need $DSES_DATA; docs/benchmarks.md describes them.

A set is a list of draws. Each makes a few cases from a generator of its own, so that a sample of a
set costs only what it uses.
"""

from __future__ import annotations

import csv
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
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
Draw = Callable[[Generator], Iterable[Case]]
Set = Callable[[], list[Draw]]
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


def each(make: Callable[[Generator], Case], count: int = 1) -> list[Draw]:
    """`count` draws of one case each."""
    return [lambda rng: [make(rng)]] * count


def varied(
    vary: Callable[[Case, Generator], Case], cases: Iterable[Case], count: int
) -> list[Draw]:
    """`count` draws of each case."""
    return [draw for case in cases for draw in each(partial(vary, case), count)]


def modelnet(folder: str, mode: str) -> list[Draw]:
    return [
        draw
        for name, points in modelnet_shapes(folder)
        for draw in each(partial(protocol_pair, name, points, mode))
    ]


def generated_mesh(rng: Generator) -> tuple[str, Shape]:
    kind, seed = str(rng.choice(["machined", "organic"])), int(rng.integers(1 << 30))
    return f"{kind}/{seed}", shapes.make(kind, seed)


def generated_protocol(mode: str, rng: Generator) -> Case:
    name, mesh = generated_mesh(rng)
    points = shapes.sample(mesh, 2048, rng).points
    points -= points.mean(axis=0)
    return protocol_pair(name, points / np.linalg.norm(points, axis=1).max(), mode, rng)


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
    folder: str, judge: Judge | None, repeats: int, clutter: bool = False, **options: object
) -> list[Draw]:
    cases = scan_cases(folder, judge, clutter)
    return varied(lambda case, rng: turned(case, rng, **options), cases, repeats)


def bunny_points() -> list[Draw]:
    cases = scan_cases("bunny", within_degrees(0.25))
    return varied(lambda c, rng: turned(replace(c, target=_as_cloud(c.target)), rng), cases, 3)


@cache
def _as_cloud(mesh: Shape) -> Shape:
    return Shape(surface_points(mesh))


def with_strays(share: float, case: Case, rng: Generator) -> Case:
    points = case.source.points
    count = int(len(points) * share / (1 - share))
    strays = rng.uniform(points.min(axis=0), points.max(axis=0), (count, 3))
    return turned(replace(case, source=Shape(rng.permutation(np.vstack([points, strays])))), rng)


def patch_of(case: Case, rng: Generator) -> Case:
    points = case.source.points
    nearest = np.argsort(np.linalg.norm(points - rng.choice(points), axis=1))
    return turned(replace(case, source=case.source.subset(nearest[: len(points) * 15 // 100])), rng)


def bunnies(vary: Callable[[Case, Generator], Case], repeats: int) -> list[Draw]:
    return varied(vary, scan_cases("bunny", within_degrees(5)), repeats)


def fragment_pairs(log: str, sighted: bool) -> list[Draw]:
    """Every eighth pair of 3DMatch or 3DLoMatch. A turn leaves a sensor at the origin in place."""
    assert DATA
    paths = sorted(DATA.glob(f"fragments/*/{log}"))
    cases = [case for path in paths for case in list(two_scans.logged_pairs(path))[::8]]
    return varied(partial(turned, **(two_scans.AT_ORIGINS if sighted else {})), cases, 1)


def depth_view(name: str, mesh: Shape, rng: Generator, judge: Judge | None = None) -> Case:
    camera = random_pose(rng, 0.2)
    view = shapes.scan(mesh, camera, NOISE_SHARE * diameter(mesh), rng)
    return Case(name, view, mesh, np.linalg.inv(camera), judge or within_share(0.02))


def depth_views(rng: Generator) -> Cases:
    name, mesh = generated_mesh(rng)
    return (depth_view(name, mesh, rng) for _ in range(4))


def sheet_views(bent: bool, rng: Generator) -> Cases:
    mesh = sheet_parts.make(rng, bent)
    return (depth_view("sheet", mesh, rng) for _ in range(4))


def real_mesh_views() -> list[Draw]:
    """Generated views of the real asymmetric meshes."""
    names = "bunny/bun_zipper", "uwa/parasaurolophus", "ycbv/models/035_power_drill"
    return [
        draw
        for name in (*names, *(f"lmo/models/obj_{i:06}" for i in (1, 5, 6, 8, 9, 12)))
        for draw in each(partial(depth_view, name, scan_file(f"{name}.ply")), 12)
    ]


@cache
def cad_file(path: Path) -> Shape:
    import trimesh

    read = trimesh.load_mesh(path, process=False)
    return Shape(np.array(read.vertices), None, np.array(read.faces, np.uint32))


def cad_view(path: Path, rng: Generator) -> Case:
    mesh, camera = cad_file(path), random_pose(rng)
    view = shapes.scan(mesh, camera, CLEAN_NOISE_SHARE * diameter(mesh), rng, 160)
    return Case(path.stem, view, mesh, camera.T, on_the_spot(0.02), equivalent=fits_as_well)


def cad_views() -> list[Draw]:
    """Clean generated views of other people's CAD meshes, many of them symmetric."""
    assert DATA
    patterns = "parts/[bs8]*.ply", "parts/*.stl", "formats/*.STL", "frames/[cs]*/models/*.ply"
    paths = [path for pattern in patterns for path in sorted(DATA.glob(pattern))]
    return [draw for path in paths for draw in each(partial(cad_view, path), 10)]


def middle(shape: Shape) -> Array:
    return np.array((shape.points.min(axis=0) + shape.points.max(axis=0)) / 2)


def on_wrong_object(own: Draw, draws: list[Draw], rng: Generator) -> Cases:
    """Each view against another case's model, put in the place of its own, at its size."""
    for case in own(rng):
        others = (c.target for i in rng.permutation(len(draws)) for c in draws[i](rng))
        other = next(shape for shape in others if shape is not case.target)
        scale = diameter(case.target) / diameter(other)
        points = (other.points - middle(other)) * scale + middle(case.target)
        target = Shape(points, None, other.triangles)
        options = {key: value for key, value in case.options.items() if key != "color"}
        yield replace(case, target=target, judge=never, equivalent=None, options=options)


def wrong_objects(draws: list[Draw]) -> list[Draw]:
    return [partial(on_wrong_object, draw, draws) for draw in draws]


def fogs(rng: Generator) -> Cases:
    """Each view against random points that fill its model's box."""
    for case in depth_views(rng):
        box = case.target.points.min(axis=0), case.target.points.max(axis=0)
        fog = Shape(rng.uniform(*box, (int(10 ** rng.uniform(3, 5)), 3)))
        yield replace(case, target=fog, judge=never)


def real_views() -> list[Draw]:
    return [draw for folder in ("bunny", "lmo", "uwa") for draw in scans(folder, None, 4)]


def labelled_can(color: bool, rng: Generator) -> Case:
    seed = int(rng.integers(1 << 30))
    can = shapes.make("can", seed)
    side_on = euler_pose((np.pi / 2 + rng.uniform(-0.7, 0.7), 0, rng.uniform(-np.pi, np.pi)))
    camera = side_on @ euler_pose((0, 0, rng.uniform(-np.pi, np.pi)))
    view = shapes.scan(can, camera, NOISE_SHARE * diameter(can), rng)
    lit = np.asarray(view.colors) * rng.uniform(0.6, 1.1) + rng.normal(0, 4, view.points.shape)
    view.colors = np.clip(lit, 0, 255).astype(np.uint8)
    return turned(Case(f"can/{seed}", view, can, camera.T, within_degrees(3)), rng, color=color)


def machined_parts(kinds: Sequence[Callable[[Generator], Case]]) -> list[Draw]:
    return [draw for kind in kinds for draw in each(kind, 12)]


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


def correction(source: str, case: Case, rng: Generator) -> Case:
    """`source` is "view", or for lmo also "scene" or "crop": the scene within the box plus 3 cm."""
    trial = disturbed(case, rng)
    if source != "view":
        trial.source = scan_file("lmo/scene.ply")
    if source == "crop":
        placed = transformed(trial.options["initial"], trial.source.points)
        model = case.target.points
        inside = (placed > model.min(axis=0) - 0.03) & (placed < model.max(axis=0) + 0.03)
        trial.source = trial.source.subset(inside.all(axis=1))
    return trial


def corrections(folder: str, source: str) -> list[Draw]:
    cases = scan_cases(folder, within_distance(0.0002 if folder == "bunny" else 0.01))
    return varied(partial(correction, source), (c for c in cases if "eggbox" not in c.name), 30)


def generated_corrections(rng: Generator) -> Cases:
    for case in depth_views(rng):
        yield disturbed(replace(case, judge=within_distance(0.001)), rng)


def repeated(draw: Draw, count: int) -> Set:
    return lambda: [draw] * count


GENERATED_SETS: dict[str, Set] = {
    "generated-45": partial(each, partial(generated_protocol, "45"), 100),
    "generated-any": partial(each, partial(generated_protocol, "any"), 100),
    "views": repeated(depth_views, 60),
    "views-plates": repeated(partial(sheet_views, False), 40),
    "views-angles": repeated(partial(sheet_views, True), 40),
    "wrong-object": partial(wrong_objects, [depth_views] * 60),
    "fog": repeated(fogs, 10),
    "can-shape": partial(each, partial(labelled_can, False), 40),
    "can-color": partial(each, partial(labelled_can, True), 40),
    "can-printed": partial(each, machined.printed_can, 40),
    "machined": partial(machined_parts, machined.ONE_ANSWER),
    "machined-table": partial(each, machined.on_table, 60),
    "machined-wrong": partial(machined_parts, machined.NO_ANSWER),
    "rooms": repeated(partial(two_scans.room_pairs, "high"), 20),
    "rooms-low": repeated(partial(two_scans.room_pairs, "low"), 20),
    "shelving": partial(each, partial(two_scans.shelving_pair, 0), 30),
    "shelving-stocked": partial(each, partial(two_scans.shelving_pair, 14), 30),
    "object-pairs": repeated(two_scans.object_pairs, 30),
    "correct-generated": repeated(generated_corrections, 20),
}
REAL_SETS: dict[str, Set] = {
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
    "strays-30": partial(bunnies, partial(with_strays, 0.3), 5),
    "strays-70": partial(bunnies, partial(with_strays, 0.7), 5),
    "patch-15": partial(bunnies, patch_of, 10),
    "uwa-clutter": partial(scans, "uwa", None, 3, clutter=True, effort="thorough"),
    "pairs": partial(scans, "pairs", within_degrees(15), 3),
    "pairs-sighted": partial(scans, "pairs", within_degrees(15), 3, **two_scans.AT_ORIGINS),
    "3dmatch": partial(fragment_pairs, "gt.log", False),
    "3dlomatch": partial(fragment_pairs, "gt_low.log", False),
    "3dmatch-sighted": partial(fragment_pairs, "gt.log", True),
    "3dlomatch-sighted": partial(fragment_pairs, "gt_low.log", True),
    "wrong-object-real": lambda: wrong_objects(real_views()),
    "correct-bunny": partial(corrections, "bunny", "view"),
    "correct-lmo": partial(corrections, "lmo", "view"),
    "correct-lmo-crop": partial(corrections, "lmo", "crop"),
    "correct-lmo-scene": partial(corrections, "lmo", "scene"),
}
SETS = {**(REAL_SETS if DATA else {}), **GENERATED_SETS}


def spread(count: int, limit: int | None) -> list[int]:
    """Up to `limit` indices, spread evenly over `count`."""
    taken = min(limit or count, count)
    return [i * count // taken for i in range(taken)]


def drawn(draws: list[Draw], seed: int, index: int) -> list[Case]:
    return list(draws[index](np.random.default_rng([seed, index])))


def cases_of(draws: list[Draw], seed: int, limit: int | None = None) -> list[Case]:
    """A limit is on the draws."""
    return [case for index in spread(len(draws), limit) for case in drawn(draws, seed, index)]
