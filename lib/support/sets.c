#include "support/sets.h"

#include "support/order.h"

uint32_t *ds_first_alike(size_t count, uint64_t (*hash)(const void *items, uint32_t index),
                         const void *items, struct arena *arena) {
    uint32_t *first = ARENA_NEW(arena, uint32_t, count);
    struct arena_mark mark = arena->top;
    uint32_t *high = ARENA_NEW(arena, uint32_t, count);
    struct keyed *order = ARENA_NEW(arena, struct keyed, 2 * count);
    for (uint32_t i = 0; i < count; i++) {
        uint64_t own = hash(items, i);
        first[i] = i;
        high[i] = (uint32_t)(own >> 32);
        order[i] = (struct keyed){(uint32_t)own, i};
    }
    ds_sort_keyed(order, order + count, count, 32);
    for (size_t i = 1, run = 0; i < count; i++) {
        size_t alike = run = order[i].key == order[run].key ? run : i;
        while (alike < i && high[order[alike].index] != high[order[i].index])
            alike++;
        if (alike < i)
            first[order[i].index] = order[alike].index;
    }
    ds_arena_rewind(arena, mark);
    return first;
}
