// Sorts the points that are beyond the tolerance into fixtures, defects, strays and noise.
// docs/inspection.md has the rules.
#ifndef DSES_JUDGE_DEFECTS_H
#define DSES_JUDGE_DEFECTS_H

#include "judge/outliers.h"

struct defect {
    struct vec center;
    double area, peak;
    size_t point_count;
};

struct defects {
    struct defect *items; // the farthest beyond the limits first
    size_t count;
    size_t fixture_points;
};

// Sets every label of the scan. The list is in scratch memory.
struct defects ds_find_defects(const struct inspection_rule *rule, struct measured_scan *scan,
                               const struct runtime *runtime);

#endif
