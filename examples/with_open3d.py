"""Registers an Open3D point cloud on an Open3D mesh: python with_open3d.py SCAN MODEL"""

import sys
from pathlib import Path

import open3d as o3d

import dses

scan = o3d.io.read_point_cloud(Path(sys.argv[1]))
model = o3d.io.read_triangle_mesh(Path(sys.argv[2]))

result = dses.register(scan, model)
print(result.explanation)
print(result.transform)

scan.transform(result.transform)  # now in the model's coordinates
sys.exit(result.verdict == "no_match")
