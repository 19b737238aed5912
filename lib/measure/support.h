// Whether a placement stands on the wide flat around it, or passes through it.
#ifndef DSES_MEASURE_SUPPORT_H
#define DSES_MEASURE_SUPPORT_H

#include "measure/sight.h"

// How far the model's lowest point is above that flat, in diameters; or infinity if no one flat
// borders on it.
float ds_height_on_support(const struct sight *sight, const struct placement *placement);

#endif
