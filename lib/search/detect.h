// The search of a depth image: it proposes candidates, and lets the best claim their pixels.
#ifndef DSES_SEARCH_DETECT_H
#define DSES_SEARCH_DETECT_H

#include "engine/choice.h"
#include "judge/instance.h"

struct detect_request {
    struct engine_choice *engines;
    struct model *const *models;
    const struct matcher *matchers; // of each model
    size_t model_count;
    size_t count;    // of each model, however weak; or 0 for those that score well
    size_t capacity; // of all
    int32_t effort;
    const struct pose_prior *prior;
    // Poses of the first model that replace the search, as under a prior.
    const struct pose32 *seeds;
    size_t seed_count;
};

struct detections {
    struct detection *items; // in scratch memory, in the order of their claims
    size_t count;
};

// Returns false if the engine failed.
bool ds_detect(const struct detect_request *request, struct detections *detections);

#endif
