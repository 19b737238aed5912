// Candidates along the directions in which ICP stalls, such as round a shaft or along a bar.
#ifndef DSES_PROPOSE_SWEEP_H
#define DSES_PROPOSE_SWEEP_H

#include "match/grid.h"
#include "match/hessian.h"

enum {
    SWEEP_STEPS = 60, // each way: a rotation is sampled every 3 degrees
    SWEEP_POSES = 2 * SWEEP_STEPS + 1,
};

struct sweep {
    struct candidates candidates;
    double stride; // how far the points move from one candidate to the next
};

// Evenly spaced poses along one eigenvector of the Hessian at `pose`, both ways.
struct sweep ds_sweep(const struct problem *problem, const struct pose *pose,
                      const struct eigenvectors *eigen, int index);

// Random poses nearby. Each eigenvector moves the scan across the surface by up to `across`, in
// radii.
struct candidates ds_perturb(const struct problem *problem, const struct pose *pose,
                             const struct eigenvectors *eigen, double across, size_t count);

#endif
