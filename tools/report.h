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
// The matrix has enough digits to put a point at `center` within about `resolution` of there.
void print_matrix(const double pose[16], const double center[3], double resolution);
int decimals_for(double resolution);

// Rounded down to two decimals, so that nothing under 0.9 is shown as 0.90.
static inline double shown_chance(double chance) {
    return floor(100 * chance) / 100;
}

void print_notes(const struct options *options, const char *fallback);
void stop_fields(int32_t stopped);
void unit_fields(const dses_params *params);

#endif
