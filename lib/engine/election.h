// Runs the rotations, vote and sort stages of an engine over a whole ballot.
#ifndef DSES_ENGINE_ELECTION_H
#define DSES_ENGINE_ELECTION_H

#include "engine/engine.h"

struct election {
    struct engine *engine;
    const struct ballot *ballot;
    double keep;        // the share of the best count that a candidate needs
    uint32_t min_count; // and the count
    double progress_from, progress_to;
    uint64_t next_rotation;
    struct standings standings;
};

// Votes on the next batch, and sorts. Returns false if the engine failed.
bool ds_election_step(struct election *election);

// Whether rotations are left, and time for them.
bool ds_election_open(struct election *election);

// Begins the engine and votes to the end, leaving the best candidates on its shortlist.
bool ds_election_run(struct election *election);

#endif
