// dses merge
#ifndef DSES_TOOLS_MERGE_H
#define DSES_TOOLS_MERGE_H

#include "options.h"

// Returns the exit status.
int run_merge(const struct options *options, dses_context *context);

#endif
