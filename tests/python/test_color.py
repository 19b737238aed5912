"""Finding parts with the help of the colour picture."""

import pickle
from dataclasses import replace
from functools import cache
from itertools import product

import cartons
import frame_sets
import frames
import numpy as np
import pictures
import pytest
import trimesh
from cartons import CAMERA, FLIPS, HALF, POSE, atlas, error, frame
from PIL import Image
from shapes import euler_pose

import dses

CAMERA_FLAG = "--camera", ",".join(map(str, CAMERA))


@cache
def printed():
    return dses.Target(cartons.model())


@cache
def plain():
    return dses.Target(cartons.mesh()[:2])


def find(depth, rgb, model=None, **options):
    return dses.find(depth, model or printed(), camera=CAMERA, rgb=rgb, **options)


def same(first, second):
    return first.to_dict()["instances"] == second.to_dict()["instances"] and len(first) > 0


@pytest.mark.parametrize("flip", FLIPS)
def test_the_print_says_which_way_up_a_box_is(flip):
    depth, rgb = frame(POSE @ flip)
    (blind,), (box,) = find(depth, None), find(depth, rgb)
    assert blind.symmetric and not box.symmetric
    assert error(box.model_to_scene, POSE @ flip) < 2 and box.confidence > 0.9


LIGHTS = {
    "dim": lambda rgb: rgb * 0.3,
    "bright": lambda rgb: rgb * 1.7,
    "warm": lambda rgb: rgb * [1.3, 1, 0.7],
    "shadow": lambda rgb: rgb * np.where(np.arange(400) < 205, 0.45, 1)[:, None],
    "highlight": lambda rgb: (
        rgb + 255 * (np.hypot(*(np.indices((300, 400)).T - (140, 215)).T) < 18)[..., None]
    ),
    "grey": lambda rgb: rgb.mean(axis=2),
    "shifted": lambda rgb: np.roll(rgb, (3, -3), (0, 1)),
}


@pytest.mark.parametrize("light", LIGHTS)
def test_the_lighting_does_not_matter(light):
    for flip in FLIPS:
        depth, rgb = frame(POSE @ flip)
        (box,) = find(depth, np.clip(LIGHTS[light](rgb), 0, 255).astype(np.uint8))
        assert error(box.model_to_scene, POSE @ flip) < 3 and not box.symmetric


def test_a_print_that_is_out_of_sight_leaves_the_pose_in_doubt():
    image = np.full_like(atlas(), 200)
    image[:256, 512:] = atlas()[:256, 512:]  # only the face towards +z, which looks away
    image[256:, :256] = 200
    depth, rgb = frame(POSE, images=[image])
    (box,) = find(depth, rgb, cartons.model(image))
    assert box.presence > 0.9 and box.confidence < 0.7 and not box.symmetric


def test_a_print_that_repeats_is_a_symmetry():
    points, triangles, _ = cartons.mesh()
    image = np.zeros((64, 64, 3), np.uint8)
    image[:32, :32] = image[32:, 32:] = 250, 40, 40  # alike after half a turn about z
    uvs = 0.5 + 0.49 * points[:, :2] / HALF[:2]
    model = dses.Cloud(points, None, triangles, textures=[image + 5], uvs=uvs)
    drawn = np.full_like(atlas(), 5)
    for side, axis in np.ndindex(2, 3):
        at = np.zeros((256, 256, 3))
        at[..., (axis + 2) % 3], at[..., (axis + 1) % 3] = np.mgrid[1:-1:256j, -1:1:256j]
        at[..., axis] = 2 * side - 1
        drawn[256 * (1 - side) :, 256 * axis :][:256, :256][at[..., 0] * at[..., 1] < 0] = (
            255,
            45,
            45,
        )
    (box,) = find(*frame(POSE, images=[drawn]), model)
    assert box.symmetric and box.confidence > 0.9
    assert error(box.model_to_scene, POSE, FLIPS[::3]) < 2


def test_the_print_tells_two_products_of_one_shape_apart():
    poses = [euler_pose(shift=(x, 0, 0)) @ POSE for x in (-95, 85)]
    depth, rgb = frame(*poses, images=[atlas(2), atlas()])
    found = find(depth, rgb, [printed(), cartons.model(atlas(2))])
    assert sorted(box.model for box in found) == [0, 1]
    assert all(error(box.model_to_scene, poses[1 - box.model]) < 2 for box in found)


def test_a_flat_colour_is_no_colour():
    points, triangles, _ = cartons.mesh()
    painted = dses.Cloud(points, np.full((24, 3), (200, 30, 30), np.uint8), triangles)
    assert same(find(*frame(POSE), painted), find(*frame(POSE), plain()))


@pytest.mark.parametrize("real", [np.full_like(atlas(), (220, 200, 40)), 255 - atlas()])
def test_a_part_that_lacks_its_models_colours_is_judged_by_shape(real):
    found = find(*frame(POSE, images=[real]))
    assert "shape alone" in found.explanation
    assert found[0].symmetric and found[0].confidence > 0.9
    assert error(found[0].model_to_scene, POSE, FLIPS) < 2


@pytest.mark.parametrize("kind", ["black", "white", "unrelated"])
def test_a_useless_picture_does_no_harm(kind):
    depth, rgb = frame(POSE)
    rgb = (
        atlas(3)[:300, :400] if kind == "unrelated" else np.full_like(rgb, 255 * (kind == "white"))
    )
    for model in plain(), printed():
        (box,) = find(depth, rgb, model)
        assert error(box.model_to_scene, POSE, FLIPS) < 1 and box.symmetric and box.confidence > 0.9


def test_the_explanation_names_a_picture_that_does_not_line_up():
    poses = [euler_pose(shift=(x, y, 0)) @ POSE for x in (-130, 0, 130) for y in (-70, 70)]
    depth, rgb = frame(*poses)
    assert "line up" not in find(depth, rgb).explanation
    assert "does not line up" in find(depth, np.roll(rgb, (35, 45), (0, 1))).explanation


def layer(spin, upright):
    """Six cartons in a layer of 240 x 240, whichever way they lie."""
    tilt = euler_pose((0.25, 0.1, spin), (0, 0, 640)) @ euler_pose((0, 0, np.pi / 2 * upright))
    return [tilt @ euler_pose(shift=(x, y, 0)) for x in (-60, 60) for y in (-80, 0, 80)]


def test_seams_part_boxes_that_the_depth_shows_as_one():
    errors = []
    for spin, upright in product((0.2, 0.5, 0.8), (False, True)):
        poses = layer(spin, upright)
        depth, rgb = frame(*poses, images=[np.full_like(atlas(), 210)] * 6, wall=720.0, gap=0.8)
        for box in find(depth, rgb, plain()):
            errors.append(min(error(box.model_to_scene, pose, FLIPS) for pose in poses))
    assert len(errors) >= 33 and max(errors) < 4  # of 36; by depth alone, half are misplaced


@pytest.mark.parametrize("side", [-7, 7])
def test_a_rim_that_the_depth_has_lost_does_not_shift_the_picture(side):
    pose = euler_pose((0.05, 0.05, 0.3), (0, 0, 560))
    depth, rgb = frame(pose, images=[np.full_like(atlas(), 220)])
    inside = depth < 600
    depth[inside & ~np.roll(inside, side, axis=1)] = 0
    blind, seen = (find(depth, picture, plain(), count=1)[0] for picture in (None, rgb))
    assert error(seen.model_to_scene, pose, FLIPS) < error(blind.model_to_scene, pose, FLIPS)


def test_a_picture_may_have_any_layout(tmp_path):
    depth, rgb = frame(POSE)
    Image.fromarray(rgb).save(tmp_path / "a.png")
    bgr, wide = np.ascontiguousarray(rgb[..., ::-1]), np.pad(rgb, ((0, 0), (3, 4), (0, 1)))
    forms = bgr[..., ::-1], wide[:, 3:-4], np.asfortranarray(rgb), rgb / 255, rgb * np.uint16(257)
    expected = find(depth, rgb)
    for form in *forms, tmp_path / "a.png", Image.fromarray(rgb).convert("RGBA"):
        assert same(find(depth, form), expected)
    assert same(find(depth, rgb, pickle.loads(pickle.dumps(printed()))), expected)


def test_bad_pictures_are_named():
    depth, rgb = frame(POSE)
    with pytest.raises(dses.ArgumentError, match=r"200 x 150 pixels.*400 x 300; align them"):
        find(depth, rgb[::2, ::2])
    with pytest.raises(dses.ArgumentError, match=r"shape \(3, 300, 400\)"):
        find(depth, rgb.transpose(2, 0, 1))
    with pytest.raises(dses.ArgumentError, match="color=True"):
        dses.find(cartons.rays(), printed(), rgb=rgb)
    with pytest.raises(dses.ArgumentError, match="the scene has no colours"):
        dses.find(cartons.rays(), printed(), color=True)
    with pytest.raises(dses.ArgumentError, match="needs triangles and uvs"):
        dses.Target(replace(cartons.model(), uvs=None))


@pytest.mark.parametrize("flip", FLIPS[:2])
def test_register_priors_masks_and_clouds_get_it_too(flip):
    truth = POSE @ flip
    depth, rgb = frame(truth)
    prior = {"initial": np.linalg.inv(truth @ euler_pose((0.03, 0, 0.04), (4, -3, 2)))}
    prior |= {"rotation_range": 0.15, "translation_range": 15}
    for options in {}, {"mask": depth < 660}, {"color": True}, prior:
        result = dses.register(depth, printed(), camera=CAMERA, rgb=rgb, **options)
        assert error(np.linalg.inv(result.transform), truth) < 2 and result.verdict == "unique"
    cloud = dses.Cloud((cartons.rays() * depth.reshape(-1, 1)).reshape(rgb.shape), rgb)
    (box,) = dses.find(cloud, printed(), color=True)
    assert error(box.model_to_scene, truth) < 2 and not box.symmetric
    assert dses.find(cloud, printed())[0].symmetric
    own = depth.ravel() < 660
    scan = dses.Cloud(cloud.points.reshape(-1, 3)[own], rgb.reshape(-1, 3)[own])
    assert (
        error(np.linalg.inv(dses.register(scan, cartons.model(), color=True).transform), truth) < 2
    )


def test_colours_by_vertex_and_by_point_serve_as_a_texture_does():
    points, triangles, uvs = cartons.mesh()
    for _ in range(5):
        both, triangles = trimesh.remesh.subdivide(np.hstack([points, uvs]), triangles)
        points, uvs = both[:, :3], both[:, 3:]
    colors = cartons.texels(atlas(), uvs)
    for faces in triangles, None:
        model = dses.Target(dses.Cloud(points, colors, faces))
        for flip in FLIPS[:2]:
            assert error(find(*frame(POSE @ flip), model)[0].model_to_scene, POSE @ flip) < 3


def test_the_command_takes_a_picture_and_draws_on_it(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    depth, rgb = frame(POSE @ FLIPS[1])
    points, triangles, uvs = cartons.mesh()
    visual = trimesh.visual.TextureVisuals(uvs, image=Image.fromarray(atlas()))
    trimesh.Trimesh(points, triangles, visual=visual, process=False).export("box.obj")
    trimesh.PointCloud(cartons.rays() * depth.reshape(-1, 1), rgb.reshape(-1, 3)).export("a.ply")
    np.save("depth.npy", depth)
    Image.fromarray(rgb).save("a.jpg", quality=90)
    Image.fromarray(rgb[::2, ::2]).save("small.png")
    scene = "depth.npy", "box.obj", *CAMERA_FLAG
    for words in (*scene, "--rgb", "a.jpg"), ("a.ply", "box.obj", "--color"):
        (box,) = command.json("find", *words, "--preview", "p.png")["instances"]
        assert error(box["model_to_scene"], POSE @ FLIPS[1]) < 2 and not box["symmetric"]
        assert np.abs(np.asarray(Image.open("p.png"))[60:80, 60:80, :3].mean() - 110) < 4
    assert command.json("register", *scene, "--rgb", "a.jpg")["verdict"] == "unique"
    assert "align them" in command.error("find", *scene, "--rgb", "small.png")
    assert "PNG or JPEG" in command.error("find", *scene, "--rgb", "depth.npy")
    assert "--color" in command.error("find", "a.ply", "box.obj", "--rgb", "a.jpg")
    assert "is an input" in command.error("find", *scene, "--rgb", "p.png", "--preview", "p.png")


def recall_of(chosen, change):
    tasks = frames.tasks_of([pictures.CHANGES[change](f) for f in chosen], masked=False)
    return frames.recalls([frames.timed(frames.with_find, task) for task in tasks]).mean()


@pytest.mark.parametrize(("name", "gain"), [("ycbv", 18), ("packed", 8), ("apc", 8)])
def test_real_frames_gain_by_their_pictures(data, name, gain):
    chosen = frame_sets.load(name, 0, 0, pictured=True)
    assert recall_of(chosen, "true") > recall_of(chosen, "none") + gain
