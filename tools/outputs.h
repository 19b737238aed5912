// The files that a command writes.
#ifndef DSES_TOOLS_OUTPUTS_H
#define DSES_TOOLS_OUTPUTS_H

#include "inputs.h"

// Finds what would stop them from being written, before the work is done; and once the inputs are
// read, what only they can show. Both return false after complaining.
bool check_outputs(const struct options *options, const struct inputs *inputs);

// The preview and the labels of each view, as far as they are asked for.
bool write_view_outputs(const struct options *options, const struct inputs *inputs,
                        const dses_find_result *found);

#endif
