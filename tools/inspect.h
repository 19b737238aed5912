// dses inspect
#ifndef DSES_TOOLS_INSPECT_H
#define DSES_TOOLS_INSPECT_H

#include "inputs.h"

// Returns the exit status.
int run_inspect(const struct options *options, struct inputs *inputs);

#endif
