// How well a pose joins two scans. Neither holds all of the other, so a point that lies past the
// other's rim, or behind it, counts for nothing. One that contradicts it counts against the pose.
#ifndef DSES_MATCH_OVERLAP_H
#define DSES_MATCH_OVERLAP_H

#include "match/problem.h"
#include "model/oriented.h"

// Its poses take the source to the target.
struct overlap {
    const struct runtime *runtime;
    const struct region *region;
    struct oriented_scan scans[2]; // the source, then the target
    double cell;
    bool sighted; // both viewpoints are known; one alone is of no use
};

// In scratch memory. Both models are clouds.
struct overlap ds_overlap_open(struct model *source, struct model *target,
                               const struct priors *priors, const struct runtime *runtime);

// Steps of ICP on each scan's points in turn, then the counts. Cuts are in cells.
struct overlap_look {
    uint32_t points, steps;
    float first_cut, last_cut;
    uint32_t tallied; // points
};

// What a pose's score is weighed from.
enum overlap_term { OF_BIAS, OF_DETAIL, OF_SNUGNESS, OF_ASTRAY, OF_TRESPASS, OVERLAP_TERMS };

struct joint {
    struct pose32 pose;
    float tallies[OVERLAP_TALLIES]; // the mean of both scans'
    float terms[OVERLAP_TERMS];
    float score; // in nats
};

// Moves the joints' poses, within the region, and sets the rest. Those that a stop leaves out score
// minus infinity.
void ds_overlap_look(const struct overlap *overlap, struct overlap_look look, struct joint *joints,
                     size_t count);

#endif
