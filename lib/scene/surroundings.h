// The part of a frame that shows the surroundings of some known places.
#ifndef DSES_SCENE_SURROUNDINGS_H
#define DSES_SCENE_SURROUNDINGS_H

#include "engine/depth_map.h"
#include "geometry/pose.h"
#include "scene/input.h"

struct surroundings {
    struct window window; // never empty
    int32_t step;         // between the pixels that are needed
    double depth;         // of the farthest place, in the models' unit
};

// Of `input->around`, in a pinhole image of which only the size and the camera are read.
struct surroundings ds_surroundings(const struct scene_input *input, const dses_scene *image,
                                    const struct pose *camera_to_scene);

// Changes an image's size and camera to those of every `step`th pixel of a window.
void ds_crop_camera(dses_scene *image, struct window window, int32_t step);

#endif
