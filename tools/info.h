// `dses info`: what a file holds.
#ifndef DSES_TOOLS_INFO_H
#define DSES_TOOLS_INFO_H

#include "inputs.h"

// Returns false after complaining.
bool run_info(const struct options *options, struct inputs *inputs);

#endif
