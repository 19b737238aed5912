// What the two files of an inspection are written from.
#ifndef DSES_IO_REPORT_REPORT_H
#define DSES_IO_REPORT_REPORT_H

#include <dses/io.h>

#include "geometry/vec.h"
#include "support/described.h"

// The caller's, checked, and in this release's structs.
struct report {
    dses_cloud scan, model;
    dses_inspect_params params;
    dses_inspection inspection;
    const char *scan_name, *model_name, *unit; // each may be ""
};

// A point of the scan, in the model's coordinates.
static inline struct vec report_point(const struct report *report, size_t index) {
    const double *m = report->inspection.transform;
    struct vec given, placed;
    described_point(&report->scan, index, given.v);
    given = vec_scale(given, report->inspection.source_ratio);
    for (size_t axis = 0; axis < 3; axis++, m += 4)
        placed.v[axis] = vec_dot((struct vec){{m[0], m[1], m[2]}}, given) + m[3];
    return placed;
}

// Each returns false on failure, with errno set.
bool ds_write_deviations(FILE *stream, const void *report);
bool ds_write_page(FILE *stream, const void *report);

#endif
