// How much of an overlap is more than a bare corner.
#ifndef DSES_JUDGE_NONPLANAR_H
#define DSES_JUDGE_NONPLANAR_H

#include "match/overlap.h"

// The share of the source's surfels that a pose puts on the target, and that lie off the four
// planes which hold most of those. Two walls, a floor and a ceiling fix a pose, but every corner
// has them, and in several rotations. Only the other points are evidence for the pose.
double ds_nonplanar_share(const struct overlap *overlap, const struct pose32 *pose);

#endif
