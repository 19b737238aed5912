// What the command prints, for people and as JSON.
#ifndef DSES_TOOLS_REPORT_H
#define DSES_TOOLS_REPORT_H

#include <dses/io.h>

#include "options.h"

// `fallback` is what dses_context_fallback() says.
void print_result(const struct options *options, const dses_result *result, const char *fallback);
void print_found(const struct options *options, const dses_find_result *found,
                 const char *fallback);

#endif
