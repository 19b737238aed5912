// The colour scale of deviations. Its middle half is the tolerance, in greens. Its ends are blue
// for missing material and red for excess.
#ifndef DSES_IO_REPORT_COLORS_H
#define DSES_IO_REPORT_COLORS_H

#include "io/report/report.h"

// Those below SCALE_SHADES run along the scale.
enum { SCALE_SHADES = 252, MODEL_SHADE = 254, LEFT_OUT_SHADE = 255, SHADES = 256 };

// The deviations at each quarter of the scale.
struct color_scale {
    double marks[5];
};

struct color_scale ds_color_scale(const dses_inspection *inspection);
uint8_t ds_shade_of(const struct color_scale *scale, double deviation);
void ds_shade_color(unsigned shade, uint8_t rgb[3]);

static inline uint8_t point_shade(const struct report *report, const struct color_scale *scale,
                                  size_t index) {
    return report->inspection.labels[index] == DSES_LABEL_LEFT_OUT
               ? LEFT_OUT_SHADE
               : ds_shade_of(scale, report->inspection.deviations[index]);
}

#endif
