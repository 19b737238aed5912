// Fits a pose to a sparse cloud, with the noise and the share of shared points held fixed.
#ifndef DSES_MATCH_SHARED_FIT_H
#define DSES_MATCH_SHARED_FIT_H

#include "match/problem.h"

// Two random halves of one cloud have this share of their points in common.
#define EXPECTED_SHARE 0.5

struct point_fit {
    struct pose pose;
    // The log-likelihood ratio of "EXPECTED_SHARE of the points are copies" to "none is", and its
    // variance.
    double gain, variance;
};

// By expectation maximisation, as in Granger and Pennec's EM-ICP (ECCV 2002). The problem's term is
// the mixture. `sigma` is the noise between a point and its copy, and `share` the prior chance that
// a point is a copy. With no steps, it only measures.
struct point_fit ds_fit_shared_points(const struct problem *problem, const struct pose *pose,
                                      double sigma, double share, int steps);

#endif
