#include "propose/sift.h"

#include "support/order.h"
#include "support/watch.h"

// Rims bring a pose in from far, but sensors fray and shift outlines: at the end they only hold
// what the faces leave loose.
#define ROUGH_RIMS 0.2f
#define FINE_RIMS 0.05f

enum { SPOT_BITS = 12, SCORE_BITS = 22, CLOSE_KEPT = 8 };
static const float CLOSE_MERGE = 0.04f; // in diameters
static const float SPOT_SIDE = 0.4f;    // in diameters: two copies seldom share such a cube

struct round {
    struct look look;
    size_t kept, per_spot; // in finalists, and in placements
    float merge;           // placements that are closer are one
};

static float gap2_of(const struct placement *a, const struct placement *b) {
    return pose32_gap2(&a->pose, &b->pose, 0.5f);
}

static uint32_t spot_of(const struct placement *placement) {
    uint64_t hash = 0;
    for (int axis = 0; axis < 3; axis++)
        hash = hash << 20 ^
               (uint64_t)(int64_t)floor(clamp(placement->pose.shift[axis] / SPOT_SIDE, -1e9, 1e9));
    return (uint32_t)(scramble(hash) >> (64 - SPOT_BITS));
}

// Falls as the score rises. None is farther from 0 than 8 units.
static uint32_t score_key(const struct sight *sight, float score) {
    return (uint32_t)(clamp(0.5 - score / sight_unit(sight) / 16, 0, 1) * ((1 << SCORE_BITS) - 1));
}

// Keeps the best distinct placements, in order, but only so many from any one spot: the clearest
// copy must leave room for the others.
static void cull(const struct sight *sight, struct placements *placements, size_t kept,
                 size_t per_spot, float merge, enum score_kind by) {
    struct arena *scratch = sight->runtime->scratch;
    struct arena_mark mark = scratch->top;
    size_t count = placements->count, size = 0;
    struct keyed *order = ARENA_NEW(scratch, struct keyed, 2 * count);
    struct placement *best = ARENA_NEW(scratch, struct placement, MIN(kept, count));
    int32_t *last =
        memset(ARENA_NEW(scratch, int32_t, 1 << SPOT_BITS), -1, sizeof *last << SPOT_BITS);
    int32_t *before = ARENA_NEW(scratch, int32_t, MIN(kept, count)); // in the same spot
    for (uint32_t i = 0; i < count; i++)
        order[i] = (struct keyed){score_key(sight, placements->items[i].scores[by]), i};
    ds_sort_keyed(order, order + count, count, SCORE_BITS);
    for (size_t i = 0; i < count && size < kept; i++) {
        const struct placement *next = &placements->items[order[i].index];
        int32_t *spot = &last[spot_of(next)], other = *spot;
        size_t company = 0;
        for (; other >= 0 && gap2_of(next, &best[other]) > merge * merge; other = before[other])
            company++;
        if (other >= 0 || company >= per_spot)
            continue;
        before[size] = *spot;
        *spot = (int32_t)size;
        best[size++] = *next;
    }
    memcpy(placements->items, best, size * sizeof *best);
    placements->count = size;
    ds_arena_rewind(scratch, mark);
}

void ds_sift(const struct sight *sight, struct placements *placements, size_t finalists) {
    // From generated scenes.
    static const struct round ROUNDS[] = {
        {{.faces = 32, .rims = 8, .steps = 2, .rim_weight = ROUGH_RIMS, .slack = 0.06f},
         .kept = 12,
         .per_spot = 64,
         .merge = 0.07f},
        {{.faces = 64, .rims = 16, .steps = 3, .rim_weight = ROUGH_RIMS, .slack = 0.04f},
         .kept = 3,
         .per_spot = 16,
         .merge = 0.06f},
        {{.faces = 128, .rims = 32, .steps = 3, .rim_weight = ROUGH_RIMS, .slack = 0.015f},
         .kept = 1,
         .per_spot = 6,
         .merge = 0.05f}};
    for (const struct round *round = ROUNDS; round < ROUNDS + COUNT_OF(ROUNDS); round++) {
        ds_overlay(sight, round->look, *placements);
        size_t kept = ds_watch_poll(sight->runtime->watch, 0) ? 1 : round->kept;
        cull(sight, placements, kept * finalists, round->per_spot, round->merge, PRESENCE);
    }
    ds_overlay(sight, FULL_LOOK, *placements);
}

void ds_sift_closely(const struct sight *sight, struct placements *placements) {
    static const struct look
        FIRST = {.faces = 64, .rims = 32, .steps = 3, .rim_weight = ROUGH_RIMS, .slack = 0.03f},
        LAST = {.faces = 256, .rims = 64, .steps = 4, .rim_weight = FINE_RIMS, .slack = 0.002f};
    ds_overlay(sight, FIRST, *placements);
    cull(sight, placements, CLOSE_KEPT, SIZE_MAX, CLOSE_MERGE, PREFERENCE);
    ds_overlay(sight, LAST, *placements);
    ds_overlay(sight, FULL_LOOK, *placements);
    cull(sight, placements, SIZE_MAX, SIZE_MAX, CLOSE_MERGE / 2, PREFERENCE);
}
