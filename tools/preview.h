// Draws a registration: three views before it and three after, the source coloured by residual.
#ifndef DSES_TOOLS_PREVIEW_H
#define DSES_TOOLS_PREVIEW_H

#include <stdbool.h>

#include <dses/dses.h>

// `clouds` are the source and the target, as finite packed doubles. Returns false after
// complaining.
bool write_preview(const char *path, dses_context *context, const dses_cloud clouds[2],
                   const double initial[16], const dses_result *result);

#endif
