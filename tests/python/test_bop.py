"""The benchmarks read a folder in BOP's layout as its toolkit does."""

import json

import bop
import numpy as np
import tifffile
import trimesh


def test_evaluation_models_tiff_depth_and_files_by_sensor(tmp_path):
    for name, side in (("models", 10), ("models_eval", 12)):
        (tmp_path / name).mkdir()
        trimesh.creation.box([side] * 3).export(tmp_path / name / "obj_000001.ply")
        (tmp_path / name / "models_info.json").write_text(json.dumps({1: {"diameter": side}}))
    scene = tmp_path / "test/000002"
    (scene / "depth_laser").mkdir(parents=True)
    tifffile.imwrite(scene / "depth_laser/000003.tif", np.full((4, 5), 700.25, np.float32))
    for sensor, focal in (("colour", 1), ("laser", 600)):
        camera = {3: {"cam_K": [focal, 0, 2, 0, focal, 1.5, 0, 0, 1], "depth_scale": 0.5}}
        (scene / f"scene_camera_{sensor}.json").write_text(json.dumps(camera))
    truth = {"obj_id": 1, "cam_R_m2c": [1, 0, 0, 0, 1, 0, 0, 0, 1], "cam_t_m2c": [0, 0, 355]}
    (scene / "scene_gt_laser.json").write_text(json.dumps({3: [truth]}))
    (frame,) = bop.read(tmp_path)
    assert (frame.scene, frame.image, frame.camera) == (2, 3, (600, 600, 2, 1.5))
    assert frame.points[..., 2].max() == 350.125 and len(frame.instances) == 1
    model = frame.models[1]
    assert (model.diameter, model.hull.max(), model.mesh.points.max()) == (12, 6, 5)
