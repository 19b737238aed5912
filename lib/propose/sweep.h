// Proposals along the directions in which refinement stalls: round a shaft, along a bar, and to the
// one spot where the shared points of two sparse clouds line up.
#ifndef DSES_PROPOSE_SWEEP_H
#define DSES_PROPOSE_SWEEP_H

#include "match/grid.h"
#include "match/hessian.h"

struct sweep {
    struct candidates candidates;
    double stride; // how far the points move from one to the next
};

// Stops along one of the modes of `pose`, both ways.
struct sweep ds_sweep(const struct problem *problem, const struct pose *pose,
                      const struct eigenvectors *eigen, int mode);

// The poses around some others that bring most points close to the model's own, best first. The
// modes are those of the first.
struct candidates ds_seek_copies(const struct problem *problem, const struct pose *poses,
                                 size_t count, const struct eigenvectors *eigen);

// Random poses nearby, which each mode moves across the surface by up to `across`, in radii.
struct candidates ds_shake(const struct problem *problem, const struct pose *pose,
                           const struct eigenvectors *eigen, double across, size_t count);

#endif
