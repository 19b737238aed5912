#include "engine/candidates.h"

#include <float.h>

#include "support/order.h"

enum {
    KEY_BITS = 24,  // three passes of the radix sort; scores within 3e-5 of each other tie
    CELL_BITS = 12, // of the hash of a cube
};

struct candidates ds_candidates(size_t capacity, struct arena *arena) {
    return (struct candidates){ARENA_NEW(arena, struct candidate, capacity), 0};
}

// The higher the score, the lower the key. NaN comes last.
static uint32_t key_of(float score) {
    uint32_t bits = float_key(isnan(score) ? -FLT_MAX : score);
    return (bits >> 31 ? bits : ~bits & INT32_MAX) >> (32 - KEY_BITS);
}

static const struct keyed *best_first(struct candidates list, bool by_preference,
                                      struct arena *scratch) {
    struct keyed *order = ARENA_NEW(scratch, struct keyed, 2 * list.count);
    for (uint32_t i = 0; i < list.count; i++)
        order[i] = (struct keyed){
            key_of(by_preference ? list.items[i].preference : list.items[i].score), i};
    ds_sort_keyed(order, order + list.count, list.count, KEY_BITS);
    return order;
}

// One entry of the rotation and one of the translation rule out nearly every pair.
static inline bool are_near(const struct suppression *rule, float across, float along) {
    across *= rule->radius;
    return 0.5f * across * across + along * along < rule->merge * rule->merge;
}

static inline bool are_close(const struct suppression *rule, const struct pose32 *a,
                             const struct pose32 *b) {
    return are_near(rule, a->rotation[0] - b->rotation[0], a->translation[0] - b->translation[0]) &&
           pose32_gap2(a, b, rule->radius) < rule->merge * rule->merge;
}

static bool differ_by_symmetry(const struct suppression *rule, const struct pose32 *a,
                               const struct pose32 *b) {
    struct pose32 back = pose32_inverse(a), motion = ds_pose32_product(&back, b);
    for (size_t i = 0; i < rule->symmetries.count; i++)
        if (are_close(rule, &motion, &rule->symmetries.items[i].pose))
            return true;
    return false;
}

bool ds_is_duplicate(const struct suppression *rule, const struct pose32 *a,
                     const struct pose32 *b) {
    return are_close(rule, a, b) || (rule->symmetries.count && differ_by_symmetry(rule, a, b));
}

static uint32_t cell_of(const struct suppression *rule, const struct pose32 *pose) {
    uint64_t hash = 0;
    for (int axis = 0; axis < 3; axis++)
        hash = hash << 20 ^
               (uint64_t)(int64_t)floor(clamp(pose->translation[axis] / rule->cell, -1e9, 1e9));
    return (uint32_t)(scramble(hash) >> (64 - CELL_BITS));
}

// The candidates that have been kept, with a chain through those of each cube.
struct survivors {
    struct candidates list;
    int32_t *last;         // by cube, or -1
    int32_t *before;       // by survivor: the previous one in its cube, or -1
    float *across, *along; // by survivor: the entries that are_near() compares
};

// Whether any of the survivors from `first` to `end` is near a pose.
static bool may_be_close(const struct suppression *rule, const struct survivors *kept, size_t first,
                         size_t end, const struct pose32 *pose) {
    int any = 0;
    for (size_t i = first; i < end; i++)
        any |= are_near(rule, kept->across[i] - pose->rotation[0],
                        kept->along[i] - pose->translation[0]);
    return any;
}

static void keep_if_distinct(const struct suppression *rule, struct survivors *kept,
                             const struct candidate *next) {
    enum { BLOCK = 16 };
    size_t count = kept->list.count;
    for (size_t first = 0; first < count && rule->merge > 0; first += BLOCK) {
        size_t end = MIN(first + BLOCK, count);
        if (!rule->symmetries.count && !may_be_close(rule, kept, first, end, &next->pose))
            continue;
        for (size_t i = first; i < end; i++)
            if (ds_is_duplicate(rule, &kept->list.items[i].pose, &next->pose))
                return;
    }
    kept->across[count] = next->pose.rotation[0];
    kept->along[count] = next->pose.translation[0];
    kept->list.items[kept->list.count++] = *next;
}

static void keep_within_quota(const struct suppression *rule, struct survivors *kept,
                              const struct candidate *next) {
    int32_t *last = &kept->last[cell_of(rule, &next->pose)];
    size_t room = kept->list.count < rule->keep ? rule->quota : 1;
    for (int32_t other = *last; other >= 0; other = kept->before[other])
        if (--room == 0 || ds_is_duplicate(rule, &next->pose, &kept->list.items[other].pose))
            return;
    kept->before[kept->list.count] = *last;
    *last = (int32_t)kept->list.count;
    kept->list.items[kept->list.count++] = *next;
}

void ds_suppress(const struct suppression *rule, struct candidates *candidates,
                 struct arena *scratch) {
    struct arena_mark mark = scratch->top;
    size_t room = MIN(rule->keep << (rule->quota > 0), candidates->count);
    const struct keyed *order = best_first(*candidates, rule->by_preference, scratch);
    struct survivors kept = {.list = ds_candidates(room, scratch)};
    if (rule->quota) {
        kept.last =
            memset(ARENA_NEW(scratch, int32_t, 1 << CELL_BITS), -1, sizeof(int32_t) << CELL_BITS);
        kept.before = ARENA_NEW(scratch, int32_t, room);
    } else {
        kept.across = ARENA_NEW(scratch, float, room);
        kept.along = ARENA_NEW(scratch, float, room);
    }
    for (size_t i = 0; i < candidates->count && kept.list.count < room; i++) {
        const struct candidate *next = &candidates->items[order[i].index];
        if (next->score == -INFINITY ||
            (kept.list.count >= rule->keep && next->score < rule->extra_score))
            break;
        if (rule->quota)
            keep_within_quota(rule, &kept, next);
        else
            keep_if_distinct(rule, &kept, next);
    }
    candidates->count = 0;
    candidates_append(candidates, kept.list);
    ds_arena_rewind(scratch, mark);
}
