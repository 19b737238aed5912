// Under a prior, `register` reads only the part of a depth image that can reach the target.
#ifndef DSES_API_FRAME_WINDOW_H
#define DSES_API_FRAME_WINDOW_H

#include "search/job.h"

struct frame_window {
    dses_scene scene; // those pixels, no more finely than the target needs
    // Estimates for the whole frame:
    struct thinning thinning;
    struct ball ball; // in the sensor's coordinates and unit
};

// Returns false if the whole frame must be read. The scene and the parameters have been checked.
bool ds_frame_window(const dses_scene *scene, const dses_params *params, struct model *target,
                     const struct runtime *runtime, struct frame_window *window);

#endif
