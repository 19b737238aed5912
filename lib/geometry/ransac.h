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

static inline float slab_height(const struct slab *slab, struct point p) {
    return point_dot(point_sub(p, slab->center), slab->normal);
}

static inline bool slab_holds(const struct slab *slab, struct point p) {
    return fabsf(slab_height(slab, p)) < slab->thickness;
}

// Refits a seed to its inliers a few times. Returns their spread: their rms radius, measured along
// their narrower axis, since a row of parts is long but not wide.
double ds_slab_optimise(struct slab *slab, const struct point *points, size_t count);

// Only a slab with a spread of `least_spread` counts. If there is none, the result's count is 0.
struct slab ds_fullest_slab(const struct slab *seeds, size_t seed_count, const struct point *points,
                            size_t count, double least_spread);

#endif
