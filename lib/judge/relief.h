// How much of an overlap is more than a bare corner.
#ifndef DSES_JUDGE_RELIEF_H
#define DSES_JUDGE_RELIEF_H

#include "match/overlap.h"

// The share of the source's surfels that a pose puts on the target, and that lie off the four
// planes which hold most of those. Two walls, a floor and a ceiling fix a pose, but any corner has
// them, and more than one way round: only what is left over bears it out.
double ds_relief(const struct overlap *overlap, const struct pose32 *pose);

#endif
