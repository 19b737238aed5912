// The chance that a pose joins two scans rightly.
#ifndef DSES_JUDGE_JOINING_H
#define DSES_JUDGE_JOINING_H

#include "match/overlap.h"

// What that chance is computed from.
enum joining_feature {
    JOINING_BIAS,
    JOINING_DETAIL,
    JOINING_ASTRAY,
    JOINING_TRESPASS,
    JOINING_LEAD,
    JOINING_RELIEF,
    JOINING_FEATURES
};

struct joining {
    double chance;
    double fit;    // from 0 to 1: how much agrees, less what contradicts
    bool tied;     // with another joint
    bool repeats;  // that one has less overlap, and no more contradiction
    bool decisive; // it has no rival, and is more than a bare corner
};

// Whether hardly any of it trespasses, and it is more than a bare corner.
bool ds_joint_is_sound(const struct overlap *overlap, const struct joint *joint);

// Of the first joint. They are distinct, and best first.
struct joining ds_joining(const struct overlap *overlap, const struct joint *joints, size_t count);

#endif
