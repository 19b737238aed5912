"""Frames and intrinsics of pyrealsense2, from its software device."""

import correct_gripper as arm
import numpy as np
import pyrealsense2 as rs
import pytest

import dses
from dses._scene import describe_view

TRUTH = arm.pose_of((-2, 0.3, 0.2), (-20, 10, 650))


def intrinsics(model=rs.distortion.brown_conrady, coefficients=(0,) * 5):
    made = rs.intrinsics()
    made.height, made.width = arm.SIZE
    made.fx, made.fy, made.ppx, made.ppy = arm.CAMERA
    made.model, made.coeffs = model, list(coefficients)
    return made


@pytest.fixture
def frame():
    """Its values are quarters of a millimetre."""
    device, stream, queue = rs.software_device(), rs.video_stream(), rs.frame_queue(2)
    sensor = device.add_sensor("Depth")
    stream.type, stream.fmt, stream.fps, stream.bpp = rs.stream.depth, rs.format.z16, 30, 2
    (stream.height, stream.width), stream.intrinsics = arm.SIZE, intrinsics()
    profile = sensor.add_video_stream(stream)
    sensor.open(profile)
    sensor.start(queue)
    made = rs.software_video_frame()
    made.bpp, made.stride, made.depth_units = 2, 2 * arm.SIZE[1], 0.00025
    made.pixels = np.rint(4 * arm.depth_image(TRUTH, np.random.default_rng(0))).astype(np.uint16)
    made.profile = profile.as_video_stream_profile()
    sensor.on_video_frame(made)
    yield queue.wait_for_frame()
    sensor.stop()
    sensor.close()


def test_a_frame_brings_its_camera_and_its_unit(frame):
    (instance,) = dses.find(frame, dses.Target(arm.gripper_mesh(), unit="mm"), unit="m")
    assert instance.model_to_scene[:3, 3] == pytest.approx(TRUTH[:3, 3] / 1000, abs=0.0005)
    other = intrinsics()
    other.width = 848
    with pytest.raises(dses.FormatError, match="is for 848 x 480"):
        dses.find(frame, arm.gripper_mesh(), camera=other)


@pytest.mark.parametrize(
    "model", [rs.distortion.brown_conrady, rs.distortion.inverse_brown_conrady]
)
def test_its_lens_gives_the_points_that_its_own_library_gives(model):
    camera, depth = intrinsics(model, (-0.056, 0.065, -0.0006, 0.0007, -0.021)), np.zeros(arm.SIZE)
    depth[20, 610] = 1000
    (point,) = describe_view(dses.View(depth, camera), color=False).points()
    assert point == pytest.approx(
        rs.rs2_deproject_pixel_to_point(camera, [610, 20], 1000), abs=0.05
    )
