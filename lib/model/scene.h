// What a sensor saw, as a map of smooth depths and normals.
#ifndef DSES_MODEL_SCENE_H
#define DSES_MODEL_SCENE_H

#include "engine/engine.h"
#include "engine/sight.h"
#include "model/scene_input.h"

struct scene {
    struct depth_map map; // in the largest diameter
    double unit;          // that diameter
    float resolution;     // what the sensor can tell apart across its image, in the map's pixels
    struct pose to_scene; // from the camera's coordinates, in the models' unit
    struct window sought; // holds every pixel of the map that is not taken at the start
};

// Reads as much of the scene as models of these sizes need, as finely as they need. Returns false
// after recording why it is unusable.
bool ds_scene_load(struct scene *scene, const struct scene_input *input,
                   const struct runtime *runtime);

#endif
