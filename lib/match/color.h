// The term for colour. A gain per channel absorbs exposure and white balance.
#ifndef DSES_MATCH_COLOR_H
#define DSES_MATCH_COLOR_H

#include "match/hypothesis.h"

// In levels of 255. Shading and compression put matching colours of real scans about 35 apart, and
// two unrelated ones are seldom within this.
#define MAX_COLOR_WIDTH 50.0

// Looks up the model's colour for the `fresh` lanes, and compares all `matched` ones with `seen`.
void ds_color_match(const struct problem *problem, const struct hypothesis *h,
                    const struct color *seen, struct matches *row, unsigned fresh,
                    unsigned matched);

// Fits the gains and the width to the inliers.
void ds_color_fit(struct hypothesis *h);

// Adds the pull of the model's colour gradients to the upper triangle of the equations.
void ds_color_pull(const struct problem *problem, const struct hypothesis *h,
                   struct equations *equations);

#endif
