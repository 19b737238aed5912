// Draws clouds from several sides.
#ifndef DSES_TOOLS_PREVIEW_H
#define DSES_TOOLS_PREVIEW_H

#include <stdbool.h>

#include <dses/dses.h>

// Three views before a registration and three after, the source coloured by its residual.
// `clouds` are the source and the target, as finite packed doubles. Returns false after
// complaining.
bool write_preview(const char *path, dses_context *context, const dses_cloud clouds[2],
                   const double initial[16], const dses_result *result, const char *unit_suffix);

// A row of views of the largest group, with a colour for each scan; then the next groups, or else
// the largest from its other side.
bool write_groups(const char *path, const dses_cloud *const *clouds, size_t count,
                  const dses_merge_result *result);

#endif
