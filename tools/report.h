// What the command prints, for people and as JSON.
#ifndef DSES_TOOLS_REPORT_H
#define DSES_TOOLS_REPORT_H

#include <dses/io.h>

#include "options.h"

// `fallback` is what dses_context_fallback() says.
void print_result(const struct options *options, const dses_result *result, const char *fallback);
void print_found(const struct options *options, const dses_find_result *found,
                 const char *fallback);

// Parts that every command's output has.
void print_matrix(const double pose[16]);
void print_notes(const struct options *options, const char *fallback);
void stop_fields(int32_t stopped);
void unit_fields(const dses_params *params);

#endif
