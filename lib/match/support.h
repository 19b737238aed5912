// Whether a candidate stands on the wide plane around it, or passes through it.
#ifndef DSES_MATCH_SUPPORT_H
#define DSES_MATCH_SUPPORT_H

#include "model/views.h"

// How far the model's lowest point is above that plane, in diameters; or infinity if no one plane
// borders on it.
float ds_height_on_support(const struct projective_job *job, const struct views *views,
                           const struct candidate *candidate);

#endif
