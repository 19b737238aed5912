// Runs the rotations, vote and sort stages of an engine over a whole vote.
#ifndef DSES_ENGINE_VOTING_H
#define DSES_ENGINE_VOTING_H

#include "engine/engine.h"

struct voting {
    struct engine *engine;
    const struct vote_input *input;
    double keep;        // the share of the best count that a candidate needs
    uint32_t min_count; // and the count
    double progress_from, progress_to;
    uint64_t next_rotation;
    struct top_k top_k;
};

// Votes on the next batch, and sorts. Returns false if the engine failed.
bool ds_voting_step(struct voting *voting);

// Whether rotations are left, and time for them.
bool ds_voting_has_more(struct voting *voting);

// Begins the engine and votes to the end, leaving the best candidates on its shortlist.
bool ds_voting_run(struct voting *voting);

#endif
