#include "propose/shortlist.h"

#include "match/equivalence.h"
#include "support/order.h"
#include "support/watch.h"

// The contour brings a pose in from far, but sensors fray and shift it: at the end it only holds
// what the surface leaves loose.
#define ROUGH_CONTOUR 0.2f
#define FINE_CONTOUR 0.05f

enum { CELL_BITS = 12, SCORE_BITS = 22 };
static const float SCORE_SPAN = 128; // in nats: no score is farther from 0 than half of this
static const float CELL_SIDE = 0.4f; // in diameters: two instances seldom share such a cube

struct round {
    const char *name;
    struct match_level level;
    size_t kept, per_cell; // in finalists, and in candidates
    float merge;           // in diameters: candidates that are closer are one
    bool up_to_symmetry;   // which is too slow to test among many
};

static uint32_t cell_of(const struct candidate *candidate) {
    uint64_t hash = 0;
    for (int axis = 0; axis < 3; axis++)
        hash = hash << 20 ^ (uint64_t)(int64_t)floor(
                                clamp(candidate->pose.translation[axis] / CELL_SIDE, -1e9, 1e9));
    return (uint32_t)(scramble(hash) >> (64 - CELL_BITS));
}

// The best first, in scratch memory.
static const struct keyed *order_by(struct candidates candidates, enum score_kind kind,
                                    struct arena *scratch) {
    struct keyed *order = ARENA_NEW(scratch, struct keyed, 2 * candidates.count);
    for (uint32_t i = 0; i < candidates.count; i++) {
        double place = clamp(0.5 - candidates.items[i].scores[kind] / SCORE_SPAN, 0, 1);
        order[i] = (struct keyed){(uint32_t)(place * ((1 << SCORE_BITS) - 1)), i};
    }
    ds_sort_keyed(order, order + candidates.count, candidates.count, SCORE_BITS);
    return order;
}

static bool is_same(const struct matcher *matcher, const struct round *round,
                    const struct candidate *a, const struct candidate *b) {
    return pose32_gap2(&a->pose, &b->pose, 0.5f) < square(round->merge) ||
           (round->up_to_symmetry && ds_is_duplicate(matcher, &a->pose, &b->pose));
}

// Keeps the best distinct candidates, in order, but only so many from any one cell: the clearest
// instance must leave room for the others. Past `kept`, it still takes each cell's best, for as
// long as that scores well enough to claim its pixels.
static void suppress(const struct matcher *matcher, struct candidates *candidates, size_t kept,
                     const struct round *round) {
    struct arena *scratch = matcher->runtime->scratch;
    struct arena_mark mark = scratch->top;
    size_t count = candidates->count, size = 0, room = MIN(2 * kept, count);
    const struct keyed *order = order_by(*candidates, DETECTION, scratch);
    struct candidate *best = ARENA_NEW(scratch, struct candidate, room);
    int32_t *last =
        memset(ARENA_NEW(scratch, int32_t, 1 << CELL_BITS), -1, sizeof *last << CELL_BITS);
    int32_t *before = ARENA_NEW(scratch, int32_t, room); // in the same cell
    for (size_t i = 0; i < count && size < room; i++) {
        const struct candidate *next = &candidates->items[order[i].index];
        if (size >= kept && next->scores[DETECTION] < CLAIMING_SCORE)
            break;
        int32_t *cell = &last[cell_of(next)], other = *cell;
        size_t company = 0, most = size < kept ? round->per_cell : 1;
        for (; other >= 0 && company < most && !is_same(matcher, round, next, &best[other]);
             other = before[other])
            company++;
        if (other >= 0 || company >= most)
            continue;
        before[size] = *cell;
        *cell = (int32_t)size;
        best[size++] = *next;
    }
    memcpy(candidates->items, best, size * sizeof *best);
    candidates->count = size;
    ds_arena_rewind(scratch, mark);
}

// Fitted to generated scenes.
static const struct round ROUNDS[] = {
    {"round 1", {32, 8, 2, ROUGH_CONTOUR, 0.06f}, .kept = 10, .per_cell = 64, .merge = 0.07f},
    {"round 2", {64, 16, 3, ROUGH_CONTOUR, 0.04f}, .kept = 3, .per_cell = 16, .merge = 0.06f},
    {"round 3",
     {128, 32, 3, ROUGH_CONTOUR, 0.015f},
     .kept = 1,
     .per_cell = 6,
     .merge = 0.05f,
     .up_to_symmetry = true}};

static void halve_from(const struct round *round, const struct matcher *matcher,
                       struct candidates *candidates, size_t finalists) {
    for (; round < ROUNDS + COUNT_OF(ROUNDS); round++) {
        ds_match(matcher, round->level, *candidates);
        ds_trace_candidates(round->name, matcher, &round->level, *candidates);
        size_t kept = ds_watch_poll(matcher->runtime->watch, 0) ? 1 : round->kept;
        suppress(matcher, candidates, kept * finalists, round);
    }
    ds_match(matcher, FULL_LEVEL, *candidates);
    ds_trace_candidates("finalists", matcher, &FULL_LEVEL, *candidates);
}

void ds_shortlist(const struct matcher *matcher, struct candidates *candidates, size_t finalists) {
    halve_from(ROUNDS, matcher, candidates, finalists);
}

void ds_shortlist_near(const struct matcher *matcher, struct candidates *candidates,
                       size_t finalists) {
    halve_from(&ROUNDS[COUNT_OF(ROUNDS) - 1], matcher, candidates, finalists);
}

void ds_sort_rivals(const struct matcher *matcher, struct candidates *candidates) {
    struct arena *scratch = matcher->runtime->scratch;
    struct arena_mark mark = scratch->top;
    const struct keyed *order = order_by(*candidates, PREFERENCE, scratch);
    struct candidate *sorted = ARENA_NEW(scratch, struct candidate, candidates->count);
    for (size_t i = 0; i < candidates->count; i++)
        sorted[i] = candidates->items[order[i].index];
    memcpy(candidates->items, sorted, candidates->count * sizeof *sorted);
    ds_arena_rewind(scratch, mark);
}

static void keep_rivals(const struct matcher *matcher, struct candidates *candidates) {
    struct candidate *items = candidates->items;
    size_t size = 0;
    ds_sort_rivals(matcher, candidates);
    for (size_t i = 0; i < candidates->count && size < MAX_RIVALS; i++) {
        bool distinct = true;
        for (size_t j = 0; j < size && distinct; j++)
            distinct = !ds_is_duplicate(matcher, &items[j].pose, &items[i].pose);
        if (distinct)
            items[size++] = items[i];
    }
    candidates->count = size;
}

void ds_refine_rivals(const struct matcher *matcher, struct candidates *candidates) {
    static const struct match_level FIRST = {64, 16, 3, ROUGH_CONTOUR, 0.03f},
                                    LAST = {128, 32, 4, FINE_CONTOUR, 0.002f};
    ds_match(matcher, FIRST, *candidates);
    ds_trace_candidates("alternatives", matcher, &FIRST, *candidates);
    keep_rivals(matcher, candidates);
    ds_match(matcher, LAST, *candidates);
    ds_match(matcher, FULL_LEVEL, *candidates);
    keep_rivals(matcher, candidates);
    ds_trace_candidates("rivals", matcher, &FULL_LEVEL, *candidates);
}
