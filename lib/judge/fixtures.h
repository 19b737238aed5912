// Tells what holds or surrounds a part from the part's own excess material.
#ifndef DSES_JUDGE_FIXTURES_H
#define DSES_JUDGE_FIXTURES_H

#include "judge/outliers.h"

// Labels their points as left out, and returns how many.
size_t ds_leave_out_fixtures(const struct inspection_rule *rule, struct outliers outliers,
                             struct measured_scan *scan, const struct runtime *runtime);

#endif
