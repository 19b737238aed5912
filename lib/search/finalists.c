#include "search/finalists.h"

#include "propose/alternatives.h"
#include "propose/shortlist.h"
#include "support/watch.h"

enum { CONTEST_ROUNDS = 2 };           // a new winner has alternatives of its own
static const float SAME_PLACE = 0.3f;  // in diameters: candidates this close contest each other
static const float RIVAL_SHARE = 0.5f; // of its inliers, that a rival loses to a claim
static const struct match_level GLANCE = {.surface_points = 64};

void ds_finalists_add(struct finalists *finalists, const struct candidate *candidate,
                      bool contested) {
    struct candidate *items = finalists->candidates.items;
    size_t at = finalists->candidates.count;
    if (at == finalists->capacity) {
        at = 0;
        for (size_t i = 1; i < finalists->capacity; i++)
            at = items[i].scores[DETECTION] < items[at].scores[DETECTION] ? i : at;
    } else {
        finalists->candidates.count++;
    }
    finalists->contested[at] = contested;
    items[at] = *candidate;
}

static bool is_near(const struct matcher *matcher, const struct candidate *candidate,
                    struct point center, float radius) {
    return point_distance2(candidate_center(matcher, candidate), center) <= radius * radius;
}

const struct candidate *ds_finalists_best(const struct finalists *finalists, struct point center,
                                          float radius, bool contested_too) {
    const struct candidate *best = NULL;
    for (size_t i = 0; i < finalists->candidates.count; i++) {
        const struct candidate *next = &finalists->candidates.items[i];
        if ((contested_too || !finalists->contested[i]) &&
            (!best || next->scores[DETECTION] > best->scores[DETECTION]) &&
            is_near(finalists->matcher, next, center, radius))
            best = next;
    }
    return best;
}

// Moves out those within `radius` of a point, in the map's unit, to a list with `room` to spare.
static struct finalists take_near(struct finalists *from, struct point center, float radius,
                                  size_t room) {
    struct arena *scratch = from->matcher->runtime->scratch;
    size_t count = from->candidates.count;
    struct finalists taken = {from->matcher,
                              {ARENA_NEW(scratch, struct candidate, count + room), 0},
                              ARENA_NEW(scratch, bool, count),
                              count};
    from->candidates.count = 0;
    for (size_t i = 0; i < count; i++) {
        struct candidate candidate = from->candidates.items[i];
        ds_finalists_add(is_near(from->matcher, &candidate, center, radius) ? &taken : from,
                         &candidate, from->contested[i]);
    }
    return taken;
}

struct candidates ds_contest(struct finalists *finalists, struct candidate leader) {
    const struct matcher *matcher = finalists->matcher;
    struct candidates field =
        take_near(finalists, candidate_center(matcher, &leader), SAME_PLACE / matcher->per_diameter,
                  MAX_RIVALS + MAX_ALTERNATIVES)
            .candidates;
    if (ds_watch_poll(matcher->runtime->watch, 0)) {
        field.items[0] = leader;
        return (struct candidates){field.items, 1};
    }
    for (int round = 0; round < CONTEST_ROUNDS; round++) {
        ds_add_alternatives(matcher, &leader, &field);
        ds_refine_rivals(matcher, &field);
        if (ds_same_answer(matcher, &leader.pose, &field.items->pose,
                           ds_unresolved(matcher, &leader)))
            break;
        leader = field.items[0];
    }
    return field;
}

struct candidates ds_finalists_settle(struct finalists *finalists, const struct matcher *of,
                                      const struct candidate *claimed) {
    const struct matcher *matcher = finalists->matcher;
    float reach = (1 / matcher->per_diameter + 1 / of->per_diameter) / 2;
    struct finalists near = take_near(finalists, candidate_center(of, claimed), reach, 0);
    size_t count = near.candidates.count;
    struct candidates after = {ARENA_NEW(matcher->runtime->scratch, struct candidate, count),
                               count},
                      dropped = {near.candidates.items, 0};
    memcpy(after.items, near.candidates.items, count * sizeof *after.items);
    ds_match(matcher, GLANCE, after);
    after.count = 0;
    for (size_t i = 0; i < count; i++) {
        const struct candidate *before = &near.candidates.items[i];
        if (after.items[i].evidence[SURFACE_INLIER] >
            RIVAL_SHARE * before->evidence[SURFACE_INLIER]) {
            near.contested[after.count] = near.contested[i];
            after.items[after.count++] = *before;
        } else {
            dropped.items[dropped.count++] = *before;
        }
    }
    ds_match(matcher, FULL_LEVEL, after);
    for (size_t i = 0; i < after.count; i++)
        ds_finalists_add(finalists, &after.items[i], near.contested[i]);
    return dropped;
}
