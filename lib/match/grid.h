// Matches a scan to a model through a lookup grid: point-to-plane ICP under Tukey's biweight.
#ifndef DSES_MATCH_GRID_H
#define DSES_MATCH_GRID_H

#include "match/matcher.h"
#include "match/problem.h"

// Its poses are the problem's, and stay in its region. A score is the mean inlier weight, from 0 to
// 1. A level's reach is in field cells. Its weight is that of the distance to the nearest point,
// against the distance to that point's plane; it counts only on a model so sparse that the field
// holds every point.
struct grid_matcher {
    struct matcher base;
    const struct problem *problem;
    const struct grids *grids;
};

struct grid_matcher ds_grid_matcher(const struct problem *problem, const struct grids *grids);

#endif
