// Settles the units of a search, from the flags and from what the files declare.
#ifndef DSES_TOOLS_UNITS_H
#define DSES_TOOLS_UNITS_H

#include "inputs.h"

// Converts the models, and chooses the viewpoints. Leaves both of the options' units named, or
// neither. Returns false after complaining.
bool choose_units(struct options *options, struct inputs *inputs);

// A flag wins, with a warning, since files are often wrong about their unit.
int32_t unit_of(const char *file, int32_t declared, int32_t named);

// NULL for none.
const char *unit_name(int32_t unit);

#endif
