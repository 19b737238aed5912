"""Merging: generated parts and rooms, real scans, and the command."""

import json

import inspected
import machined
import numpy as np
import pytest
import rooms
import scan_sets
import shapes
from accuracy import cloud_of
from PIL import Image
from shapes import euler_pose, transformed

import dses


def groups(merged):
    return [scan.group for scan in merged.scans]


def turntable(mesh, rng, count=6):
    return scan_sets.scattered(scan_sets.ring_of_views(mesh, count, scan_sets.ABOVE, rng, 170), rng)


def test_scans_of_a_part_merge_well_enough_to_pass_its_inspection(rng):
    mesh = inspected.block(rng).mesh()
    own = turntable(mesh, rng)
    merged = dses.merge(own.scans)
    assert merged.group_count == 1 and own.errors_of(merged)[:, 0].max() < 0.02
    assert np.array_equal(merged.scans[0].scan_to_world, np.eye(4))
    assert min(scan.confidence for scan in merged.scans) >= 0.9
    result = dses.inspect(merged.cloud(), cloud_of(mesh), 0.1)
    assert result.passed and result.deviation.rms < 1.1 * result.noise


@pytest.mark.parametrize("seed", range(3))
def test_two_halves_that_were_each_merged_from_all_round_join(seed):
    own = scan_sets.halves(np.random.default_rng(seed))
    assert own.errors_of(dses.merge(own.scans))[0, 0] < 0.1


def test_two_objects_make_two_groups_and_the_larger_is_first(rng):
    small = scan_sets.halves(rng)
    mesh = shapes.make("organic", 3)
    mesh = shapes.Shape(mesh.points * 130 / np.ptp(mesh.points, axis=0).max(), None, mesh.triangles)
    large = turntable(mesh, rng, 5)
    merged = dses.merge([*small.scans, *large.scans, rng.normal(0, 30, (50, 3))], effort="fast")
    assert groups(merged) == [1, 1, 0, 0, 0, 0, 0, 2] and merged.scans[-1].confidence == 0
    assert "5 of the 8" in merged.explanation and "1 is too sparse" in merged.explanation
    assert np.array_equal(merged.scans[2].scan_to_world, np.eye(4))
    assert len(merged.cloud(1).points) == sum(len(scan.points) for scan in small.scans)


@pytest.mark.parametrize(
    ("make", "with_viewpoints"),
    [(lambda rng: inspected.flange(rng).mesh(), True), (machined.housing, False)],
)
def test_parts_that_fit_in_many_ways_are_joined_rightly_or_not_at_all(make, with_viewpoints, rng):
    own = turntable(make(rng), rng, 4)
    own = own if with_viewpoints else own.without_viewpoints()
    assert (own.errors_of(dses.merge(own.scans, effort="fast"))[:, 0] < 2).all()


def test_the_bunny_with_a_stranger(data, rng):
    own = scan_sets.bunny(rng)
    merged = dses.merge(own.scans)
    assert groups(merged) == [0] * 10 + [1]
    assert own.errors_of(merged)[:, 0].max() < 0.3


def test_a_real_room_takes_a_few_pairs_for_each_scan(data):
    own = scan_sets.fragments(next(data.glob("fragments/*hotel*")))
    merged = dses.merge(own.scans, threads=1)
    assert (own.errors_of(merged) < [15, 0.3]).all() and merged.group_count == 1
    assert merged.pairs_tried < 6 * len(own.scans)


def test_threads_change_nothing_and_a_stop_keeps_what_is_joined(rng):
    scans = [scan.points for scan, _ in rooms.survey(rng, 5)]
    one, three = (dses.merge(scans, viewpoint=(0, 0, 0), effort="fast", threads=n) for n in (1, 3))
    assert one.group_count < 5 and one.to_dict()["scans"] == three.to_dict()["scans"]
    assert dses.merge(scans, timeout_ms=0).timed_out
    seen = []
    stopped = dses.merge(scans * 3, progress=lambda done: seen.append(done) or done < 0.2)
    assert stopped.cancelled and seen == sorted(seen) and "stopped" in stopped.explanation


def test_bad_scans_are_named():
    points = np.random.default_rng(0).random((9, 3))
    assert dses.merge([points]).explanation == "there is only one scan"
    for scans, message in ([], "no scans"), ([points, points[:2]], "scan 2 has only 2"):
        with pytest.raises(dses.ArgumentError, match=message):
            dses.merge(scans)


def test_the_command_merges_depth_images_as_python_does(command, tmp_path):
    mesh, camera, files, poses = shapes.make("organic", 5), (420, 420, 100, 100), [], []
    size, middle = np.ptp(mesh.points, axis=0).max(), mesh.points.mean(axis=0)
    for i in range(3):
        poses.append(euler_pose((0, 0.7 * i, 0), (0, 0, 3 * size)) @ euler_pose(shift=-middle))
        depth = shapes.render(mesh, poses[-1], camera, (200, 200)) * 10000 / size
        files.append(tmp_path / f'depth "{i}".png')
        Image.fromarray(depth.round().astype(np.uint16)).save(files[-1])
    out, preview = tmp_path / "merged.ply", tmp_path / "merged.png"
    words = "merge", *files, "--camera", "420,420,100,100", "--depth-scale", 0.01
    done = command.run(*words, "-o", out, "--preview", preview, "--json")
    merged = dses.merge(files, camera=camera, depth_scale=0.01)
    assert done.returncode == 0
    assert {**json.loads(done.stdout), "elapsed_ms": 0} == {**merged.to_dict(), "elapsed_ms": 0}
    truth = poses[0] @ np.linalg.inv(poses[2])
    assert shapes.angle_between(merged.scans[2].scan_to_world, truth) < 0.1
    assert np.allclose(dses.read(out).points, merged.cloud().points)
    pixels = np.asarray(Image.open(preview).convert("RGB"), int).reshape(-1, 3)
    assert set(pixels[np.ptp(pixels, axis=1) > 80].argmax(axis=1)) == {0, 1, 2}

    np.save(tmp_path / "far.npy", np.random.default_rng(0).random((500, 3)))
    np.savetxt(tmp_path / "two.xyz", np.eye(3)[:2])
    done = command.run("merge", out, tmp_path / "far.npy")
    assert done.returncode == 1 and done.stdout.count("alone") == 2
    assert "two.xyz: scan 2 has only 2" in command.error("merge", out, tmp_path / "two.xyz")
    assert "needs its camera" in command.error("merge", *files)
    assert "is an input" in command.error("merge", out, "-o", out)


def test_each_scan_of_a_ptx_file_is_merged_from_where_the_file_puts_it(command, tmp_path, rng):
    """The file's second pose is 3 degrees off. Every seventh ray has no return."""
    views = scan_sets.ring_of_views(shapes.make("organic", 3), 7, scan_sets.ABOVE, rng, 90)[:2]
    errors, lines = [np.eye(4), euler_pose((0, 0, np.radians(3)))], []
    for (points, eye), error in zip(views, errors):
        own, pose = points - eye, error @ euler_pose(shift=eye)
        own[::7] = 0
        rows = [[len(own)], [1], pose[:3, 3], *pose.T[:3, :3], *pose.T, *np.insert(own, 3, 1, 1)]
        lines += [" ".join(map(str, row)) for row in rows]
    path = tmp_path / "both.ptx"
    path.write_text("\n".join(lines))
    scans = command.json("merge", path)["scans"]
    assert scans == dses.merge(path).to_dict()["scans"]
    assert [(s["file"], s["index"], s["group"]) for s in scans] == [
        (str(path), i, 0) for i in (0, 1)
    ]
    points = views[1][0]
    moved = transformed(np.array(scans[1]["scan_to_world"]) @ errors[1], points)
    assert np.abs(moved - points).max() < 1e-3 * np.ptp(points)
