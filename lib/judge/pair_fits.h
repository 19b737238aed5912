// What a point-by-point fit of two scans says against its pose.
#ifndef DSES_JUDGE_PAIR_FITS_H
#define DSES_JUDGE_PAIR_FITS_H

#include "match/overlap.h"
#include "match/scan_pair.h"

// Each is 1 or more, and divides the odds of the pose: for the points in conflict, and for the
// residuals that noise does not explain.
double ds_contradiction(const struct pair_fit *fit, double cell);
double ds_inexactness(const struct pair_fit *fit);

// Whether the first of some distinct fits holds every direction, and no other may be as right.
bool ds_is_only_fit(const struct overlap *overlap, const struct pair_fit *fits, size_t count);

#endif
