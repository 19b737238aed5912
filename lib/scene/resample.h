// Turns an image with lens distortion, or a height map, into a pinhole camera's depth image.
#ifndef DSES_SCENE_RESAMPLE_H
#define DSES_SCENE_RESAMPLE_H

#include "engine/engine.h"
#include "geometry/pose.h"
#include "scene/input.h"

// Leaves `image` and `to_sensor` alone if the scene is a pinhole camera's already. Otherwise the
// new image, with its mask and its picture, lives in scratch memory, and `to_sensor` leads from its
// camera, in the models' unit. Returns false after recording why the scene is unusable.
bool ds_resample(const struct scene_input *input, const struct runtime *runtime, dses_scene *image,
                 struct pose *to_sensor);

#endif
