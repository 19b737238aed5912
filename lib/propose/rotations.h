// Candidates from symmetry: the model's own, and that of the part which the scan shows.
#ifndef DSES_PROPOSE_ROTATIONS_H
#define DSES_PROPOSE_ROTATIONS_H

#include "match/grid.h"

// `pose`, followed by each motion that takes the model onto itself, or nearly.
struct candidates ds_symmetric_poses(const struct problem *problem, const struct grids *grids,
                                     const struct pose *pose);

// `pose`, with the scan rotated about each of its own principal axes, in steps of 30 degrees.
struct candidates ds_rotated_poses(const struct problem *problem, const struct pose *pose);

#endif
