"""Lenses, camera files, height maps, clouds in a robot's frame, and units."""

import json
from types import SimpleNamespace

import cells
import numpy as np
import pytest
import shapes
import table_top as top
import trimesh
from PIL import Image
from table_top import CAMERA, POSES, SIZE, assert_all_found

import dses

FX, FY, CX, CY = CAMERA
MATRIX = [FX, 0, CX, 0, FY, CY, 0, 0, 1]
LENS = [-0.28, 0.07, 0.001, -0.002, 0.01]
RECTIFIED = 400.0, 402.0, 199.0, 151.0
EYE = top.camera_pose()


def commas(numbers):
    return ",".join(map(str, numbers))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    trimesh.Trimesh(top.part().points, top.part().triangles).export(tmp_path / "part.stl")
    np.savetxt(tmp_path / "eye.txt", EYE)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_a_lens_needs_no_resampling(command, folder):
    depth = top.depth_of(top.world(), EYE, lens=LENS)
    options = {"camera": CAMERA, "camera_pose": EYE}
    found = dses.find(depth, top.target(), distortion=LENS, labels=True, **options)
    assert_all_found(found)
    assert top.gaps(dses.find(depth, top.target(), count=3, **options)).min(axis=1).max() > 3
    for i, pose in zip(top.gaps(found).argmin(axis=1), POSES):
        own = top.depth_of(top.part().moved(pose), EYE, lens=LENS) > 0
        assert ((found.labels == i + 1) != own).sum() < 0.15 * own.sum()
    np.save("depth.npy", depth)
    flags = "--camera", commas(CAMERA), "--distortion", commas(LENS), "--camera-pose", "eye.txt"
    assert_all_found(command.json("find", "depth.npy", "part.stl", *flags))


def test_register_takes_a_lens_and_a_camera_pose():
    depth = top.depth_of(top.part().moved(POSES[2]), EYE, lens=LENS)
    result = dses.register(depth, top.target(), camera=CAMERA, distortion=LENS, camera_pose=EYE)
    assert shapes.displacement(top.part().points, np.linalg.inv(POSES[2]), result.transform) < 0.5


def opencv_yaml(name, rows, numbers):
    head = f"{name}: !!opencv-matrix\n   rows: {rows}\n   cols: {len(numbers) // rows}\n   dt: d\n"
    return f"{head}   data: {numbers}\n"


def opencv_json(rows, numbers):
    return {"type_id": "opencv-matrix", "rows": rows, "cols": 3, "dt": "d", "data": numbers}


def opencv_xml(name, numbers):
    data = "\n ".join(map(str, numbers))
    return f'<{name} type_id="opencv-matrix"><rows>3</rows><dt>d</dt><data>{data}</data></{name}>'


def ros(matrix=MATRIX, size=SIZE, more=""):
    lens = f"distortion_model: plumb_bob\nd: {LENS}\n"
    return f"height: {size[0]}\nwidth: {size[1]}\n{lens}k: {matrix}\n{more}"


ROS_PROJECTION = (
    f"p: [{RECTIFIED[0]}, 0, {RECTIFIED[2]}, 0, 0, {RECTIFIED[1]}, {RECTIFIED[3]}, 0, 0, 0, 1, 0]\n"
)
FILES = {
    "ros.yaml": ros(more=ROS_PROJECTION),
    "binned.yaml": ros(
        [2 * FX, 0, 2 * CX + 60, 0, 2 * FY, 2 * CY + 10, 0, 0, 1],
        (720, 1280),
        "binning_x: 2\nbinning_y: 2\nroi: {x_offset: 60, y_offset: 10, height: 600, width: 800}\n",
    ),
    "opencv.yml": "%YAML:1.0\n---\nimage_width: 400\nimage_height: 300\n"
    + opencv_yaml("camera_matrix", 3, MATRIX)
    + opencv_yaml("distortion_coefficients", 5, LENS),
    "opencv.json": json.dumps(
        {
            "note": 'the old "camera_matrix": [1, 2, 3]',
            "image_width": 400,
            "image_height": 300,
            "cameraMatrix": opencv_json(3, MATRIX),
            "distCoeffs": opencv_json(1, LENS),
        }
    ),
    "opencv.xml": '<?xml version="1.0"?>\n<opencv_storage><image_width>400</image_width>'
    f"<image_height>300</image_height>{opencv_xml('camera_matrix', MATRIX)}"
    f"{opencv_xml('distortion_coefficients', LENS)}</opencv_storage>",
    "kalibr.yaml": f"cam0:\n  camera_model: pinhole\n  intrinsics: {list(CAMERA)}\n"
    f"  distortion_model: radtan\n  distortion_coeffs: {LENS}\n  resolution: [400, 300]\n",
}


def bounds(command, *flags):
    """Of the points of a flat depth image, which tell the camera that was applied."""
    np.save("flat.npy", np.full(SIZE, 500.0))
    report = command.json("info", "flat.npy", *flags)
    return [report["min"], report["max"]]


@pytest.mark.parametrize("name", FILES)
def test_a_camera_file_gives_its_lens_and_refuses_another_size(command, folder, name):
    (folder / name).write_text(FILES[name])
    pinhole = "--camera", commas(CAMERA)
    raw = bounds(command, "--camera", name, "--raw")
    assert raw == bounds(command, *pinhole, "--distortion", commas(LENS))
    assert raw != bounds(command, "--camera", name) == bounds(command, *pinhole)
    assert "distortion is ignored" in command.run("info", "flat.npy", "--camera", name).stderr
    np.save("other.npy", np.full((300, 424), 500.0))
    assert "is for 400 x 300 pixels" in command.error("info", "other.npy", "--camera", name)
    with pytest.raises(dses.FormatError, match="is for 400 x 300 pixels"):
        dses.find(np.load("other.npy"), top.target(), camera=name)


def test_undistorted_rays_return_to_their_pixels(command, folder):
    lens = [0.4, -0.2, 0.002, 0.001, 0.05, 0.7, -0.1, 0.03]
    depth = np.zeros(SIZE)
    depth[290, 7] = 1
    np.save("one.npy", depth)
    flags = "--camera", commas(CAMERA), "--distortion", commas(lens)
    ray = np.array(command.json("info", "one.npy", *flags)["min"])
    assert cells.distorted(ray, lens) * CAMERA[:2] + CAMERA[2:] == pytest.approx((7, 290), abs=1e-3)


def test_a_rectified_image_has_the_projection_matrix(command, folder):
    (folder / "ros.yaml").write_text(FILES["ros.yaml"])
    depth = top.depth_of(top.world(), EYE, RECTIFIED)
    assert_all_found(
        dses.find(depth, top.target(), camera="ros.yaml", rectified=True, camera_pose=EYE)
    )
    by_file = bounds(command, "--camera", "ros.yaml", "--rectified")
    assert by_file == bounds(command, "--camera", commas(RECTIFIED))


def test_a_matrix_may_be_4_by_4(command, folder):
    matrix = np.eye(4)
    matrix[:3, :3] = np.reshape(MATRIX, (3, 3))
    np.savetxt("k.txt", matrix)
    assert bounds(command, "--camera", "k.txt") == bounds(command, "--camera", commas(CAMERA))
    depth = top.depth_of(top.world(), EYE)
    assert_all_found(dses.find(depth, top.target(), camera=matrix, camera_pose=EYE))


def test_open3d_s_camera_for_another_size_is_refused():
    camera = SimpleNamespace(width=848, height=480, intrinsic_matrix=np.reshape(MATRIX, (3, 3)))
    for call in dses.find, dses.register:
        with pytest.raises(dses.ArgumentError, match="is for 848 x 480 pixels"):
            call(np.full(SIZE, 500.0), top.target(), camera=camera)


def test_a_lens_that_cannot_be_applied_is_refused(command, folder):
    (folder / "fish.yaml").write_text(FILES["kalibr.yaml"].replace("radtan", "equidistant"))
    np.save("flat.npy", np.full(SIZE, 500.0))
    pinhole = "--camera", commas(CAMERA)
    for flags, cause in (
        (("--camera", "fish.yaml", "--raw"), "lens model is 'equidistant'"),
        ((*pinhole, "--distortion", "1,2,3"), "K1,K2,P1,P2"),
        ((*pinhole, "--raw", "--rectified"), "not both"),
        ((*pinhole, "--pitch", 1), "has no --camera"),
        ((*pinhole, "--camera-pose", "fish.yaml"), "fish.yaml"),
    ):
        assert cause in command.error("find", "flat.npy", "part.stl", *flags)
    with pytest.raises(dses.ArgumentError, match="camera pose"):
        dses.find(np.load("flat.npy"), top.target(), camera=CAMERA, camera_pose=2 * EYE)


PITCH = 0.8, 1.3
CORNER = shapes.euler_pose(shift=(450, -480, 70))  # the heights then have both signs


def heights():
    """Each vertex is moved onto the ray of its pixel, so that a pinhole draws parallel rays."""
    size, focal = (280, 620), 1000
    mesh = top.world().moved(np.linalg.inv(CORNER))
    ahead = 1e4 - mesh.points[:, 2:]
    warped = np.hstack([mesh.points[:, :2] / PITCH / focal * ahead, ahead])
    depth = shapes.render(
        shapes.Shape(warped, None, mesh.triangles), np.eye(4), (focal, focal, 0, 0), size
    )
    return 1e4 - depth + np.random.default_rng(2).normal(0, 0.05, size)


def write_grid(path, z):
    x, y = (
        corner + step * np.arange(n) for corner, step, n in zip(CORNER[:2, 3], PITCH, z.shape[::-1])
    )
    rows = np.column_stack([y, np.nan_to_num(z + CORNER[2, 3], nan=-99999.9999)])
    np.savetxt(path, rows, "%.4f", ",", header="Y\\X," + commas(x.round(4)), comments="")


def test_a_height_map_in_each_form(command, folder):
    z = heights()
    z[::7, ::5] = np.nan
    assert np.nanmin(z) < 0 < np.nanmax(z)
    assert_all_found(dses.find(z, top.target(), pitch=PITCH, camera_pose=CORNER))
    np.savetxt("corner.txt", CORNER)
    Image.fromarray(np.float32(-z / 2)).save("map.tif")
    flags = "--pitch", commas(PITCH), "--depth-scale", -2, "--camera-pose", "corner.txt"
    assert_all_found(command.json("find", "map.tif", "part.stl", *flags, "--preview", "p.png"))
    write_grid("map.csv", z)
    assert command.json("info", "map.csv")["points"] == np.isfinite(z).sum()
    assert_all_found(command.json("find", "map.csv", "part.stl"))


def test_a_grid_as_a_spreadsheet_saves_it(folder):
    z = np.where(np.eye(6, 40), np.nan, 1.5)
    write_grid("plain.csv", z)
    text = "Scan 7" + 40 * ";" + "\n" + 40 * ";" + "\n"
    text += (folder / "plain.csv").read_text().replace(",", ";").replace(".", ",")
    (folder / "sheet.csv").write_text(text)
    assert np.array_equal(dses.read("sheet.csv").points, dses.read("plain.csv").points)
    assert len(dses.read("sheet.csv").points) == 234
    (folder / "sheet.csv").write_text(text.replace(";450,8;", ";#N/A;"))
    with pytest.raises(dses.FormatError, match="row of x"):
        dses.read("sheet.csv")


def test_a_narrow_grid_with_a_bad_x_is_not_read_as_a_table(folder):
    (folder / "a.csv").write_text("Y\\X,n/a,1,2,3\n0,5,5,5,5\n1,5,5,5,5\n2,5,5,5,6\n")
    with pytest.raises(dses.FormatError, match="row of x"):
        dses.read("a.csv")
    (folder / "b.txt").write_text("dx/dy 0.1 0.1\n0 5 5\n1 5 5\n2 5 6\n")
    assert len(dses.read("b.txt").points) == 3


def test_a_viewpoint_may_be_very_distant():
    z = heights()
    v, u = np.indices(z.shape)
    points = shapes.transformed(CORNER, np.dstack([u * PITCH[0], v * PITCH[1], z]).reshape(-1, 3))
    shuffled = np.random.default_rng(0).permutation(points)
    assert_all_found(dses.find(shuffled, top.target(), viewpoint=(0, 0, 1e9)))


@pytest.mark.parametrize("holes", ["nan", "piled", "dropped"])
def test_a_cloud_in_the_robot_s_frame_gives_away_its_viewpoint(holes):
    eye = top.camera_pose(0.4, 0.3)
    depth = top.depth_of(top.world(), eye)
    depth[np.random.default_rng(0).random(SIZE) < 0.1] = 0 if holes == "piled" else np.nan
    v, u = np.indices(SIZE)
    own = np.dstack([(u - CX) / FX * depth, (v - CY) / FY * depth, depth])
    points = shapes.transformed(eye, own.reshape(-1, 3)).astype(np.float32)
    points = points[np.isfinite(depth).ravel()] if holes == "dropped" else points.reshape(own.shape)
    found = dses.find(points, top.target(), labels=True)
    assert_all_found(found)
    assert found.labels.shape == points.shape[:-1]


def test_unit_converts_the_model_and_every_length(command, folder):
    dses.Target(
        top.cloud(shapes.Shape(top.part().points / 25.4, None, top.part().triangles)), unit="in"
    ).save("inch.dses")
    depth = top.depth_of(top.world(), EYE)
    np.save("metres.npy", depth / 1000)
    flags = "--camera", commas(CAMERA), "--camera-pose", "eye.txt", "--source-unit", "m"
    printed = command.json("find", "metres.npy", "inch.dses", *flags, "--unit", "mm")
    assert_all_found(printed)
    assert printed["target_unit"] == "mm"
    assert_all_found(dses.find(depth, "inch.dses", camera=CAMERA, camera_pose=EYE, unit="mm"))
    highest = top.part().points.max(axis=0)
    assert command.json("info", "inch.dses", "--unit", "mm")["max"] == pytest.approx(highest)
    assert dses.read("inch.dses", unit="cm").points.max(axis=0) == pytest.approx(highest / 10)
