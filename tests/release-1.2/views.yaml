views:
  - depth: ../release-1.1/depth.png
    camera: {cam_K: [240, 0, 79.5, 0, 240, 47.5, 0, 0, 1]}
    depth_scale: 0.0001
    camera_pose: [[0, -1, 0, 0.5], [1, 0, 0, 0], [0, 0, 1, 0.25], [0, 0, 0, 1]]
