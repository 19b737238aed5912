// The model and the scan as the report's viewer draws them: thinned, so that the page stays under
// 20 MB, with 16 bits to a coordinate, in base 64.
#ifndef DSES_IO_REPORT_GEOMETRY_H
#define DSES_IO_REPORT_GEOMETRY_H

#include "io/report/report.h"

// The viewer's coordinates are -1 to 1 over this many of the model's radii from its centre.
enum { VIEWER_RADII = 2 };
struct viewer_frame {
    struct vec center;
    double unit;
};

struct viewer_frame ds_viewer_frame(const dses_cloud *model);

// Writes the script elements that viewer.js reads.
void ds_write_geometry(FILE *stream, const struct report *report, const struct viewer_frame *frame);

#endif
