// The poses that pairs of scans propose, and which of them agree.
#ifndef DSES_SEARCH_PROPOSALS_H
#define DSES_SEARCH_PROPOSALS_H

#include "search/scan_set.h"

struct join_proposal {
    uint32_t source, target;
    struct pose pose;
    double own_odds; // that it is right, by the two scans alone; 0 once it is refuted
    double odds;     // by the triangles of proposals that it is in, too
};

struct proposals {
    const struct scan_set *set;
    struct join_proposal *items;
    size_t count;
    uint32_t *of_pair; // in a square matrix: 1 plus the index of its proposal, or 0 if not tried
};

struct proposals ds_proposals(const struct scan_set *set, size_t capacity, struct arena *arena);

// Searches a pair with so many parts of its source. It replaces any earlier proposal of the pair.
void ds_propose_join(struct proposals *proposals, uint32_t source, uint32_t target, size_t parts);

// Sets each proposal's `odds`.
void ds_weigh_by_loops(struct proposals *proposals);

// Whether two poses of a scan are the same answer.
bool ds_same_place(const struct set_scan *scan, const struct pose *a, const struct pose *b);

// NULL if the pair has not been tried.
static inline struct join_proposal *proposal_of(const struct proposals *proposals, uint32_t a,
                                                uint32_t b) {
    uint32_t entry = proposals->of_pair[a * proposals->set->count + b];
    return entry ? &proposals->items[entry - 1] : NULL;
}

#endif
