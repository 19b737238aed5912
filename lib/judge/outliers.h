// The points of a scan that are beyond the tolerance, and the connected patches that they form.
#ifndef DSES_JUDGE_OUTLIERS_H
#define DSES_JUDGE_OUTLIERS_H

#include "judge/coverage.h"

struct limits {
    double low, high; // of a deviation
};

// How far a deviation is above the limits; negative if it is below them, and 0 within.
static inline double excess_over(struct limits limits, double deviation) {
    return deviation - clamp(deviation, limits.low, limits.high);
}

struct inspection_rule {
    const struct nominal *nominal;
    struct limits limits;
    struct sampling sampling;
    double reach; // whatever reaches farther outside the model is a fixture; NaN to tell by shape
};

enum { LINKS = 8, LEAST_PATCH = 4 };

struct outlier {
    uint32_t point;        // its index in the scan
    uint32_t links[LINKS]; // to neighbours on the same side of the limits; itself where it has none
    float area;            // that it has to itself
    bool on_surface;       // its neighbours are dense or flat, as strays are not
    bool parallel;         // it is close to the model, and its neighbours are about as close
    bool lone;             // most points around it conform; it is in no patch
};

struct outliers {
    struct outlier *items;
    size_t count;
};

// In scratch memory.
struct outliers ds_outliers_of(const struct inspection_rule *rule, const struct measured_scan *scan,
                               const struct runtime *runtime);

struct outlier_patch {
    const uint32_t *members; // indices of outliers
    size_t count;
};

struct outlier_patches {
    struct outlier_patch *items;
    size_t count;
};

// The connected patches of at least LEAST_PATCH outliers, without those that are labelled as left
// out.
struct outlier_patches ds_outlier_patches(struct outliers outliers, const int32_t *labels,
                                          bool with_parallel, struct arena *arena);

#endif
