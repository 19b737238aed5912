// What a parsed camera file means: BOP's, Open3D's, ROS's, OpenCV's and Kalibr's keys.
#ifndef DSES_IO_CALIBRATION_H
#define DSES_IO_CALIBRATION_H

#include <dses/io.h>

#include "io/document.h"

struct camera_request {
    const char *image_name; // picks the entry of a file that has one for each image; or NULL
    int32_t lens;           // a DSES_LENS_ value
    dses_scene *scene;      // in: its size, or zeros; out: its camera, distortion and depth scale
};

// Reads the camera that is described in or under a node. Returns false if there is none.
bool ds_take_camera(struct reader *r, const struct node *root,
                    const struct camera_request *request);

// From fx, fy, cx and cy, or from a matrix.
void ds_take_pinhole(struct reader *r, struct number_list numbers, double camera[4]);

#endif
