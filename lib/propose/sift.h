// Successive halving of placements.
#ifndef DSES_PROPOSE_SIFT_H
#define DSES_PROPOSE_SIFT_H

#include "measure/sight.h"

// Refines ever fewer of the vote's placements on ever more points, down to `finalists`.
void ds_sift(const struct sight *sight, struct placements *placements, size_t finalists);

// Refines placements that are nearly right to the end, and keeps the distinct ones, best first.
void ds_sift_closely(const struct sight *sight, struct placements *placements);

#endif
