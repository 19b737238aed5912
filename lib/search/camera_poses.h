// Corrects the camera poses of several views, by what they see in common.
#ifndef DSES_SEARCH_CAMERA_POSES_H
#define DSES_SEARCH_CAMERA_POSES_H

#include "search/image.h"

struct disagreement {
    double distance;  // the most that a correction moved a view's parts, in the models' unit; or 0
    size_t reference; // the view that the others were fitted to
    size_t left_out, first_left_out; // how many views contradict those before them, and the first
    size_t unchecked;                // the first view with parts that overlaps none before it; or 0
};

// Each view has been searched. Sets their scenes' poses and pose errors, and marks those that are
// left out.
struct disagreement ds_fit_camera_poses(struct image_search *images, size_t count);

#endif
