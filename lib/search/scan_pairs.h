// The search for the pose between two scans of a set.
#ifndef DSES_SEARCH_SCAN_PAIRS_H
#define DSES_SEARCH_SCAN_PAIRS_H

#include "search/scan_set.h"

struct pair_answer {
    struct pose pose; // from the source to the target
    double odds;      // that it is right; 0 if there is none
};

// So many parts of the source vote. Leaves its working memory in the scratch arena.
struct pair_answer ds_search_pair(const struct scan_set *set, uint32_t source, uint32_t target,
                                  size_t parts);

#endif
