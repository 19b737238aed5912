// The measured surface that is neither a wide plane nor an instance.
#ifndef DSES_JUDGE_REMAINDER_H
#define DSES_JUDGE_REMAINDER_H

#include "match/projective.h"

struct remainder {
    double area;         // in the caller's unit
    double behind_share; // of that, behind the background; 0 unless the background is one plane
};

// Only the listed instances hold claims. Planes are wide by the largest of the models.
struct remainder ds_remainder(const struct projective *matchers, size_t count);

#endif
