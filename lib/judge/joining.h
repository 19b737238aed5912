// The chance that a pose joins two scans rightly.
#ifndef DSES_JUDGE_JOINING_H
#define DSES_JUDGE_JOINING_H

#include "match/overlap.h"

// As a gap. Warped scans leave a right pose this loose, so a nearer one is the same pose.
#define OTHER_ANSWER (1.5 * DISTINCT)

// What that chance is computed from.
enum joining_feature {
    JOINING_BIAS,
    JOINING_DETAIL,
    JOINING_NEAR_MISSES,
    JOINING_FREE_SPACE,
    JOINING_LEAD,
    JOINING_NONPLANAR,
    JOINING_FEATURES
};

struct joining {
    double match, share; // see struct trust
    double fit;          // from 0 to 1: how much agrees, less what contradicts
    bool tied;           // with another candidate
    bool repeats;        // that one has less overlap, and no more contradiction
};

// Whether it violates hardly any free space, and its overlap is more than a bare corner.
bool ds_overlap_is_sound(const struct overlap *overlap, const struct candidate *candidate);

// Of the first candidate. They are distinct, best first, and were scored on so many points.
struct joining ds_joining(const struct overlap *overlap, struct candidates candidates,
                          uint32_t points);

#endif
