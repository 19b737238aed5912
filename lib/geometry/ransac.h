// The plane that holds the most points, by RANSAC with local optimisation (Chum et al., 2003). Each
// seed is one point with its normal.
#ifndef DSES_GEOMETRY_RANSAC_H
#define DSES_GEOMETRY_RANSAC_H

#include "geometry/vec.h"

enum {
    RANSAC_POINTS = 1024, // the most that it takes
    RANSAC_SEEDS = 24,    // miss a plane with a fifth of the points once in 200 times
};

struct slab {
    struct point center, normal;
    float thickness; // each way
    size_t count;    // of the points that it holds
};

static inline bool slab_holds(const struct slab *slab, struct point p) {
    return fabsf(point_dot(point_sub(p, slab->center), slab->normal)) < slab->thickness;
}

// Only a slab whose points have an rms radius of `least_spread` counts, measured along their
// narrower axis: a row of parts is long, but not wide. If there is none, the result holds nothing.
struct slab ds_fullest_slab(const struct slab *seeds, size_t seed_count, const struct point *points,
                            size_t count, double least_spread);

#endif
