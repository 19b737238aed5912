// Sorting and selection that take no hidden memory, unlike qsort.
#ifndef DSES_SUPPORT_ORDER_H
#define DSES_SUPPORT_ORDER_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "support/pool.h"

struct keyed {
    uint32_t key, index;
};

// Sorts stably by the low `bits` of the keys. `spare` has room for as many items.
void ds_sort_keyed(struct keyed *items, struct keyed *spare, size_t count, unsigned bits);

// The same, shared among threads.
void ds_sort_keyed_on(struct pool *pool, struct keyed *items, struct keyed *spare, size_t count,
                      unsigned bits);

// Returns the value with `rank` < `count` others below it, and moves those to the front.
float ds_rank(float *values, size_t count, size_t rank);

// Returns the value that `fraction` of the values lie below, and reorders them. `count` > 0.
float ds_quantile(float *values, size_t count, double fraction);

// Non-negative floats order like their bits.
static inline uint32_t float_key(float value) {
    uint32_t key;
    memcpy(&key, &value, sizeof key);
    return key;
}

#endif
