"""Open3D's textured meshes, of both kinds, keep their textures. packaging.sh runs this."""

from pathlib import Path

import numpy as np
import open3d as o3d

import dses

image = np.zeros((8, 8, 3), np.uint8)
image[:4] = 255, 0, 0  # its top half
o3d.io.write_image("halves.png", o3d.geometry.Image(image))
Path("halves.mtl").write_text("newmtl a\nmap_Kd halves.png\n")
Path("halves.obj").write_text(
    "mtllib halves.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0.1 0.7\nvt 0.9 0.7\nvt 0.1 0.9\n"
    "usemtl a\nf 1/1 2/2 3/3\n"
)
for read in str, o3d.io.read_triangle_mesh, o3d.t.io.read_triangle_mesh:
    mesh = read("halves.obj")
    model = dses.Target(mesh)._model
    u, v = model.uvs[0].mean(axis=0)
    texel = model.textures[model.texture_indices[0]][int(8 * (1 - v)), int(8 * u)]
    assert tuple(texel) == (255, 0, 0), (mesh, texel)
