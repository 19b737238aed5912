// Disjoint sets of indices, with path halving (Tarjan and van Leeuwen, 1984).
#ifndef DSES_SUPPORT_SETS_H
#define DSES_SUPPORT_SETS_H

#include "support/arena.h"
#include "support/common.h"

// Each index starts in a set of its own.
static inline uint32_t *new_sets(size_t count, struct arena *arena) {
    uint32_t *parents = ARENA_NEW(arena, uint32_t, count);
    for (uint32_t i = 0; i < count; i++)
        parents[i] = i;
    return parents;
}

// A set is known by its least index.
static inline uint32_t set_of(uint32_t *parents, uint32_t index) {
    while (parents[index] != index)
        index = parents[index] = parents[parents[index]];
    return index;
}

static inline void join_sets(uint32_t *parents, uint32_t a, uint32_t b) {
    a = set_of(parents, a);
    b = set_of(parents, b);
    parents[MAX(a, b)] = MIN(a, b);
}

// For each item, the least index of those with its 64-bit hash. Among 30 million items, two that
// differ have one hash with a chance of 1 in 40,000.
uint32_t *ds_first_alike(size_t count, uint64_t (*hash)(const void *items, uint32_t index),
                         const void *items, struct arena *arena);

#endif
