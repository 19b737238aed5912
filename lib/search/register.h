// A registration, from two loaded clouds to a filled result.
#ifndef DSES_SEARCH_REGISTER_H
#define DSES_SEARCH_REGISTER_H

#include "search/job.h"

struct request {
    const struct runtime *runtime;
    struct engine_choice *engines;
    const dses_params *params; // checked
    struct pose initial;
    struct model *source; // loaded with the initial rotation and the target's unit
    struct model *target;
    const dses_scene *scene; // NULL, or what the source's points were taken from
    struct thinning thinning;
};

// Converts a request to the library's coordinates. Returns false after recording a failure.
bool ds_open_job(const struct request *request, size_t pose_count, struct job *job);

// Fills all of `result` but the time and the engine. Its `poses` and `pose_losses` have
// room for `pose_capacity` > 0 poses. Returns false after recording a failure.
bool ds_register(const struct request *request, dses_result *result);

#endif
