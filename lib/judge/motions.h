// How a pose could still move, as twists of the source in the target's coordinates.
#ifndef DSES_JUDGE_MOTIONS_H
#define DSES_JUDGE_MOTIONS_H

#include "judge/freedom.h"

struct motions {
    struct vec center;
    struct matrix6 covariance;
    double spread;        // the standard deviation that noise alone gives the pose, as a gap
    struct twist free[6]; // unit rotations, then orthonormal translations
    int free_count, rotation_count;
};

struct motions ds_motions(const struct problem *problem, const struct hypothesis *h,
                          const struct freedom *freedom);

#endif
