// The eigenvectors of ICP's Hessian, from the least constrained motion to the most, as in Gelfand
// et al., "Geometrically Stable Sampling for the ICP Algorithm" (2003).
#ifndef DSES_MATCH_HESSIAN_H
#define DSES_MATCH_HESSIAN_H

#include "match/hypothesis.h"

// Twists are about `center`, in the model's coordinates. Each moves the inliers by one radius, in
// the root mean square: so a long bar's roll is measured against its width, and not its length.
struct eigenvectors {
    struct vec center; // of the inliers
    struct twist twists[6];
    double stiffness[6]; // the share of each motion that goes across the surface
    int count;           // that the region allows
    int weak_count;      // the first so many may be degenerate
};

// Whether an eigenvector is mostly a rotation: one about the centre has a length of about 1, or
// more.
static inline bool is_mostly_rotation(struct twist twist) {
    return 2 * vec_length(twist.rotation) > 1;
}

// By shape alone.
struct eigenvectors ds_eigenvectors(const struct problem *problem, const struct hypothesis *h);

// Whether an eigenvector moves point `index` across the surface by at least half as much as it
// moves a typical point.
bool ds_constrains(const struct problem *problem, const struct hypothesis *h, size_t index,
                   const struct eigenvectors *eigen, int direction);

// Of a twist about `center`, by the whole likelihood, if noise is independent from point to point.
// It is UNKNOWN_VARIANCE along a degenerate direction.
struct matrix6 ds_covariance(const struct problem *problem, const struct hypothesis *h,
                             struct vec center);

#define UNKNOWN_VARIANCE (PI * PI)

// The covariance of the same motion, as a twist about a centre that is `lever` from the old one.
struct matrix6 ds_recentered(const struct matrix6 *covariance, struct vec lever);

void ds_add_outer_product(struct matrix6 *sum, struct twist twist, double variance);

#endif
