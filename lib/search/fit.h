// A pose of a side, with each probe point's contact on the model's surface.
#ifndef DSES_SEARCH_FIT_H
#define DSES_SEARCH_FIT_H

#include "search/job.h"

struct contact {
    struct point asked; // where the point was when its neighbour was found
    uint32_t slot;      // of the neighbour; if NO_SLOT, only `arm` and `gap` below are valid
    struct point arm;   // the point, turned but not shifted
    struct point error; // from the point to its neighbour
    struct patch patch;
    float height;  // the error along the normal
    float across2; // the square of the rest
    float gap;     // the distance to the neighbour's disc
};

struct fit {
    struct pose pose;
    struct contact *contacts; // of the first `count` points of the probe
    size_t count;
    double cut;        // of the robust weights
    double sigma;      // of the inliers' heights
    double twin_share; // of the points that are noisy copies of model points
    float gain[3];     // from the probe's colours to the model's
    bool finished;     // refined to the end, on every point
};

// How much better one fit is than another, point by point.
struct contest {
    double margin; // the mean difference in cost; above 0 if the first is better
    double z;      // the same in standard errors
    double cost;   // the first's mean cost
    double won, lost; // points that only the first explains, and only the second
};

// What a point's cost, from 0 to 1, is made from.
enum measure {
    BY_SURFACE, // the gap, and the colour if it is in use
    BY_PLANE,   // likewise, but as if the surface went on past its rim
    BY_POINT,   // the distance to the neighbour itself
};

struct fit ds_fit_start(const struct side *side, const struct pose *pose);

// Brings the first `count` contacts up to date with the pose. A point that has barely moved keeps
// its neighbour.
void ds_fit_touch(const struct side *side, struct fit *fit, size_t count);

// The mean over the contacts.
double ds_fit_cost(const struct side *side, const struct fit *fit, double cut, enum measure measure);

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
