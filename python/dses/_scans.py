"""Takes what `inspect` and `merge` accept as a scan to a cloud."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np

from ._cloud import Cloud
from ._files import file_name
from ._foreign import unwrap
from ._scene import View, check_cloud_options, describe_view, is_image, is_image_file


def view_of(scan: Any, shared: View) -> View:
    """A `View` stands as it is. Of `shared`, images take the camera, and clouds the viewpoint."""
    if isinstance(scan, View):
        return scan
    name = (file_name(scan) or "").lower()
    may_be_image = is_image_file(scan) or name.endswith((".npy", ".csv")) or is_image(scan)
    as_image = View(scan).is_image or (
        shared.is_image and (may_be_image or hasattr(scan, "encoding"))
    )
    if as_image:
        return dataclasses.replace(shared, depth=scan, viewpoint=None)
    return View(scan, viewpoint=shared.viewpoint)


def cloud_of(view: View, name: str) -> Cloud:
    """With its viewpoint if that is known, and in the world if it has a camera pose."""
    if not view.is_image and view.camera_pose is None and view.mask is None:
        check_cloud_options(view)
        cloud = unwrap(view.depth, name, with_colors=True)
        eye = cloud.viewpoint if view.viewpoint is None else view.viewpoint
        return dataclasses.replace(cloud, viewpoint=eye)
    described = describe_view(view, color=False)
    points, eye = described.points(), described.viewpoint()
    if view.camera_pose is not None:
        pose = described.kept[-1]
        points, eye = (np.matmul(p, pose[:3, :3].T) + pose[:3, 3] for p in (points, eye))
    return Cloud(points, unit=described.unit, viewpoint=eye)
