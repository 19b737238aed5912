// Keeps the answer of a registration near its prior, wherever the points leave a choice.
#ifndef DSES_SEARCH_STEADY_H
#define DSES_SEARCH_STEADY_H

#include "match/loss.h"
#include "search/finding.h"

// Of the poses that differ from `pose` by a symmetry or along a free direction, returns the one
// that is nearest to the middle of the region.
struct pose ds_nearest_to_prior(const struct job *job, const struct finding *finding,
                                const struct verdict *verdict, const struct scoring *scoring,
                                struct pose pose);

#endif
