// The loss and the inliers of a pose of the job, from the source to the target.
#ifndef DSES_SEARCH_SCORE_H
#define DSES_SEARCH_SCORE_H

#include "search/fit.h"

struct scoring {
    const struct job *job;
    const struct surface *target;
    struct loss loss;
    float inlier_distance;
};

// Sums over the source's points, or estimates of them.
struct score {
    double loss, inliers, inlier_squares;
};

// Whether the caller has named a loss, by its kind, norm or truncation.
bool ds_loss_is_named(const dses_params *params);

// The caller's loss in the job's units, with `truncation` where that is automatic.
struct loss ds_loss_resolve(const struct job *job, double truncation);

// Over every source point; but from a sample if not `exact`, or once the search has been stopped.
struct score ds_score(const struct scoring *scoring, const struct pose *pose, bool exact);

// An estimate at no cost, from the contacts of a fit of the source's unfiltered probe.
struct score ds_score_contacts(const struct scoring *scoring, const struct side *side,
                               const struct fit *fit);

#endif
