// When two sparse clouds are samples of one set of points, some of the probe's points are *twins*:
// noisy copies of the model's. They can tell apart poses that the shape cannot.
#ifndef DSES_SEARCH_TWINS_H
#define DSES_SEARCH_TWINS_H

#include "search/slack.h"

// Whether the model is so sparse and noisy that its shape leaves the pose loose, and twins may not.
bool ds_twins_may_decide(const struct side *side, const struct fit *fit);

// Whether the fit has found them: it is far better, point to point, than a pose a little aside.
bool ds_twins_are_locked(const struct side *side, const struct fit *fit, const struct slack *slack);

// By how many standard errors the points of `first` look more like twins than those of `second`.
// Both have every point.
double ds_twins_contest(const struct side *side, struct fit *first, struct fit *second);

#endif
