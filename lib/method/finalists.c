#include "method/finalists.h"

#include "propose/sift.h"
#include "propose/variants.h"
#include "support/watch.h"

enum { CONTEST_ROUNDS = 2 };           // a new winner has variants of its own
static const float NEIGHBOURLY = 0.3f; // in diameters: placements this close contest each other
static const float RIVAL_SHARE = 0.5f; // of its pixels, that a rival loses to a copy

void ds_finalists_add(struct finalists *finalists, const struct placement *placement,
                      bool doubted) {
    if (finalists->placements.count == finalists->capacity)
        return;
    finalists->doubted[finalists->placements.count] = doubted;
    finalists->placements.items[finalists->placements.count++] = *placement;
}

// Moves out those within `radius` of a point, in the map's unit, to a list with `room` to spare.
static struct finalists take_near(struct finalists *from, struct point center, float radius,
                                  size_t room) {
    struct arena *scratch = from->sight.runtime->scratch;
    size_t count = from->placements.count;
    struct finalists taken = {from->sight,
                              {ARENA_NEW(scratch, struct placement, count + room), 0},
                              ARENA_NEW(scratch, bool, count),
                              count};
    from->placements.count = 0;
    for (size_t i = 0; i < count; i++) {
        struct placement placement = from->placements.items[i];
        bool near =
            point_distance2(sight_center(&from->sight, &placement), center) <= radius * radius;
        ds_finalists_add(near ? &taken : from, &placement, from->doubted[i]);
    }
    return taken;
}

struct placements ds_contest(struct finalists *finalists, struct placement leader) {
    const struct sight *sight = &finalists->sight;
    struct placements field =
        take_near(finalists, sight_center(sight, &leader), NEIGHBOURLY / sight->per_diameter,
                  (size_t)CONTEST_ROUNDS * MAX_VARIANTS + MAX_TWINS + 1)
            .placements;
    if (ds_watch_poll(sight->runtime->watch, 0)) {
        field.items[0] = leader;
        return (struct placements){field.items, 1};
    }
    for (int round = 0; round < CONTEST_ROUNDS; round++) {
        ds_add_variants(sight, &leader, &field);
        ds_sift_closely(sight, &field);
        if (ds_same_answer(sight, &leader, field.items))
            break;
        leader = field.items[0];
    }
    return field;
}

float ds_finalists_settle(struct finalists *finalists, const struct sight *of,
                          const struct placement *copy, float rival) {
    const struct sight *sight = &finalists->sight;
    float reach = (1 / sight->per_diameter + 1 / of->per_diameter) / 2;
    struct finalists near = take_near(finalists, sight_center(of, copy), reach, 0);
    size_t count = near.placements.count;
    struct placements after = {ARENA_NEW(sight->runtime->scratch, struct placement, count), count};
    memcpy(after.items, near.placements.items, count * sizeof *after.items);
    ds_overlay(sight, FULL_LOOK, after);
    for (size_t i = 0; i < count; i++) {
        const struct placement *before = &near.placements.items[i];
        if (after.items[i].tallies[MET] > RIVAL_SHARE * before->tallies[MET])
            ds_finalists_add(finalists, &after.items[i], near.doubted[i]);
        else if (before->scores[PREFERENCE] > rival &&
                 (sight != of || !ds_same_answer(sight, copy, before)))
            rival = before->scores[PREFERENCE];
    }
    return rival;
}
