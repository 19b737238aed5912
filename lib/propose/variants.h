// The other poses that might stand for a placement.
#ifndef DSES_PROPOSE_VARIANTS_H
#define DSES_PROPOSE_VARIANTS_H

#include "measure/sight.h"

enum { MAX_VARIANTS = 40, MAX_TWINS = 24 };

// Appends the placement as rough symmetries, half turns, and small slides and turns would move it.
void ds_add_variants(const struct sight *sight, const struct placement *placement,
                     struct placements *to);

// Appends, refined, the poses that close near-symmetries make of the first placement; and puts the
// one that the depths favour in its place.
void ds_add_twins(const struct sight *sight, struct placements *field);

#endif
