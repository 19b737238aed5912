#include "geometry/morton.h"

enum {
    CODE_BITS = 7,       // per axis: two radix passes, and enough for 100,000 surface points
    SHORT_CODE_BITS = 5, // for up to SHORT_RANGE points
    SHORT_RANGE = 2047,
    MIN_STRETCH = 2048, // about ten microseconds of coding
    MAX_STRETCHES = 16,
};

struct coding {
    const struct point *points;
    struct keyed *items;
    size_t grain;
    struct box boxes[MAX_STRETCHES], whole;
    float scale;
    uint32_t spread[1 << CODE_BITS];
};

// Puts two zero bits after each of the low ten.
static uint32_t spread_bits(uint32_t value) {
    value = (value | value << 16) & 0x030000ffu;
    value = (value | value << 8) & 0x0300f00fu;
    value = (value | value << 4) & 0x030c30c3u;
    return (value | value << 2) & 0x09249249u;
}

static void bound_span(void *argument, size_t first, size_t end) {
    struct coding *work = argument;
    struct box box = box_empty();
    for (size_t i = first; i < end; i++)
        box_add(&box, work->points[work->items[i].index]);
    work->boxes[first / work->grain] = box;
}

static void code_span(void *argument, size_t first, size_t end) {
    const struct coding *work = argument;
    const uint32_t *spread = work->spread;
    float scale = work->scale;
    for (struct keyed *item = work->items + first; item < work->items + end; item++) {
        struct point p = point_sub(work->points[item->index], work->whole.low);
        item->key = spread[(int)(p.v[0] * scale)] << 2 | spread[(int)(p.v[1] * scale)] << 1 |
                    spread[(int)(p.v[2] * scale)];
    }
}

bool ds_morton_sort(const struct point *points, struct keyed *items, struct keyed *spare,
                    size_t count, struct pool *pool) {
    struct coding work = {.points = points,
                          .items = items,
                          .grain = MAX(divide_up(count, MAX_STRETCHES), MIN_STRETCH),
                          .whole = box_empty()};
    ds_pool_for(pool, count, work.grain, bound_span, &work);
    for (size_t i = 0; i * work.grain < count; i++)
        work.whole = box_union(work.whole, work.boxes[i]);
    float side = box_longest_side(work.whole);
    if (side < 1e-30f)
        return false;
    unsigned bits = count > SHORT_RANGE ? CODE_BITS : SHORT_CODE_BITS;
    for (uint32_t i = 0; i < 1u << bits; i++)
        work.spread[i] = spread_bits(i);
    work.scale = ((float)(1 << bits) - 0.01f) / side;
    ds_pool_for(pool, count, work.grain, code_span, &work);
    ds_sort_keyed_on(pool, items, spare, count, 3 * bits);
    return true;
}
