// The vote of point pair features, for two scans that overlap in part.
#ifndef DSES_PROPOSE_POINT_PAIRS_H
#define DSES_PROPOSE_POINT_PAIRS_H

#include "match/overlap.h"

enum { PICKS_PER_PART = 3 };

struct pair_level {
    size_t parts;  // of the source, that vote on their own
    size_t points; // of each scan, that make pairs
};

// Adds up to PICKS_PER_PART candidates for each part. A score is a count of votes.
void ds_vote_point_pairs(const struct overlap *overlap, struct pair_level level,
                         struct candidates *candidates);

#endif
