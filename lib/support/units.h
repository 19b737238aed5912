// The units of length.
#ifndef DSES_SUPPORT_UNITS_H
#define DSES_SUPPORT_UNITS_H

#include <dses/dses.h>

// How many of `to` one of `from` is. Both are DSES_UNIT_ values.
static inline double unit_ratio(int32_t from, int32_t to) {
    static const double MICROMETRES[] = {
        [DSES_UNIT_NONE] = 1,         [DSES_UNIT_MICROMETRE] = 1, [DSES_UNIT_MILLIMETRE] = 1e3,
        [DSES_UNIT_CENTIMETRE] = 1e4, [DSES_UNIT_METRE] = 1e6,    [DSES_UNIT_INCH] = 25400,
        [DSES_UNIT_FOOT] = 304800};
    return MICROMETRES[from] / MICROMETRES[to];
}

#endif
