// Finding the copies of several models in one scene.
#ifndef DSES_METHOD_FIND_H
#define DSES_METHOD_FIND_H

#include "engine/choice.h"
#include "judge/sighting.h"

struct find_request {
    const struct runtime *runtime;
    struct engine_choice *engines;
    const dses_scene *scene;        // checked
    const dses_find_params *params; // likewise
    struct model *const *models;
    size_t model_count;
    size_t capacity;
};

struct copy {
    size_t model;
    struct pose model_to_scene;
    struct sighting sighting;
};

struct copies {
    struct copy *items; // in scratch memory, the most confident first
    size_t count;
    double prepare_ms;
    int32_t stopped;
};

// Returns false after recording a failure.
bool ds_find(const struct find_request *request, struct copies *copies);

// Sets the chance that a copy of the request's one model is at a pose; a half, if the watch stops
// first. Returns false after recording a failure.
bool ds_find_at(const struct find_request *request, const struct pose *model_to_scene,
                double *match);

#endif
