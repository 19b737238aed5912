// The parameters of the likelihood other than the pose, fitted to a hypothesis's own residuals.
#ifndef DSES_MATCH_NOISE_H
#define DSES_MATCH_NOISE_H

#include "match/hypothesis.h"

// Moves the widths towards the noise, by no more than half, so that points still on their way to
// the surface keep their pull.
void ds_fit_noise(const struct problem *problem, struct hypothesis *h);

// Narrows the width at once, as far as nearly all points stay within it.
void ds_fit_start(const struct problem *problem, struct hypothesis *h);

#endif
