// Joins many scans into groups. docs/merging.md has the method.
#ifndef DSES_SEARCH_MERGE_H
#define DSES_SEARCH_MERGE_H

#include "search/scan_set.h"

struct merged_scan {
    uint32_t first;   // the first scan of its group
    struct pose pose; // into that one, in the set's coordinates
    double confidence;
};

// In scratch memory.
struct merged {
    struct merged_scan *scans;
    size_t pairs_tried;
    size_t refused; // joins that a pair proposed, and other scans contradicted
};

struct merged ds_merge(const struct scan_set *set, int32_t effort);

#endif
