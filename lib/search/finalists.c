#include "search/finalists.h"

#include "propose/alternatives.h"
#include "support/watch.h"

enum { PRINT_MATCHED = 32 };           // finalists: those of about six places
enum { COMPETITIONS = 2 };             // a new winner has alternatives of its own
static const float RIVAL_SHARE = 0.5f; // of its inliers, that a rival loses to a claim
static const struct match_level GLANCE = {.points = 64};

// Fitted to generated scenes. A continuous symmetry is listed at every 6 degrees, a gap of 0.05, so
// every pose along it is within the merge distance of a listed one.
// clang-format off
static const struct round RIVAL_ROUNDS[] = {
    {{64, 16, 3, 0.03f, ROUGH_CONTOUR}, .keep = 1, .merge = 0.04f, .up_to_symmetry = true,
     .by_preference = true, .name = "alternatives"},
    {{128, 32, 4, 0.002f, FINE_CONTOUR}, .keep = 1, .by_preference = true},
    {{SURFACE_POINTS, CONTOUR_POINTS, 0, 0, 0}, .keep = 1, .merge = 0.04f, .up_to_symmetry = true,
     .by_preference = true}, {.keep = 0}};
// clang-format on

// As the last rounds of the template vote.
static const struct round NEAR_ROUNDS[] = {
    {{128, 32, 3, 0.015f, ROUGH_CONTOUR},
     .keep = 1,
     .merge = 0.05f,
     .up_to_symmetry = true,
     .name = "round 3"},
    {{SURFACE_POINTS, CONTOUR_POINTS, 0, 0, 0}, .keep = 1, .name = "finalists"},
    {.keep = 0}};

struct finalists ds_finalists(const struct projective *matcher, size_t capacity) {
    struct arena *scratch = matcher->base.runtime->scratch;
    return (struct finalists){matcher, ds_candidates(capacity, scratch),
                              ARENA_NEW(scratch, bool, capacity), capacity};
}

void ds_finalists_add(struct finalists *finalists, const struct candidate *candidate,
                      bool competed) {
    struct candidate *items = finalists->candidates.items;
    size_t at = finalists->candidates.count;
    if (at == finalists->capacity) {
        at = 0;
        for (size_t i = 1; i < finalists->capacity; i++)
            at = items[i].score < items[at].score ? i : at;
    } else {
        finalists->candidates.count++;
    }
    finalists->competed[at] = competed;
    items[at] = *candidate;
}

void ds_finalists_add_all(struct finalists *finalists, struct candidates candidates) {
    for (size_t i = 0; i < candidates.count; i++)
        ds_finalists_add(finalists, &candidates.items[i], false);
}

void ds_finalists_add_near(struct finalists *finalists, struct candidates candidates) {
    ds_halve(&finalists->matcher->base, NEAR_ROUNDS, (struct breadth){(double)candidates.count, 0},
             &candidates);
    ds_finalists_add_all(finalists, candidates);
}

void ds_finalists_add_print_matches(struct finalists *finalists, struct candidates best) {
    size_t count = MIN(best.count, PRINT_MATCHED);
    struct candidates matches = ds_candidates(count, finalists->matcher->base.runtime->scratch);
    for (size_t i = 0; i < count && !watch_stopped(finalists->matcher->base.runtime->watch); i++)
        ds_add_print_matches(finalists->matcher, &best.items[i], 1, &matches);
    ds_finalists_add_near(finalists, matches);
}

void ds_finalists_readmit(struct finalists *finalists) {
    memset(finalists->competed, 0, finalists->candidates.count * sizeof *finalists->competed);
}

static bool is_near(const struct projective *matcher, const struct candidate *candidate,
                    struct point center, float radius) {
    return point_distance2(candidate_center(matcher, candidate), center) <= radius * radius;
}

const struct candidate *ds_finalists_best(const struct finalists *finalists, struct point center,
                                          float radius, bool competed_too) {
    const struct candidate *best = NULL;
    for (size_t i = 0; i < finalists->candidates.count; i++) {
        const struct candidate *next = &finalists->candidates.items[i];
        if ((competed_too || !finalists->competed[i]) && (!best || next->score > best->score) &&
            is_near(finalists->matcher, next, center, radius))
            best = next;
    }
    return best;
}

// Moves out those within `radius` of a point, in the map's unit, to a list with `room` to spare.
static struct finalists take_near(struct finalists *from, struct point center, float radius,
                                  size_t room) {
    size_t count = from->candidates.count;
    struct finalists taken = ds_finalists(from->matcher, count + room);
    from->candidates.count = 0;
    for (size_t i = 0; i < count; i++) {
        struct candidate candidate = from->candidates.items[i];
        ds_finalists_add(is_near(from->matcher, &candidate, center, radius) ? &taken : from,
                         &candidate, from->competed[i]);
    }
    return taken;
}

void ds_refine_rivals(const struct projective *matcher, struct candidates *candidates) {
    ds_halve(&matcher->base, RIVAL_ROUNDS, (struct breadth){MAX_RIVALS, 0}, candidates);
    ds_trace_candidates("rivals", matcher, *candidates);
}

struct candidates ds_compete(struct finalists *finalists, struct candidate leader) {
    const struct projective *matcher = finalists->matcher;
    struct candidates field =
        take_near(finalists, candidate_center(matcher, &leader), SAME_PLACE / matcher->per_diameter,
                  MAX_RIVALS + MAX_ALTERNATIVES)
            .candidates;
    if (ds_watch_poll(matcher->base.runtime->watch, 0)) {
        field.items[0] = leader;
        return (struct candidates){field.items, 1};
    }
    for (int round = 0; round < COMPETITIONS; round++) {
        ds_add_alternatives(matcher, &leader, &field);
        ds_refine_rivals(matcher, &field);
        if (ds_same_answer(matcher, &leader.pose, &field.items->pose,
                           ds_unresolved(matcher, &leader)))
            break;
        leader = field.items[0];
    }
    return field;
}

struct candidates ds_finalists_settle(struct finalists *finalists, const struct projective *of,
                                      const struct candidate *claimed) {
    const struct projective *matcher = finalists->matcher;
    float reach = (1 / matcher->per_diameter + 1 / of->per_diameter) / 2;
    struct finalists near = take_near(finalists, candidate_center(of, claimed), reach, 0);
    size_t count = near.candidates.count;
    struct candidates after = {ARENA_NEW(matcher->base.runtime->scratch, struct candidate, count),
                               count},
                      dropped = {near.candidates.items, 0};
    memcpy(after.items, near.candidates.items, count * sizeof *after.items);
    ds_match(&matcher->base, GLANCE, after);
    after.count = 0;
    for (size_t i = 0; i < count; i++) {
        const struct candidate *before = &near.candidates.items[i];
        if (after.items[i].evidence[SURFACE_INLIER] >
            RIVAL_SHARE * before->evidence[SURFACE_INLIER]) {
            near.competed[after.count] = near.competed[i];
            after.items[after.count++] = *before;
        } else {
            dropped.items[dropped.count++] = *before;
        }
    }
    ds_match(&matcher->base, FULL_LEVEL, after);
    for (size_t i = 0; i < after.count; i++)
        ds_finalists_add(finalists, &after.items[i], near.competed[i]);
    return dropped;
}
