// The instances of several models in one scene.
#ifndef DSES_SEARCH_FIND_H
#define DSES_SEARCH_FIND_H

#include "search/instances.h"

// What may explain an empty list.
struct scene_facts {
    double model_pixels; // across the largest model, at the scene's typical depth
    double frame_pixels; // along the frame's longer side
    double hidden_share; // of a cloud's points, from its viewpoint
    double behind_share; // see struct remainder
    bool misaligned;     // the colour picture does not line up with the depth
};

struct found {
    struct instances instances;
    double unexplained_area;
    struct scene_facts facts;
    double prepare_ms;
    int32_t stopped;
};

// Returns false after recording a failure.
bool ds_find(const struct image_request *request, struct found *found);

#endif
