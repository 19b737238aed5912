// Tests whether the two clouds are in different units of length.
#ifndef DSES_SEARCH_UNITS_H
#define DSES_SEARCH_UNITS_H

#include "search/plan.h"

// Searches again under each usual ratio of units that would make the sizes agree. If the source
// then fits, sets `hint` to a static sentence. Returns false if the engine failed.
bool ds_try_units(const struct job *job, const char **hint);

#endif
