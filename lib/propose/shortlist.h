// Ranks many exact candidates on the few points that discriminate between them.
#ifndef DSES_PROPOSE_SHORTLIST_H
#define DSES_PROPOSE_SHORTLIST_H

#include "match/grid.h"
#include "match/hypothesis.h"

// Scores each by the mean cost of `points`, at the noise of `like`, and keeps the best distinct
// ones. `slack` is how far from its best pose a candidate may have put the points.
void ds_shortlist(const struct problem *problem, const struct hypothesis *like,
                  const struct batch *points, double slack, size_t keep,
                  struct candidates *candidates);

#endif
