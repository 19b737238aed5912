// Draws what `find` found: the scene as its sensor saw it, with each instance's outline and
// confidence.
#ifndef DSES_TOOLS_OUTLINES_H
#define DSES_TOOLS_OUTLINES_H

#include "inputs.h"

// Of one view. Returns false after complaining.
bool write_outlines(const char *path, const struct options *options, const struct inputs *inputs,
                    const dses_scene *scene, const dses_find_result *found);

#endif
