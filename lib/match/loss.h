// The named losses, and the inliers, of a pose that takes the source to the target.
#ifndef DSES_MATCH_LOSS_H
#define DSES_MATCH_LOSS_H

#include "match/hypothesis.h"

struct scoring {
    const struct runtime *runtime;
    struct cloud source;
    const struct tree *target;
    struct box box; // that holds all of the target
    struct loss loss;
    float inlier_distance;
};

// Sums over the source's points, or estimates of them.
struct score {
    double loss, inliers, inlier_squares;
};

// Whether the caller has named a loss, by its kind, norm or truncation.
bool ds_loss_is_named(const dses_params *params);

// The caller's loss in lengths of `unit`, with `truncation` where that is automatic.
struct loss ds_loss_resolve(const dses_params *params, double unit, double truncation);

// Over every source point; but from a sample if not `exact`, or once the search has been stopped.
struct score ds_score(const struct scoring *scoring, const struct pose *pose, bool exact);

#endif
