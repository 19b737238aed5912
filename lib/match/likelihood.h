// How well a pose explains the scan: one robust likelihood, in units of the noise. Refinement
// maximises it, ranking compares it, and the verdict, the confidence and the covariance are
// computed from it.
#ifndef DSES_MATCH_LIKELIHOOD_H
#define DSES_MATCH_LIKELIHOOD_H

#include "match/hypothesis.h"

// A hypothesis for the scan's own points, with wide noise and nothing measured yet.
struct hypothesis ds_hypothesis(const struct problem *problem, const struct pose *pose);

// The same, in the rows of one that is no longer needed.
void ds_hypothesis_restart(const struct problem *problem, struct hypothesis *h,
                           const struct pose *pose);

// The pose and the noise of `like`, for other points or another term.
struct hypothesis ds_hypothesis_on(const struct hypothesis *like, const struct batch *batch,
                                   struct arena *arena);

// Brings the first `count` matches, in whole rows, up to date with the pose. A point that has
// barely moved keeps its match. Lines of sight are left out.
void ds_measure(const struct problem *problem, struct hypothesis *h, size_t count);

// After a step too small to change any match: updates the residuals alone.
void ds_measure_in_place(const struct problem *problem, struct hypothesis *h);

// Changes the offset. Each point keeps its nearest triangle or point.
void ds_measure_at_offset(const struct problem *problem, struct hypothesis *h, double offset);

// Completes the matches of a hypothesis that has been measured, for judging it at `widths`.
void ds_measure_fully(const struct problem *problem, struct hypothesis *h, struct widths widths);

// Writes u (see engine/matches.h) for the points of `batch` from `first`, a multiple of ROW, up to
// `end`. It keeps no matches.
void ds_measure_points(const struct problem *problem, const struct hypothesis *like,
                       const struct batch *batch, size_t first, size_t end, float *u);

// The same for the points that have been measured, from their matches.
void ds_read_points(const struct hypothesis *h, float *u);

// How many points share each error in a sparse model's outline. It is 1 for any other model, and
// once shared points or colours have lined up.
double ds_error_sharing(const struct problem *problem, const struct hypothesis *h);

// The cost of one point, from 0 to 1.
double ds_point_cost(float u);

struct weighting ds_weighting(struct widths widths, double copy_share);

// The Gauss-Newton equations for a twist about the scan's origin, in units of distance.
struct equations ds_equations(const struct problem *problem, const struct hypothesis *h);

#endif
