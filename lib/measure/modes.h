// The motions of a pose, from the one that the model's shape holds least to the one it holds most.
#ifndef DSES_MEASURE_MODES_H
#define DSES_MEASURE_MODES_H

#include "measure/hypothesis.h"

// Twists are about `center`, in the model's coordinates. Each moves the inliers by one scale, in
// the root mean square: so a long bar's roll is measured against its width, and not its length.
struct modes {
    struct vec center; // of the inliers
    struct twist twists[6];
    double stiffness[6]; // the share of each motion that goes across the surface
    int count;           // that the region allows
    int soft_count;      // the first so many may not be held at all
};

// Whether a mode is mostly a turn: one about the centre has a length of about 1, or more.
static inline bool mode_turns(struct twist mode) {
    return 2 * vec_length(mode.turn) > 1;
}

// By shape alone.
struct modes ds_modes(const struct problem *problem, const struct hypothesis *h);

// Whether a mode moves point `index` across the surface by at least half as much as it moves a
// typical point.
bool ds_holds_mode(const struct problem *problem, const struct hypothesis *h, size_t index,
                   const struct modes *modes, int mode);

// Of a twist about `center`, by the whole likelihood, if noise is independent from point to point.
// It is UNKNOWN_VARIANCE along a mode that nothing holds.
struct matrix6 ds_covariance(const struct problem *problem, const struct hypothesis *h,
                             struct vec center);

#define UNKNOWN_VARIANCE (PI * PI)

void ds_add_outer_product(struct matrix6 *sum, struct twist twist, double variance);

#endif
