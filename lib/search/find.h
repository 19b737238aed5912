// The instances of several models in one or more views of a scene.
#ifndef DSES_SEARCH_FIND_H
#define DSES_SEARCH_FIND_H

#include "judge/stacking.h"
#include "search/camera_poses.h"
#include "search/instances.h"

// What may explain an empty list.
struct scene_facts {
    double model_pixels; // across the largest model, at the scene's typical depth
    double frame_pixels; // along the frame's longer side
    double hidden_share; // of a cloud's points, from its viewpoint
    double behind_share; // see struct remainder
    bool misaligned;     // the colour picture does not line up with the depth
};

struct find_request {
    struct image_request image; // but for its scene
    const dses_scene *views;    // checked
    size_t view_count;
    bool wants_labels;
};

// Its arrays are in scratch memory.
struct found {
    struct instances instances;
    struct covering *coverings; // for each instance
    const uint16_t *labels;     // see dses_find_result; or NULL
    struct disagreement disagreement;
    double unexplained_area;
    struct scene_facts facts; // of the first view
    double prepare_ms;
    int32_t stopped;
};

// Returns false after recording a failure.
bool ds_find(const struct find_request *request, struct found *found);

size_t ds_label_count(const struct find_request *request);

// If there are several views, starts the message of a failure with that view's number.
void ds_blame_view(size_t view, size_t view_count, struct failure *failure);

#endif
