// The coarse half of the cascade: the occupancy vote over all rotations, then successive halving.
#ifndef DSES_SEARCH_PROPOSE_H
#define DSES_SEARCH_PROPOSE_H

#include "search/halving.h"

// How finely to search.
struct level {
    uint32_t rotations; // over all orientations; a bounded region gets the same spacing
    double cell;        // in scales
    uint32_t voters, candidates;
    double keep;      // of the best count that a candidate needs
    double min_share; // of the voters that a candidate needs
    double margin;    // how far outside the model's box the probe's centre may lie, in scales
    size_t sample;    // points in the probe
    size_t finalists;
    struct rotation_set listed; // if not empty, tried in place of `rotations`
};

struct proposal {
    struct guesses guesses;  // distinct, best first; may be empty
    const struct rung *rung; // the one that was used, if it covers the whole model
    int32_t step;
    double cpu_seconds; // an estimate of the vote's cost
    double progress;    // the fraction reported when it was done
};

// Progress runs between the two fractions. Returns false if the engine failed.
bool ds_propose(const struct side *side, const struct level *level, const double progress[2],
                struct proposal *proposal);

// Tries a few rotations on cells that are fine enough to part the faces of a thin wall. Proposes
// nothing for a model that is too sparse or too large for such cells.
bool ds_propose_closer(const struct side *side, struct rotation_set rotations, double progress,
                       struct proposal *proposal);

#endif
