// The one definition of distances and losses, for every engine.
#ifndef DSES_GEOMETRY_NORM_H
#define DSES_GEOMETRY_NORM_H

#include <dses/dses.h>

#include "support/common.h"

struct loss {
    int32_t kind; // a DSES_LOSS_ value, but not AUTO
    float norm, truncation;
};

SHARED_INLINE float norm_length(float x, float y, float z, float p) {
    x = fabsf(x), y = fabsf(y), z = fabsf(z);
    if (p == 2)
        return sqrtf(x * x + y * y + z * z);
    if (p == 1)
        return x + y + z;
    float largest = MAX(MAX(x, y), z);
    if (p == INFINITY || largest == 0)
        return largest;
    // Dividing by the largest keeps the powers in range for any p.
    return largest *
           powf(powf(x / largest, p) + powf(y / largest, p) + powf(z / largest, p), 1 / p);
}

// Tukey's biweight, from 0 to 1, of a distance whose square is `share2` of the cut's.
SHARED_INLINE float biweight(float share2) {
    float rest = share2 < 1 ? 1 - share2 : 0;
    return 1 - rest * rest * rest;
}

SHARED_INLINE float loss_term(const struct loss *loss, float distance) {
    float cut = loss->truncation;
    if (loss->kind == DSES_LOSS_COUNT)
        return distance > cut ? 1.0f : 0.0f;
    if (loss->kind == DSES_LOSS_BIWEIGHT)
        return biweight((distance / cut) * (distance / cut));
    return MIN(distance, cut);
}

// How far to look for a neighbour: just past the truncation, where every term is constant.
SHARED_INLINE float loss_reach(const struct loss *loss) {
    return loss->truncation * 1.001f;
}

#endif
