"""Two scans that overlap in part, and the viewpoints that files carry."""

from dataclasses import replace

import datasets
import numpy as np
import pytest
import rooms
import shapes
import two_scans
from accuracy import load_cases, run_dses
from PIL import Image
from scenes import slab
from shapes import angle_between, combined, euler_pose, random_pose, render, transformed

import dses

CAMERA = 170.0, 170.0, 99.5, 74.5
BARE = rooms.shell(5, 5)
LEFT, RIGHT = (rooms.camera_at((x, 0.2, 1.4), turn, 0.35) for x, turn in ((-0.2, 0.3), (0.3, -0.2)))


def furnished():
    things = (shapes.make("organic", seed, 40) for seed in range(4))
    places = (-1.3, 2, 0.3), (-0.2, 1.9, 1), (0.3, 2.1, 0.25), (1.5, 1.9, 0.3)
    sized = (replace(t, points=0.3 * t.points / np.abs(t.points).max()) for t in things)
    placed = (t.moved(euler_pose(shift=place)) for t, place in zip(sized, places))
    return combined(BARE, slab(-0.7, 1.7, 0, 0.7, 0.8, 0.75), *placed)


def seen_from(mesh, first, second, rng):
    scans = (rooms.scan(mesh, camera, rng) for camera in (first, second))
    return two_scans.pair("", *scans, np.linalg.inv(second) @ first)


@pytest.fixture
def third(rng):
    case = seen_from(furnished(), LEFT, RIGHT, rng)
    assert 0.25 < two_scans.overlap(case, 0.05) < 0.45
    return case


def register(case, **options):
    return dses.register(case.source.points, case.target.points, **{**case.options, **options})


def test_a_distinctive_third_is_unique_wherever_the_scans_lie(third, rng):
    for scale in (1, 1000):
        first, second = random_pose(rng, 50), random_pose(rng, 50)
        result = dses.register(
            scale * transformed(first, third.source.points),
            scale * transformed(second, third.target.points),
            viewpoint=scale * first[:3, 3],
            target_viewpoint=scale * second[:3, 3],
        )
        assert (result.verdict, result.symmetric) == ("unique", False)
        assert angle_between(result.transform, second @ third.truth @ np.linalg.inv(first)) < 2


def test_without_viewpoints_it_is_found_but_not_vouched_for(third):
    result = register(two_scans.without_viewpoints(third))
    assert third.is_right(result.transform)
    assert result.verdict == "ambiguous"


@pytest.mark.parametrize("seed", range(12))
def test_two_bare_corners_are_ambiguous(seed):
    rng = np.random.default_rng(seed)
    cameras = (
        rooms.camera_at((*rng.uniform(0.3, 0.8, 2), 1.3), rng.uniform(-1.1, -0.5), 0.5)
        for _ in "ab"
    )
    result = register(seen_from(BARE, *cameras, rng))
    assert (result.verdict, result.symmetric) == ("ambiguous", False)
    assert result.confidence < 0.6


def test_a_bare_wall_is_not_placed_by_a_sliver_of_another(rng):
    wall = rooms.camera_at((0, 0.9, 1.3), 0, 0)
    for heading in np.linspace(-0.6, 0.6, 5):
        case = seen_from(furnished(), rooms.camera_at((0, 0, 1.4), heading, 0.3), wall, rng)
        case.target = rooms.scan(BARE, wall, rng)
        assert register(case).confidence < 0.5


def test_the_two_sides_of_a_sheet_are_not_joined(rng):
    x, y = rng.uniform(-1, 1, (2, 8000))
    sheet = np.column_stack([x, y, 0.2 * np.sin(3 * x + y * y) * np.cos(2 * y + 1) + 0.1 * x**3])
    halves = sheet[::2], sheet[1::2]
    same, opposite = (
        dses.register(*halves, viewpoint=(0, 0, 4), target_viewpoint=(0, 0, z)) for z in (4, -4)
    )
    assert same.verdict == "unique"
    assert (
        angle_between(same.transform, np.eye(4)) < 1 < angle_between(opposite.transform, np.eye(4))
    )


def test_bare_shelving_is_ambiguous():
    verdicts = [register(case).verdict for case in load_cases("shelving", 7, 6)]
    assert verdicts == ["ambiguous"] * 6


def test_a_bay_that_overlaps_much_less_is_still_a_rival():
    shelving = datasets.SETS["shelving"]()
    cases = [datasets.drawn(shelving, 1, index)[0] for index in (12, 13, 20, 29)]
    assert [register(case).verdict for case in cases] == ["ambiguous"] * len(cases)


def test_a_prepared_target_keeps_its_parts_apart_for_each_viewpoint(third):
    target, source = dses.Target(third.target.points), third.source.points
    moved = third.options | {"target_viewpoint": np.add(third.options["target_viewpoint"], 0.5)}
    for options in third.options, moved, {}, third.options:
        kept, fresh = (dses.register(source, t, **options) for t in (target, third.target.points))
        assert np.array_equal(kept.transform, fresh.transform)
        assert kept.confidence == fresh.confidence


def test_the_other_options_hold(third):
    alone, shared = (register(third, threads=threads, poses=4) for threads in (1, 3))
    assert np.array_equal(alone.poses, shared.poses)
    assert len(alone.poses) == 4
    prepared = dses.register(third.source.points, dses.Target(third.target.points), **third.options)
    assert np.array_equal(prepared.transform, register(third).transform)
    tilt = third.truth @ euler_pose((0, 0, 0.1), (0.1, 0, 0))
    near = register(third, initial=tilt, rotation_range=0.2, translation_range=0.4)
    assert third.is_right(near.transform)
    locked = register(third, rotation_range=(0, 0, 1))
    assert np.allclose(locked.transform[2, :3], (0, 0, 1), atol=1e-9)
    for effort in ("fast", "thorough"):
        assert third.is_right(register(third, effort=effort).transform)


@pytest.mark.parametrize("ms", [0, 5, 15, 25, 40])
def test_a_stopped_search_is_not_vouched_for(third, ms):
    result = register(third, timeout_ms=ms)
    assert np.isfinite(result.transform).all()
    assert result.verdict != "unique" or not result.timed_out


@pytest.mark.parametrize("eye", [(1e90, 0, -1e90), (0, 0.2, 2.3), (1e-320, 0, 0)])
def test_any_viewpoint_gives_a_pose(third, eye):
    assert np.isfinite(register(third, viewpoint=eye, target_viewpoint=eye).transform).all()


def pcd(points, viewpoint, height=1):
    rows = "".join(f"{x} {y} {z}\n" for x, y, z in points)
    return (
        f"VERSION .7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nWIDTH {len(points) // height}\n"
        f"HEIGHT {height}\nVIEWPOINT {viewpoint}\nPOINTS {len(points)}\nDATA ascii\n{rows}"
    )


def ptx(points, pose):
    def lines(rows):
        return "".join(" ".join(map(str, row)) + "\n" for row in rows)

    head = lines([[len(points)], [1], pose[:3, 3], *pose[:3, :3].T, *pose.T])
    return head + lines([*point, 0.5, 10, 20, 30] for point in points)


CORNERS = np.eye(4)[:, :3] + 1
PLACED = euler_pose((0, 0, np.pi / 2), (10, 20, 30))


@pytest.mark.parametrize(
    ("text", "viewpoint"),
    [
        (pcd(CORNERS, "1 2 3 1 0 0 0"), [1, 2, 3]),
        (pcd(CORNERS, "0 0 0 1 0 0 0"), None),
        (pcd(CORNERS, "0 0 0 1 0 0 0", height=2), [0, 0, 0]),
        (pcd(CORNERS, "1 2 nan 1 0 0 0"), None),
        (pcd(CORNERS, "1 2"), None),
        (ptx(CORNERS, PLACED), [10, 20, 30]),
        (ptx(CORNERS, PLACED) + ptx(CORNERS, np.eye(4)), None),
    ],
)
def test_a_file_may_say_where_its_sensor_was(command, tmp_path, text, viewpoint):
    (tmp_path / "scan").write_text(text)
    assert command.json("info", tmp_path / "scan")["viewpoint"] == viewpoint


def test_ptx_places_its_points_and_drops_missing_returns(command, tmp_path):
    path, text = tmp_path / "scan.ptx", ptx([*CORNERS, (0, 0, 0)], PLACED)
    path.write_text(text)
    info = command.json("info", path)
    assert (info["format"], info["points"], info["dropped"], info["colors"]) == ("ptx", 4, 1, True)
    assert np.allclose([info["min"], info["max"]], [(8, 21, 31), (9, 22, 32)])
    for damaged, message in (
        (text.rsplit("\n", 2)[0], "4 of the 5 points"),
        (ptx(CORNERS, PLACED.T), "transposed"),
        ("-" + text, "columns or rows"),
        ("1 2 3\n", "PTX header"),
    ):
        path.write_text(damaged)
        assert message in command.error("info", path)


def test_the_command_takes_both_viewpoints_from_the_files(command, third, tmp_path):
    source, target, shift = tmp_path / "a.pcd", tmp_path / "b.ptx", np.array([4, 5, 6])
    source.write_text(pcd(third.source.points + shift, "4 5 6 1 0 0 0"))
    target.write_text(ptx(third.target.points, PLACED))
    printed = command.json("register", source, target)
    assert printed["verdict"] == "unique"
    assert angle_between(np.array(printed["transform"]), PLACED @ third.truth) < 2
    behind = command.json("register", source, target, "--viewpoint", "4,5,16")
    assert behind["verdict"] != "unique"


def test_two_depth_images_are_joined(command, tmp_path):
    mesh, truth = furnished(), np.linalg.inv(RIGHT) @ LEFT
    images = [
        np.rint(1000 * render(mesh, np.linalg.inv(at), CAMERA, rooms.SIZE)).astype(np.uint16)
        for at in (LEFT, RIGHT)
    ]
    result = dses.register(*images, camera=CAMERA, depth_scale=0.001)
    assert result.verdict == "unique"
    assert np.allclose(result.transform, truth, atol=0.01)
    paths = [tmp_path / name for name in ("a.png", "b.png")]
    for path, image in zip(paths, images):
        Image.fromarray(image).save(path)
    flags = "--camera", ",".join(map(str, CAMERA)), "--depth-scale", 0.001
    printed = command.json("register", *paths, *flags, "--preview", tmp_path / "fit.png")
    assert np.allclose(printed["transform"], result.transform, atol=1e-3)


@pytest.mark.parametrize("name", ["pairs", "pairs-sighted"])
def test_the_real_pairs_are_joined(data, name):
    for case in load_cases(name, 0, 3):
        assert case.is_right(run_dses(case).transform), case.name
