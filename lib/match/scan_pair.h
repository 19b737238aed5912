// Fits two scans to each other on their own points, by ICP with the symmetric objective of
// Rusinkiewicz (2019), which a surface's curvature does not bias.
#ifndef DSES_MATCH_SCAN_PAIR_H
#define DSES_MATCH_SCAN_PAIR_H

#include "geometry/matrix.h"
#include "model/surface.h"

struct fitted_scan {
    const struct surface *surface; // its cloud is in random order
    const struct vec *eye;         // or NULL
};

struct pair_fit {
    struct pose pose; // from the source to the target
    // Of the squared residuals, for a motion after the pose. Each scan's points weigh 1/2 in all.
    struct matrix6 hessian;
    double overlap;  // the share of the points that lie over the other scan
    double residual; // the robust standard deviation of those
    double noise;    // what the scans' own noise would make it
    double exact;    // the share of those whose residual the scans' noise explains
    // The share of the points that lie clearly over or under a parallel part of the other scan.
    // With viewpoints, the two must face the same way; without, the sides of a thin wall count too.
    double conflict;
};

// Of all its points together; at most its overlap.
static inline double fit_weight(const struct pair_fit *fit) {
    return fit->hessian.m[3][3] + fit->hessian.m[4][4] + fit->hessian.m[5][5];
}

struct pair_fit_level {
    size_t points; // of each scan
    int steps;
    bool weighted; // whether points count for less where a sensor is less exact
};

// The pose may be `reach` off, and conflicts are sought a few times as far. It takes no memory, so
// it may run on any thread.
struct pair_fit ds_fit_scan_pair(struct fitted_scan source, struct fitted_scan target,
                                 struct pose pose, struct pair_fit_level level, double reach,
                                 const struct kernels *kernels);

#endif
