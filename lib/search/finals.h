// The fine half of the cascade: refines the finalists, ranks them, and finds the runner-up.
#ifndef DSES_SEARCH_FINALS_H
#define DSES_SEARCH_FINALS_H

#include "search/propose.h"
#include "search/slack.h"

struct finals {
    const struct side *side;
    struct fit *fits; // best first; never empty
    size_t count;
    bool twins_elude;        // twins might decide among its poses, but none has locked onto them
    bool face_in_doubt;      // the best lies on a thin wall, and leaves points unexplained
    struct slack slack;      // of the best
    const struct fit *rival; // the best distinct fit that is not clearly worse, or NULL
};

// `seeds` are poses of the job that compete with the proposal's. There is at least one of either.
// Returns false if the engine failed.
bool ds_finals(const struct side *side, const struct proposal *proposal, const struct pose *seeds,
               size_t seed_count, struct finals *finals);

// Puts a fit that was chosen by other means first, and judges the rest against it.
void ds_finals_impose(struct finals *finals, struct fit winner);

#endif
