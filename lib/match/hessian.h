// The motions of a pose, from the one that the model's shape holds least to the one it holds most.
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
    int weak_count;      // the first so many may not be held at all
};

// Whether a mode is mostly a turn: one about the centre has a length of about 1, or more.
static inline bool is_mostly_rotation(struct twist mode) {
    return 2 * vec_length(mode.rotation) > 1;
}

// By shape alone.
struct eigenvectors ds_eigenvectors(const struct problem *problem, const struct hypothesis *h);

// Whether a mode moves point `index` across the surface by at least half as much as it moves a
// typical point.
bool ds_constrains(const struct problem *problem, const struct hypothesis *h, size_t index,
                   const struct eigenvectors *eigen, int mode);

// Of a twist about `center`, by the whole likelihood, if noise is independent from point to point.
// It is UNKNOWN_VARIANCE along a mode that nothing holds.
struct matrix6 ds_covariance(const struct problem *problem, const struct hypothesis *h,
                             struct vec center);

#define UNKNOWN_VARIANCE (PI * PI)

void ds_add_outer_product(struct matrix6 *sum, struct twist twist, double variance);

#endif
