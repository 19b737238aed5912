// Picks among many exact proposals, by the few points that can tell them apart.
#ifndef DSES_PROPOSE_SCREEN_H
#define DSES_PROPOSE_SCREEN_H

#include "match/grid.h"
#include "match/hypothesis.h"

// Sets each loss to the mean cost of `points`, at the noise of `like`, and keeps the best distinct
// candidates. `slack` is how far from its best pose a candidate may have put the points.
void ds_screen(const struct problem *problem, const struct hypothesis *like,
               const struct batch *points, double slack, size_t keep,
               struct candidates *candidates);

#endif
