#include "support/order.h"

#include "support/common.h"

enum {
    MAX_DIGIT_BITS = 11, // the counters of one pass stay in the first-level cache
    FEW_ITEMS = 40,      // below this, clearing the counters costs more than inserting
    MANY_ITEMS = 16384,  // below this, a pass is too short to share
    MAX_STRETCHES = 4,   // their counters take 32 KiB of stack
    BATCH = 8,
};

static void insertion_sort(struct keyed *items, size_t count) {
    for (size_t i = 1; i < count; i++) {
        struct keyed item = items[i];
        size_t at = i;
        for (; at > 0 && items[at - 1].key > item.key; at--)
            items[at] = items[at - 1];
        items[at] = item;
    }
}

// One pass of the radix sort. Each stretch of the items has its own counters.
struct pass {
    struct keyed *from, *to;
    size_t grain;
    unsigned shift, bits;
    uint32_t starts[MAX_STRETCHES][1 << MAX_DIGIT_BITS];
};

static void count_span(void *argument, size_t first, size_t end) {
    struct pass *pass = argument;
    uint32_t *counts = pass->starts[first / pass->grain], mask = (1u << pass->bits) - 1,
             shift = pass->shift;
    memset(counts, 0, sizeof *counts << pass->bits);
    for (const struct keyed *item = pass->from + first; item < pass->from + end; item++)
        counts[item->key >> shift & mask]++;
}

// Each batch is read, counted and written in turn: see "Loads before stores" in
// docs/architecture.md.
static void move_span(void *argument, size_t first, size_t end) {
    struct pass *pass = argument;
    uint32_t *starts = pass->starts[first / pass->grain], mask = (1u << pass->bits) - 1,
             shift = pass->shift;
    struct keyed *from = pass->from, *to = pass->to;
    for (; first + BATCH <= end; first += BATCH) {
        struct keyed items[BATCH];
        uint32_t places[BATCH];
        for (size_t i = 0; i < BATCH; i++)
            items[i] = from[first + i];
        for (size_t i = 0; i < BATCH; i++)
            places[i] = starts[items[i].key >> shift & mask]++;
        for (size_t i = 0; i < BATCH; i++)
            to[places[i]] = items[i];
    }
    for (; first < end; first++)
        to[starts[from[first].key >> shift & mask]++] = from[first];
}

static void radix_pass(struct pass *pass, size_t count, struct pool *pool) {
    ds_pool_for(pool, count, pass->grain, count_span, pass);
    size_t stretches = divide_up(count, pass->grain);
    for (uint32_t digit = 0, digits = 1u << pass->bits, total = 0; digit < digits; digit++) {
        for (size_t i = 0; i < stretches; i++) {
            uint32_t size = pass->starts[i][digit];
            pass->starts[i][digit] = total;
            total += size;
        }
    }
    ds_pool_for(pool, count, pass->grain, move_span, pass);
}

void ds_sort_keyed_on(struct pool *pool, struct keyed *items, struct keyed *spare, size_t count,
                      unsigned bits) {
    if (count <= FEW_ITEMS || bits == 0) {
        insertion_sort(items, count);
        return;
    }
    unsigned passes = (unsigned)divide_up(bits, count < 2048 ? 8 : MAX_DIGIT_BITS);
    struct pass pass; // the counters are cleared as they are used
    pass.from = items;
    pass.to = spare;
    pass.grain = divide_up(count, count < MANY_ITEMS ? 1 : MIN(pool->threads, MAX_STRETCHES));
    pass.bits = (unsigned)divide_up(bits, passes);
    for (pass.shift = 0; pass.shift < bits; pass.shift += pass.bits) {
        radix_pass(&pass, count, pool);
        struct keyed *sorted = pass.to;
        pass.to = pass.from;
        pass.from = sorted;
    }
    if (pass.from != items)
        memcpy(items, pass.from, count * sizeof *items);
}

void ds_sort_keyed(struct keyed *items, struct keyed *spare, size_t count, unsigned bits) {
    ds_sort_keyed_on(&(struct pool){.threads = 1}, items, spare, count, bits);
}

// Moves the values below `limit` to the front, without branching on them. Returns how many.
static size_t partition(float *values, size_t count, float limit) {
    size_t below = 0;
    for (size_t i = 0; i < count; i++) {
        float value = values[i];
        values[i] = values[below];
        values[below] = value;
        below += value < limit;
    }
    return below;
}

// Of three values from places that look random: the least, the median or the greatest, by the rank.
static float pivot_for(const float *values, size_t count, size_t rank) {
    uint64_t bits = scramble(count);
    float drawn[3];
    for (int i = 0; i < 3; i++, bits >>= 16)
        drawn[i] = values[(bits & 0xffff) * count >> 16];
    float low = MIN(drawn[0], drawn[1]), high = MAX(drawn[0], drawn[1]);
    return 5 * rank < count       ? MIN(low, drawn[2])
           : 5 * rank > 4 * count ? MAX(high, drawn[2])
                                  : MAX(low, MIN(high, drawn[2]));
}

float ds_rank(float *values, size_t count, size_t rank) {
    for (;;) {
        float pivot = pivot_for(values, count, rank);
        size_t below = partition(values, count, pivot);
        if (rank < below) {
            count = below;
            continue;
        }
        if (below == 0) // the pivot is the least: set its equals aside, so that the range shrinks
            below = partition(values, count, nextafterf(pivot, INFINITY));
        if (rank < below || below == 0)
            return pivot;
        values += below;
        count -= below;
        rank -= below;
    }
}

float ds_quantile(float *values, size_t count, double fraction) {
    return ds_rank(values, count, MIN((size_t)(fraction * (double)count), count - 1));
}
