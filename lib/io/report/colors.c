#include "io/report/colors.h"

enum { QUARTER = SCALE_SHADES / 4 };

struct color_scale ds_color_scale(const dses_inspection *inspection) {
    double low = inspection->low, high = inspection->high, half = (high - low) / 2;
    return (struct color_scale){{fmin(inspection->min, low - half), low, low + half, high,
                                 fmax(inspection->max, high + half)}};
}

uint8_t ds_shade_of(const struct color_scale *scale, double deviation) {
    const double *marks = scale->marks;
    int quarter = (deviation >= marks[1]) + (deviation > marks[2]) + (deviation > marks[3]);
    double along = (deviation - marks[quarter]) / (marks[quarter + 1] - marks[quarter]);
    return (uint8_t)(quarter * QUARTER + (int)fmin(fmax(along * QUARTER, 0), QUARTER - 1));
}

// The colour jumps at each limit.
void ds_shade_color(unsigned shade, uint8_t rgb[3]) {
    static const uint8_t ENDS[4][2][3] = {{{20, 40, 190}, {70, 150, 255}},
                                          {{110, 215, 200}, {70, 190, 100}},
                                          {{70, 190, 100}, {190, 225, 90}},
                                          {{255, 165, 30}, {205, 20, 30}}};
    static const uint8_t MODEL[3] = {205, 208, 214}, LEFT_OUT[3] = {170, 130, 190};
    if (shade >= SCALE_SHADES) {
        memcpy(rgb, shade == LEFT_OUT_SHADE ? LEFT_OUT : MODEL, 3);
        return;
    }
    const uint8_t(*ends)[3] = ENDS[shade / QUARTER];
    for (int i = 0; i < 3; i++)
        rgb[i] = (uint8_t)(ends[0][i] +
                           (ends[1][i] - ends[0][i]) * (int)(shade % QUARTER) / (QUARTER - 1));
}
