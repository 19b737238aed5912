// Robust Gauss-Newton refinement against the model at full resolution, within the region.
#ifndef DSES_SEARCH_REFINE_H
#define DSES_SEARCH_REFINE_H

#include "search/fit.h"

// Uses the first `count` points of the probe, and leaves their contacts up to date.
void ds_refine(const struct side *side, struct fit *fit, size_t count, int max_steps);

// The normal equations of the fit, for a twist about the probe's origin, in units of length.
// With `planes_only`, twins, rims and colour are left out.
struct equations ds_fit_equations(const struct side *side, struct fit *fit, bool planes_only);

#endif
