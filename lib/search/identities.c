// The nearest pairs are taken first, whichever stage found the part. So two like parts keep their
// ids even if each was reached from the other's track.
#include "search/identities.h"

#include "match/equivalence.h"
#include "support/order.h"

// A track whose old place is over this share hidden may still be there, so no distant part takes
// its id.
static const float MOSTLY_HIDDEN = 0.5f;

static bool may_be_hidden(const struct track *track, const struct observation *seen) {
    const struct projective *matcher = &seen->matchers[track->model];
    struct candidate old = {.pose = ds_import_pose(matcher, &track->model_to_scene)};
    ds_match(&matcher->base, FULL_LEVEL, (struct candidates){&old, 1});
    double own =
        ds_share_explained(matcher, &old.pose, seen->detection->window, seen->detection->owner);
    return own == 0 &&
           old.evidence[SURFACE_INLIER] + old.evidence[SURFACE_FREE_SPACE] < 1 - MOSTLY_HIDDEN;
}

// Returns infinity if the part cannot be the track's.
static float distance_of(const struct track *track, const struct observation *seen) {
    const struct projective *matcher = &seen->matchers[track->model];
    const struct candidate *winner = &seen->detection->winner;
    struct pose32 last = ds_import_pose(matcher, &track->model_to_scene);
    if (seen->detection->poses->model != track->model ||
        !(pose32_gap2(&last, &winner->pose, 0) < square(track->shift + WIDER_SHIFT)))
        return INFINITY;
    bool stays = pose32_gap2(&last, &winner->pose, 0) < square(track->shift + SAME_PLACE);
    return stays || !may_be_hidden(track, seen)
               ? ds_distance_from(matcher, winner, &track->model_to_scene)
               : INFINITY;
}

const struct track **ds_pair_with_tracks(const struct image_request *request,
                                         struct groups groups) {
    struct arena *scratch = request->runtime->scratch;
    const struct tracks *tracks = &request->tracks;
    const struct track **paired = ARENA_NEW(scratch, const struct track *, groups.count);
    for (size_t i = 0; i < groups.count; i++)
        paired[i] = NULL;
    struct arena_mark mark = scratch->top;
    size_t all = groups.count * tracks->count, count = 0;
    struct keyed *pairs = ARENA_NEW(scratch, struct keyed, 2 * all);
    bool *taken = memset(ARENA_NEW(scratch, bool, tracks->count + 1), 0, tracks->count);
    for (size_t i = 0; i < all; i++) {
        float distance =
            distance_of(&tracks->items[i % tracks->count], groups.items[i / tracks->count].seen);
        pairs[count] = (struct keyed){float_key(distance), (uint32_t)i};
        count += isfinite(distance);
    }
    ds_sort_keyed(pairs, pairs + all, count, 32);
    for (size_t i = 0; tracks->count && i < count; i++) {
        size_t group = pairs[i].index / tracks->count, track = pairs[i].index % tracks->count;
        if (paired[group] || taken[track])
            continue;
        paired[group] = &tracks->items[track];
        taken[track] = true;
    }
    ds_arena_rewind(scratch, mark);
    return paired;
}
