#include "support/order.h"

#include "support/common.h"

enum {
    MAX_DIGIT_BITS = 11, // the counters of one pass stay in the first-level cache
    FEW_ITEMS = 40,      // below this, clearing the counters costs more than inserting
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

static void radix_pass(const struct keyed *from, struct keyed *to, size_t count, unsigned shift,
                       unsigned bits) {
    uint32_t starts[1 << MAX_DIGIT_BITS], mask = (1u << bits) - 1, total = 0;
    memset(starts, 0, sizeof starts[0] << bits);
    for (size_t i = 0; i < count; i++)
        starts[from[i].key >> shift & mask]++;
    for (uint32_t digit = 0; digit <= mask; digit++) {
        uint32_t size = starts[digit];
        starts[digit] = total;
        total += size;
    }
    for (size_t i = 0; i < count; i++)
        to[starts[from[i].key >> shift & mask]++] = from[i];
}

void ds_sort_keyed(struct keyed *items, struct keyed *spare, size_t count, unsigned bits) {
    if (count <= FEW_ITEMS || bits == 0) {
        insertion_sort(items, count);
        return;
    }
    unsigned passes = (unsigned)divide_up(bits, count < 2048 ? 8 : MAX_DIGIT_BITS);
    unsigned digit_bits = (unsigned)divide_up(bits, passes);
    struct keyed *from = items, *to = spare;
    for (unsigned pass = 0; pass < passes; pass++) {
        radix_pass(from, to, count, pass * digit_bits, digit_bits);
        struct keyed *sorted = to;
        to = from;
        from = sorted;
    }
    if (from != items)
        memcpy(items, from, count * sizeof *items);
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

float ds_quantile(float *values, size_t count, double fraction) {
    size_t rank = MIN((size_t)(fraction * (double)count), count - 1);
    for (;;) {
        float pivot = values[scramble(count) % count];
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
