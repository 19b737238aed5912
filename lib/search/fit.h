// A pose of a side, with each probe point's contact on the model's surface.
#ifndef DSES_SEARCH_FIT_H
#define DSES_SEARCH_FIT_H

#include "search/job.h"

struct fit {
    struct pose pose;
    struct contacts *rows; // of the first `count` points of the probe
    size_t count;
    double cut;         // of the robust weights
    double sigma;       // of the inliers' heights
    double twin_share;  // of the points that are noisy copies of model points
    double twin_sigma;  // of their offsets along an axis
    float gain[3];      // from the probe's colours to the model's
    bool has_closeness; // whether the contacts' closeness is up to date
    bool finished;      // refined to the end, on every point
};

// How much better one fit is than another, point by point.
struct contest {
    double margin;    // the mean difference in cost; above 0 if the first is better
    double z;         // the same in standard errors
    double cost;      // the first's mean cost
    double won, lost; // points that only the first explains, and only the second
};

static inline size_t row_of(size_t index) {
    return index / ROW;
}

// A member of contact `index` of a fit.
#define CONTACT(fit, member, index) ((fit)->rows[row_of(index)].member[(index) % ROW])

struct fit ds_fit_start(const struct side *side, const struct pose *pose);

// Brings the first `count` contacts, in whole rows, up to date with the pose. A point that has
// barely moved keeps its neighbour.
void ds_fit_touch(const struct side *side, struct fit *fit, size_t count);

// Whether some points may be twins: noisy copies of the model's own points.
bool ds_fit_has_twins(const struct side *side, const struct fit *fit);

// The share of the contacts within `distance` of the surface.
double ds_fit_share(const struct fit *fit, double distance);

// Over the contacts that both have.
struct contest ds_fit_contest(const struct side *side, const struct fit *first,
                              const struct fit *second, double cut, enum measure measure);

// Whether the points that tell two fits apart side with the first, beyond chance.
bool ds_contest_is_decisive(struct contest contest);

// The cut at which fits are compared with `best`.
double ds_fit_judging_cut(const struct side *side, const struct fit *best);

// How far apart two poses of the side are, in scales.
double ds_side_gap(const struct side *side, const struct pose *a, const struct pose *b);

#endif
