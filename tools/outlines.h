// Draws what `find` found: the scene as its sensor saw it, with each copy's outline and confidence.
#ifndef DSES_TOOLS_OUTLINES_H
#define DSES_TOOLS_OUTLINES_H

#include "inputs.h"

// The inputs' first cloud holds the scene's points. `ratio` took them to the models' unit. Returns
// false after complaining.
bool write_outlines(const struct options *options, const struct inputs *inputs, double ratio,
                    const dses_find_result *found);

#endif
