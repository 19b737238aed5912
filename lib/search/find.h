// Finding the instances of several models in one scene.
#ifndef DSES_SEARCH_FIND_H
#define DSES_SEARCH_FIND_H

#include "engine/choice.h"
#include "judge/instance.h"

struct find_request {
    const struct runtime *runtime;
    struct engine_choice *engines;
    const dses_scene *scene;        // checked
    const dses_find_params *params; // likewise
    struct model *const *models;
    size_t model_count;
    size_t capacity;
    double rescaling; // the scene is multiplied by this too, to try other units
    struct pose_prior prior;
    // Poses of the one model in the scene. If there are any, they replace the search.
    const struct pose *seeds;
    size_t seed_count;
};

// What may explain an empty list.
struct scene_facts {
    double model_pixels; // across the largest model, at the scene's typical depth
    double frame_pixels; // along the frame's longer side
    double hidden_share; // of a cloud's points, from its viewpoint
    double behind_share; // see struct remainder
};

struct found {
    struct instance *instances; // in scratch memory, the most confident first
    size_t count;
    double unexplained_area;
    struct scene_facts facts;
    double prepare_ms;
    int32_t stopped;
};

// Returns false after recording a failure.
bool ds_find(const struct find_request *request, struct found *found);

#endif
