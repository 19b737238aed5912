// An inspection, from a few poses that may be right to the verdict. docs/inspection.md has the
// method.
#ifndef DSES_SEARCH_INSPECT_H
#define DSES_SEARCH_INSPECT_H

#include "judge/inspection.h"

// In the model's own coordinates and unit.
struct inspect_request {
    struct model *model;
    const struct point *points; // distinct
    size_t count;
    const struct pose *starts; // the search's choice first
    size_t start_count;
    double threshold; // within which the search took points to lie on the model
    struct limits limits;
    double reach;
    const struct box *datums;
    size_t datum_count;
};

// What it points to is in scratch memory.
struct inspection ds_inspect(const struct inspect_request *request, const struct runtime *runtime);

#endif
