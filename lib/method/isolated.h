// The cascade on the free pixels of a scene, as a source of placements.
#ifndef DSES_METHOD_ISOLATED_H
#define DSES_METHOD_ISOLATED_H

#include "engine/choice.h"
#include "measure/sight.h"

enum { ISOLATED_POSES = 8 };

// Appends up to ISOLATED_POSES that put the free pixels on `model`, which is the sight's. Returns
// false if the engine failed.
bool ds_place_isolated(const struct sight *sight, struct model *model,
                       struct engine_choice *engines, struct placements *to);

#endif
