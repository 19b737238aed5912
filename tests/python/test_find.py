"""Finding parts in whole frames, from Python and from the shell."""

import json
import pickle
import struct
import zlib
from functools import cache
from pathlib import Path

import bop
import machined
import numpy as np
import pytest
import recall
import scenes
import shapes
import trimesh
from PIL import Image
from shapes import Shape, euler_pose, render
from solids import Terrace, oblong, polygon, stacked, terraced

import dses

CAMERA = 500.0, 510.0, 205.0, 148.0
SIZE = 300, 400
MATRIX = [CAMERA[0], 0, CAMERA[2], 0, CAMERA[1], CAMERA[3], 0, 0, 1]
POSES = euler_pose((2.3, 0.55, 0.9), (-90, 0, 600)), euler_pose((0.4, -0.9, 2), (95, 40, 620))


@cache
def part(seed=3):
    """In millimetres, about 130 across."""
    mesh = shapes.make("organic", seed, 32)
    points = mesh.points - mesh.points.mean(axis=0)
    return Shape(points * 110 / np.ptp(points, axis=0).max(), None, mesh.triangles)


@cache
def target(seed=3):
    return dses.Target(dses.Cloud(part(seed).points, None, part(seed).triangles))


def picture(*placed, noise=0.5, camera=CAMERA, size=SIZE):
    """Meshes with their poses, before a wall."""
    layers = [render(mesh, pose, camera, size) for mesh, pose in placed]
    depth = np.min([np.where(layer > 0, layer, 720) for layer in [*layers, np.zeros(size)]], axis=0)
    return (depth + np.random.default_rng(0).normal(0, noise, size)).astype(np.float32)


@pytest.fixture
def depth():
    return picture(*((part(), pose) for pose in POSES))


def misses(found, poses=POSES, mesh=None):
    """For each true pose, how far the nearest that was found puts the model, on average."""
    points = (mesh or part()).points
    ours = [shapes.transformed(np.array(pose), points) for pose in found]
    theirs = [shapes.transformed(pose, points) for pose in poses]
    return [min(np.linalg.norm(a - b, axis=1).mean() for a in ours) for b in theirs]


def poses_of(found):
    return [instance.model_to_scene for instance in found]


def points_of(depth):
    return bop.Frame(0, 0, depth, 1, CAMERA, {}).points


def test_each_instance_is_listed_once_with_its_model():
    other = euler_pose((1, 2, 3), (0, -100, 590))
    depth = picture((part(), POSES[0]), (part(), POSES[1]), (part(8), other))
    found = dses.find(depth, [target(8), target(5), target()], camera=CAMERA)
    assert sorted(instance.model for instance in found) == [0, 2, 2]
    assert max(misses(poses_of(found)) + misses(poses_of(found), [other], part(8))) < 1.5
    assert [instance.confidence for instance in found] == sorted(
        (c.confidence for c in found), reverse=True
    )
    assert all(c.confidence > 0.9 and c.visible > 0.9 and not c.symmetric for c in found)
    assert len(pickle.loads(pickle.dumps(found))) == 3


def test_one_model_given_twice_claims_its_pixels_once_and_is_in_doubt(depth):
    found = dses.find(depth, [target(), target()], camera=CAMERA)
    assert len(found) == 2 and max(misses(poses_of(found))) < 1.5
    assert max(instance.confidence for instance in found) < 0.9


def test_count_lists_weak_instances_and_an_absent_model_has_none(depth):
    assert len(dses.find(depth, target(), camera=CAMERA, count=1)) == 1
    assert len(dses.find(depth, target(5), camera=CAMERA)) == 0
    weak = dses.find(depth, target(5), camera=CAMERA, count=2)
    assert len(weak) == 2 and weak[0].confidence < 0.3


def test_a_hidden_instance_says_how_much_shows(depth):
    seen = render(part(), POSES[0], CAMERA, SIZE) > 0
    depth[:, : int(np.quantile(np.nonzero(seen)[1], 0.35))] = 450
    instance = min(dses.find(depth, target(), camera=CAMERA), key=lambda instance: instance.visible)
    assert misses([instance.model_to_scene])[0] < 2 and instance.visible == pytest.approx(
        0.65, abs=0.08
    )


def test_a_mask_or_a_box_picks_the_copy(depth):
    mask = render(part(), POSES[1], CAMERA, SIZE) > 0
    for options in ({"mask": mask}, {"box": [[0, -200, 400], [300, 200, 800]]}):
        (instance,) = dses.find(depth, target(), camera=CAMERA, **options)
        assert misses([instance.model_to_scene])[1] < 1.5
    assert len(dses.find(depth, target(), camera=CAMERA, box=[0, 0, 10, 5, 5, 20])) == 0


def test_a_mask_places_an_instance_that_is_mostly_hidden(depth):
    seen = render(part(), POSES[0], CAMERA, SIZE) > 0
    edge = int(np.quantile(np.nonzero(seen)[1], 0.72))
    depth[:, :edge], seen[:, :edge] = 450, False
    (instance,) = dses.find(depth, target(), camera=CAMERA, mask=seen, count=1)
    assert misses([instance.model_to_scene])[0] < 5


def test_clouds_are_scenes_too(depth, rng):
    organised, moved = points_of(depth), shapes.random_pose(rng, 5000)
    organised[::9, ::7] = np.nan
    assert max(misses(poses_of(dses.find(organised, target())))) < 1.5
    loose = shapes.transformed(moved, rng.permutation(organised.reshape(-1, 3))[:60000])
    found = dses.find(loose, target(), viewpoint=moved[:3, 3])
    assert len(found) == 2 and max(misses(poses_of(found), [moved @ p for p in POSES])) < 2
    (instance,) = dses.find(organised, target(), mask=render(part(), POSES[1], CAMERA, SIZE) > 0)
    assert misses([instance.model_to_scene])[1] < 1.5


def test_a_cloud_may_be_the_model(depth, rng):
    found = dses.find(depth, shapes.sample(part(), 6000, rng).points, camera=CAMERA)
    assert len(found) == 2 and max(misses(poses_of(found))) < 2
    assert 0 < found.prepare_ms < found.elapsed_ms


def test_units_and_layouts_of_the_image(depth):
    whole = np.rint(depth * 10).astype(np.uint16)
    padded = np.zeros((*SIZE, 3))
    padded[..., 1] = depth
    for image, options in (
        (whole, {"depth_scale": 0.1}),
        (whole.astype(">u2")[..., None], {"depth_scale": 0.1}),
        (np.asfortranarray(depth / 1000), {"source_unit": "m", "target_unit": "mm"}),
        (padded[..., 1], {}),
        (depth[::-1].copy()[::-1], {}),
    ):
        found = dses.find(image, target(), camera=np.reshape(MATRIX, (3, 3)), **options)
        assert len(found) == 2 and max(misses(poses_of(found))) < 1.5


def test_a_wide_lens_finds_a_near_instance_in_its_corner():
    camera, pose = (170, 170, 200, 150), euler_pose((2.3, 0.55, 0.9), (170, 110, 230))
    (instance,) = dses.find(picture((part(), pose), camera=camera), target(), camera=camera)
    assert misses([instance.model_to_scene], [pose])[0] < 1.5


def test_a_sheet_is_no_part_of_the_table_that_it_lies_on():
    outline = [Terrace(oblong(0, 0, 120, 70), -2, 0), Terrace(polygon(12, 30, 30))]
    sheet = terraced([*outline, Terrace(oblong(80, 45, 41, 26))], 8)
    pose = euler_pose((0, 0, 1), (0, -60, 720))
    model = dses.Cloud(sheet.points, None, sheet.triangles)
    (instance,) = dses.find(picture((sheet, pose), noise=0.1), model, camera=CAMERA)
    assert misses([instance.model_to_scene], [pose], sheet)[0] < 1


def test_a_symmetric_part_is_vouched_for_and_says_so():
    tin = stacked([(polygon(35, sides=48), z) for z in (-50, 50)])
    model, depth = dses.Cloud(tin.points, None, tin.triangles), picture((tin, POSES[0]))
    (instance,) = dses.find(depth, model, camera=CAMERA)
    assert instance.symmetric and instance.confidence > 0.9
    assert abs(instance.model_to_scene[:3, 2] @ POSES[0][:3, 2]) > 0.999
    result = dses.register(depth, model, camera=CAMERA)
    assert (result.verdict, result.symmetric) == ("ambiguous", True)


@pytest.mark.parametrize("seed", range(3))
def test_a_fine_sensor_does_not_vouch_for_the_wrong_bolt_hole(seed):
    rng, camera, size = np.random.default_rng(seed), (1100, 1100, 320, 240), (480, 640)
    flange, pose = machined.flange(rng), euler_pose((2.8, 0.2, rng.uniform(0, 7)), (10, 0, 600))
    depth = picture((flange, pose), noise=0.05, camera=camera, size=size)
    (instance,) = dses.find(depth, dses.Cloud(flange.points, None, flange.triangles), camera=camera)
    assert not instance.symmetric
    assert misses([instance.model_to_scene], [pose], flange)[0] < 1 or instance.confidence < 0.9


def test_register_takes_a_depth_image(depth):
    mask = render(part(), POSES[1], CAMERA, SIZE) > 0
    result = dses.register(depth, target(), camera=CAMERA, mask=mask)
    assert result.verdict == "unique" and misses([np.linalg.inv(result.transform)])[1] < 0.3
    assert result.inlier_fraction > 0.95 and result.noise == pytest.approx(0.35, abs=0.15)
    both = dses.register(depth, target(), camera=CAMERA, poses=2)
    assert both.verdict == "ambiguous" and max(misses(np.linalg.inv(both.poses))) < 1.5
    assert dses.register(depth, target(5), camera=CAMERA).verdict == "no_match"
    assert dses.register(picture(), target(), camera=CAMERA).verdict == "no_match"


def test_register_takes_a_frame_that_shows_a_patch_of_its_model():
    mesh, pose = shapes.make("bracket"), euler_pose((2.3, 0.55, 0.9))
    size = np.linalg.norm(np.ptp(mesh.points, axis=0))
    pose[:3, 3] = [0, 0, 0.8 * size] - pose[:3, :3] @ mesh.points.mean(axis=0)
    camera = 900, 900, 200, 150
    depth = render(mesh, pose, camera, SIZE)
    result = dses.register(depth, dses.Cloud(mesh.points, None, mesh.triangles), camera=camera)
    assert result.verdict == "unique"
    assert misses([np.linalg.inv(result.transform)], [pose], mesh)[0] < 0.002 * size


def test_register_keeps_to_a_loose_region(depth):
    for pose in POSES:
        options = {"initial": np.linalg.inv(pose), "rotation_range": 0.6}
        result = dses.register(depth, target(), camera=CAMERA, **options)
        assert misses([np.linalg.inv(result.transform)], [pose])[0] < 0.3


def test_progress_can_cancel(depth):
    """Adds models until the call is long enough to report its progress."""
    for count in (1, 4, 16, 64):
        models = [dses.Cloud(part().points, None, part().triangles) for _ in range(count)]
        found = dses.find(depth, models, camera=CAMERA, progress=lambda _: False, threads=1)
        if found.cancelled:
            break
    assert found.cancelled and "stopped early" in found.explanation


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda depth: {"camera": None}, "needs its camera"),
        (lambda depth: {"camera": (500, 500)}, "fx, fy, cx and cy"),
        (lambda depth: {"camera": np.reshape(MATRIX, (3, 3)).T}, "transposed"),
        (lambda depth: {"mask": np.ones((10, 10))}, r"mask has shape \(10, 10\)"),
        (lambda depth: {"scene": np.zeros((*SIZE, 3), np.uint8)}, "colour picture"),
        (lambda depth: {"scene": depth.astype(np.uint8)}, "8 bits"),
        (lambda depth: {"scene": depth * np.nan}, "empty"),
        (lambda depth: {"depth_scale": 1000}, "far too large"),
        (lambda depth: {"depth_scale": 0.001}, "far too small"),
        (lambda depth: {"models": []}, "no models"),
        (lambda depth: {"models": np.eye(3)}, "no surface"),
        (lambda depth: {"scene": part().points, "camera": None}, "all round its viewpoint"),
    ],
)
def test_bad_input_names_its_cause(depth, change, words):
    with pytest.raises(dses.ArgumentError, match=words):
        dses.find(**{"scene": depth, "models": target(), "camera": CAMERA, **change(depth)})


@pytest.fixture
def folder(depth, tmp_path, monkeypatch):
    Image.fromarray(np.rint(depth * 10).astype(np.uint16)).save(tmp_path / "000007.png")
    np.save(tmp_path / "depth.npy", np.asfortranarray(depth))
    trimesh.Trimesh(part().points, part().triangles).export(tmp_path / "part.stl")
    monkeypatch.chdir(tmp_path)
    return tmp_path


NUMBERS = "--camera", ",".join(map(str, CAMERA))
ENTRY = {"cam_K": MATRIX, "depth_scale": 0.1}
CAMERA_FILES = {
    "scene_camera.json": json.dumps(
        {"3": {"cam_K": [9] * 9}, "7": ENTRY, "70": {"cam_K": [8] * 9}}
    ),
    "same.json": json.dumps({"0": {"source": 'a "fx": 3', **ENTRY}, "1": ENTRY}, indent=2),
    "camera.json": json.dumps({**dict(zip(("fx", "fy", "cx", "cy"), CAMERA)), "depth_scale": 0.1}),
    "open3d.json": json.dumps(
        {
            "height": 300,
            "intrinsic_matrix": np.reshape(MATRIX, (3, 3)).T.ravel().tolist(),
            "width": 400,
        }
    ),
    "ros.yaml": f"image_width: 400\nimage_height: 300 # px\ncamera_matrix:\n  rows: 3\n  cols: 3\n"
    f"  data: {MATRIX}\nprojection_matrix:\n  data: [1, 2]\n",
    "echo.yaml": "height: 300\nwidth: 400\nd: []\nk:\n"
    + "".join(f"- {n}\n" for n in MATRIX)
    + "r:\n- 1.0\nroi:\n  height: 0\n  width: 0\n",
    "bare.txt": "\n".join(" ".join(map(str, MATRIX[i : i + 3])) for i in (0, 3, 6)),
}


@pytest.mark.parametrize("name", CAMERA_FILES)
def test_the_command_reads_each_kind_of_camera(command, folder, name):
    (folder / name).write_text(CAMERA_FILES[name])
    scale = () if "depth_scale" in CAMERA_FILES[name] else ("--depth-scale", 0.1)
    found = command.json("find", "000007.png", "part.stl", "--camera", name, *scale)["instances"]
    assert len(found) == 2 and max(misses([instance["model_to_scene"] for instance in found])) < 1.5


def test_the_command_lists_draws_and_exits(command, folder):
    np.save("mask.npy", render(part(), POSES[1], CAMERA, SIZE) > 0)
    Image.fromarray(np.load("mask.npy")).convert("RGBA").save("mask.png")
    for mask in ("mask.npy", "mask.png"):
        found = command.json(
            "find", "depth.npy", "part.stl", *NUMBERS, "--mask", mask, "--preview", "p.png"
        )
        (instance,) = found["instances"]
        assert list(instance) == [
            *("model", "model_to_scene", "confidence", "visible", "symmetric"),
            *("presence", "rmse", "misfit_fraction", "center", "covariance"),
            *("covered_by", "view_count", "id"),
        ]
        assert 0 < found["prepare_ms"] < found["elapsed_ms"]
    red, green, _ = (
        np.asarray(Image.open("p.png").resize(SIZE[::-1])).astype(int).transpose(2, 0, 1)
    )
    drawn, inside = np.argwhere(green - red > 60), np.argwhere(np.load("mask.npy"))
    assert np.abs(np.ptp(drawn, axis=0) - np.ptp(inside, axis=0)).max() <= 3
    assert np.abs(drawn.min(axis=0) - inside.min(axis=0)).max() <= 3
    none = command.run("find", "depth.npy", "part.stl", *NUMBERS, "--box", "0,0,1,1,1,2", "--json")
    assert none.returncode == 1 and json.loads(none.stdout)["instances"] == []
    np.save("cloud.npy", points_of(np.load("depth.npy")))
    plain = command.run("find", "cloud.npy", "part.stl", "--count", 1, "--preview", "q.png")
    assert plain.returncode == 0 and plain.stdout.startswith("Found 1 instance")


def test_the_command_registers_a_depth_image(command, folder):
    np.savetxt("prior.txt", euler_pose((0.05, 0, 0.04), (6, -5, 3)) @ np.linalg.inv(POSES[0]))
    prior = "--init", "prior.txt", "--rotation-range", 8, "--translation-range", 25
    result = command.json(
        "register", "depth.npy", "part.stl", *NUMBERS, *prior, "-o", "out.ply", "--preview", "p.png"
    )
    assert result["verdict"] == "unique" and misses([np.linalg.inv(result["transform"])])[0] < 0.3
    assert command.json("info", "out.ply")["points"] == SIZE[0] * SIZE[1]


def test_the_command_names_what_is_wrong(command, folder):
    Image.new("RGB", SIZE[::-1]).save("colour.png")
    Image.new("L", (10, 10), 255).save("small.png")
    Image.new("I;16", SIZE[::-1]).save("empty.png")
    good = Path("000007.png").read_bytes()
    header = b"IHDR" + struct.pack(">II", 60000, 60000) + good[24:29]
    Path("huge.png").write_bytes(
        good[:12] + header + struct.pack(">I", zlib.crc32(header)) + good[33:]
    )
    Path("cut.png").write_bytes(good[:2000])
    Path("two.json").write_text(CAMERA_FILES["scene_camera.json"])
    Path("other.json").write_text(CAMERA_FILES["open3d.json"].replace("400", "640"))
    Path("null.json").write_text('{"cam_K": [null, 0, 1, 0, 2, 1, 0, 0, 1]}')
    Path("none.json").write_text('{"name": "a camera"}')
    for words, cause in (
        (("000007.png",), "needs its camera"),
        (("depth.npy",), "needs its camera"),
        (("depth.npy", "--camera", "500,500"), "FX,FY,CX,CY"),
        (("depth.npy", "--camera", "0,0,1,1"), "above 0"),
        (("depth.npy", "--camera", "two.json"), "several cameras"),
        (("depth.npy", "--camera", "other.json"), "for 640 x 300 pixels"),
        (("depth.npy", "--camera", "null.json"), "'null' where a number"),
        (("depth.npy", "--camera", "none.json"), "no camera here"),
        (("depth.npy", *NUMBERS, "--mask", "small.png"), "mask is 10 x 10"),
        (("depth.npy", *NUMBERS, "--depth-scale", 1000), "far too large"),
        (("depth.npy", *NUMBERS, "--poses", 2), "option of register, not of find"),
        (("colour.png", *NUMBERS), "colour picture"),
        (("small.png", *NUMBERS), "8 bits"),
        (("empty.png", *NUMBERS), "empty"),
        (("huge.png", *NUMBERS), "no side may be over"),
        (("cut.png", *NUMBERS), "damaged"),
        (("000007.png", *NUMBERS, "--preview", "000007.png"), "is an input"),
    ):
        assert cause in command.error("find", words[0], "part.stl", *words[1:])


def test_the_scorer_knows_right_from_wrong(tmp_path):
    frame = scenes.frame("bins", 5, 0)
    number, truths = next((n, frame.truths(n)) for n in frame.wanted)
    model, poses = frame.models[number], [instance.pose for instance in truths]

    def recalled(poses):
        return recall.recalled(recall.errors(frame, model, poses, truths)) / len(truths)

    assert recalled([pose @ model.symmetries[-1] for pose in poses]) == pytest.approx(1, abs=0.02)
    assert recalled(poses[:1] * 2)[1] == pytest.approx(1 / len(truths), abs=0.05)
    deeper = euler_pose(shift=(0, 0, 0.27 * model.diameter))
    assert recalled([deeper @ pose for pose in poses])[1] == pytest.approx(0.5)
    bop.write_results(tmp_path / "r.csv", [(frame, {4: [bop.Estimate(np.eye(4), 0.5)]}, 0.25)])
    assert (tmp_path / "r.csv").read_text().splitlines() == [
        "scene_id,im_id,obj_id,score,R,t,time",
        "5,0,4,0.5,1.0 0.0 0.0 0.0 1.0 0.0 0.0 0.0 1.0,0.0 0.0 0.0,0.25",
    ]
