// Draws a cloud into the depth image that its sensor would have given; and its colours, if it has
// any, into a picture.
#ifndef DSES_SCENE_REPROJECT_H
#define DSES_SCENE_REPROJECT_H

#include "engine/engine.h"
#include "geometry/pose.h"
#include "scene/input.h"

// The image lives in scratch memory, and is in the scene's own unit. `to_sensor` leads from its
// camera to the cloud's coordinates, in the models' unit. `hidden_share` is that of the points
// which lie behind others. Returns false after recording why the cloud is unusable.
bool ds_reproject(const struct scene_input *input, const struct runtime *runtime, dses_scene *image,
                  struct pose *to_sensor, double *hidden_share);

#endif
