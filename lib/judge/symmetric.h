// Whether two poses differ only by a symmetry of the model, so that either is right.
#ifndef DSES_JUDGE_SYMMETRIC_H
#define DSES_JUDGE_SYMMETRIC_H

#include "match/hypothesis.h"

// A sparse cloud does not show enough of its shape to tell.
bool ds_shows_symmetry(const struct problem *problem);

// Makes `other` differ from the leader by an exact symmetry, if one is near. The whole model holds
// that motion in directions that a scan of one side may leave loose.
struct pose ds_snap_to_symmetry(const struct problem *problem, const struct hypothesis *leader,
                                const struct pose *other);

// To within the leader's noise.
bool ds_differ_by_symmetry(const struct problem *problem, const struct hypothesis *leader,
                           const struct pose *other);

#endif
