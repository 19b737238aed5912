// Ranks a vote's finalists by the exact likelihood, and lets the leader's alternatives compete.
#ifndef DSES_SEARCH_LOCAL_SEARCH_H
#define DSES_SEARCH_LOCAL_SEARCH_H

#include "search/job.h"

// How far to look for a better pose. Each includes those before it.
enum scope {
    NEARBY,  // there is a prior
    TILED,   // the model is too large for one grid
    PARTIAL, // much of the scan may be off the model
    WHOLE,   // all of it should be on
};

// There is at least one finalist or seed. Both are in the problem's coordinates.
struct local_request {
    const struct job *job;
    struct problem *problem; // its offset may change
    enum scope scope;
    const struct grids *grids;   // of the whole model, from PARTIAL up
    struct candidates finalists; // best first
    const struct pose *seeds;
    size_t seed_count;
};

// It may record a failure of the engine.
struct ranking *ds_local_search(const struct local_request *request);

#endif
