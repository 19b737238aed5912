// The scans that `merge` reads. A file may hold several.
#ifndef DSES_TOOLS_SCANS_H
#define DSES_TOOLS_SCANS_H

#include "inputs.h"

struct scan {
    const char *file;
    size_t index;        // in that file
    dses_cloud cloud;    // finite packed doubles, which it owns, as it does its colours
    double viewpoint[3]; // x is NaN if it is not known
    int32_t unit;
};

struct scans {
    struct scan *items;
    size_t count;
    int32_t unit; // that all were converted to, or none
};

// Returns false after complaining. Free them either way.
bool read_scans(const struct options *options, dses_context *context, struct scans *scans);
void free_scans(struct scans *scans);

#endif
