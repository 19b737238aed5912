// The plane that an inspected part lies on. It shows through the part's holes too, in patches that
// touch no other fixture.
#ifndef DSES_JUDGE_TABLE_H
#define DSES_JUDGE_TABLE_H

#include "judge/outliers.h"

// Labels its points as left out, and returns how many were not yet.
size_t ds_leave_out_table(const struct inspection_rule *rule, struct outliers outliers,
                          struct measured_scan *scan, const struct runtime *runtime);

#endif
