// The figures of an inspection, whether the part passes, and why.
#ifndef DSES_JUDGE_INSPECTION_H
#define DSES_JUDGE_INSPECTION_H

#include "judge/defects.h"
#include "match/least_squares.h"

// In the model's own coordinates and unit.
struct inspection {
    struct measured_scan scan;
    struct limits limits;
    struct sampling sampling;
    const struct sides *sides;
    struct defects defects;
    struct datum_hold hold;
    double best_scale, unscanned;
};

// Sets the figures, `passed` and the explanation of a result that has its `stopped`. `alignment` is
// what the search found, and `frame` the model's.
void ds_judge_inspection(const struct inspection *inspection, const dses_result *alignment,
                         const struct frame *frame, dses_inspection *result);

#endif
