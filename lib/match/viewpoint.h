// The term for lines of sight: a point counts against a pose that puts it where it could not have
// been seen, or where the model's own sensor saw nothing.
#ifndef DSES_MATCH_VIEWPOINT_H
#define DSES_MATCH_VIEWPOINT_H

#include "match/hypothesis.h"

// Whether anything is known that could hide a point.
static inline bool has_viewpoint(const struct problem *problem, const struct hypothesis *h) {
    return problem->scan_viewpoint.known || problem->model_viewpoint.known || h->offset != 0;
}

// Sets `hidden` for the first `count` lanes of a measured row.
void ds_viewpoint_match(const struct problem *problem, const struct hypothesis *h,
                        struct matches *row, size_t count);

#endif
