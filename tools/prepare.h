// dses prepare: saves a model with all that `find` builds for it.
#ifndef DSES_TOOLS_PREPARE_H
#define DSES_TOOLS_PREPARE_H

#include "inputs.h"

// The inputs have been read. Returns false after complaining.
bool run_prepare(const struct options *options, struct inputs *inputs);

#endif
