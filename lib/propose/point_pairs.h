// The vote of point pair features, for two scans that overlap in part.
#ifndef DSES_PROPOSE_POINT_PAIRS_H
#define DSES_PROPOSE_POINT_PAIRS_H

#include "match/overlap.h"

enum { PICKS_PER_PART = 3 };

struct pair_level {
    size_t parts;  // of the source, that vote on their own
    size_t points; // of each scan, that make pairs
};

// The target's pairs, by their keys. An entry is an anchor, above the bits of an azimuth.
struct pair_table {
    const struct oriented_point *anchors;
    size_t anchor_count;
    uint32_t *starts; // of each key's entries, and then their end
    uint16_t *rivals;
};

// Leaves its working memory in the scratch arena. After a stop it lacks entries.
struct pair_table ds_pair_table(const struct oriented_scan *target, size_t points,
                                struct arena *keep, const struct runtime *runtime);

// The same as a part of the overlap's target; or NULL if that keeps none.
const struct pair_table *ds_kept_pair_table(struct model *target, const struct overlap *overlap,
                                            size_t points);

// Adds up to PICKS_PER_PART candidates for each part. A score is a count of votes. `table` is NULL,
// or the target's for no more points than the level has.
void ds_vote_point_pairs(const struct overlap *overlap, const struct pair_table *table,
                         struct pair_level level, struct candidates *candidates);

#endif
