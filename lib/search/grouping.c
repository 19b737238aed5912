#include "search/grouping.h"

#include "match/equivalence.h"
#include "support/order.h"
#include "support/watch.h"

// Of a detection's pixels. If a pose from another view explains so many, the two cannot both be
// there. Set by hand: a neighbour explains only those along the line where they touch.
static const double SAME_PART = 0.4;

struct grouping {
    struct image_search *images;
    size_t view_count;
    struct groups groups;
    struct arena *scratch;
};

static const struct projective *matcher_of(const struct observation *seen) {
    return &seen->matchers[seen->detection->poses->model];
}

static struct observation observation_of(const struct grouping *g, size_t view,
                                         struct detection *detection) {
    return (struct observation){view, g->images[view].matchers, detection,
                                g->images[view].request->scene->mask};
}

// Each detection starts as a group of its own.
static void list_detections(struct grouping *g) {
    size_t total = 0;
    for (size_t view = 0; view < g->view_count; view++)
        total += g->images[view].detection_count;
    g->groups.items = ARENA_NEW(g->scratch, struct group, total);
    for (size_t view = 0; view < g->view_count; view++) {
        struct image_search *image = &g->images[view];
        for (size_t i = 0; is_usable(image) && i < image->detection_count; i++) {
            struct group *group = &g->groups.items[g->groups.count++];
            *group = (struct group){ARENA_NEW(g->scratch, struct observation, g->view_count), 1};
            *group->seen = observation_of(g, view, &image->detections[i]);
        }
    }
}

static void sort_by_score(struct grouping *g) {
    const double highest = 1000; // no score is near it
    size_t count = g->groups.count;
    struct keyed *order = ARENA_NEW(g->scratch, struct keyed, 2 * count);
    struct group *sorted = ARENA_NEW(g->scratch, struct group, count);
    for (size_t i = 0; i < count; i++) {
        double score = g->groups.items[i].seen->detection->winner.score;
        order[i] = (struct keyed){float_key((float)MAX(highest - score, 0)), (uint32_t)i};
    }
    ds_sort_keyed(order, order + count, count, 32);
    for (size_t i = 0; i < count; i++)
        sorted[i] = g->groups.items[order[i].index];
    g->groups.items = sorted;
}

static bool has_view(struct group group, size_t view) {
    for (size_t i = 0; i < group.count; i++)
        if (group.seen[i].view == view)
            return true;
    return false;
}

static bool share_a_view(struct group a, struct group b) {
    for (size_t i = 0; i < b.count; i++)
        if (has_view(a, b.seen[i].view))
            return true;
    return false;
}

// Between their middles, in the mean of their diameters.
static double distance_between(const struct observation *a, const struct observation *b) {
    struct vec offset = vec_sub(ds_center_in_scene(matcher_of(a), &a->detection->winner.pose),
                                ds_center_in_scene(matcher_of(b), &b->detection->winner.pose));
    return 2 * vec_length(offset) / (matcher_of(a)->diameter + matcher_of(b)->diameter);
}

// The pose of `a`, in the view of `b`.
static struct pose32 pose_in(const struct observation *a, const struct observation *b) {
    return ds_transfer_pose(matcher_of(a), &a->detection->winner.pose,
                            &b->matchers[a->detection->poses->model]);
}

// These two say how well two detections pair: above 0 if they do.
static double as_same_answer(const struct observation *a, const struct observation *b) {
    const struct candidate *own = &b->detection->winner;
    struct pose32 other = pose_in(a, b);
    return a->detection->poses->model == b->detection->poses->model &&
                   ds_same_answer(matcher_of(b), &own->pose, &other,
                                  ds_unresolved(matcher_of(b), own))
               ? 1 - distance_between(a, b)
               : 0;
}

static double share_explained(const struct observation *by, const struct observation *of) {
    const struct projective *matcher = &of->matchers[by->detection->poses->model];
    struct pose32 pose = pose_in(by, of);
    return ds_share_explained(matcher, &pose, of->detection->window, of->detection->owner);
}

static double as_same_place(const struct observation *a, const struct observation *b) {
    double forth = share_explained(a, b), back = share_explained(b, a);
    return MAX(forth, back) - SAME_PART;
}

struct pairing {
    double (*quality)(const struct observation *a, const struct observation *b);
    double reach; // see distance_between()
};

// Joins to a group the weaker one that pairs best with it. Returns whether there was one.
static bool join_best(struct grouping *g, struct group *group, struct pairing pairing) {
    struct group *best = NULL;
    double most = 0;
    for (struct group *other = group + 1; other < g->groups.items + g->groups.count; other++) {
        if (!other->count || share_a_view(*group, *other) ||
            !(distance_between(group->seen, other->seen) < pairing.reach))
            continue;
        double quality = pairing.quality(group->seen, other->seen);
        best = quality > most ? other : best;
        most = MAX(most, quality);
    }
    for (size_t i = 0; best && i < best->count; i++)
        group->seen[group->count++] = best->seen[i];
    if (best)
        best->count = 0;
    return best;
}

static void join_groups(struct grouping *g, struct pairing pairing) {
    size_t kept = 0;
    for (struct group *group = g->groups.items; group < g->groups.items + g->groups.count;
         group++) {
        while (group->count && join_best(g, group, pairing)) {
        }
        if (group->count)
            g->groups.items[kept++] = *group;
    }
    g->groups.count = kept;
}

// Owners follow those of the view's own detections. Each group adds at most one.
static void look_for_groups(struct grouping *g, size_t view) {
    size_t owner = g->images[view].detection_count;
    for (struct group *group = g->groups.items;
         group < g->groups.items + g->groups.count && owner < UINT16_MAX; group++) {
        if (has_view(*group, view) || ds_watch_poll(g->images->request->runtime->watch, 0))
            continue;
        size_t model = group->seen->detection->poses->model;
        const struct projective *from = matcher_of(group->seen),
                                *to = &g->images[view].matchers[model];
        const struct pose32 *pose = &group->seen->detection->winner.pose;
        struct pose32 expected = ds_transfer_pose(from, pose, to);
        struct candidate candidate = ds_transfer(from, pose, to);
        if (!ds_shows_pose(to, &candidate, &expected))
            continue;
        struct detection *detection = ARENA_NEW(g->scratch, struct detection, 1);
        *detection = (struct detection){.owner = (uint16_t)owner++,
                                        .count = 1,
                                        .poses = {{model, candidate.pose}},
                                        .winner = candidate};
        detection->window = ds_claim_at(to, &candidate, detection->owner);
        group->seen[group->count++] = observation_of(g, view, detection);
    }
}

struct groups ds_group_detections(struct image_search *images, size_t count) {
    struct grouping g = {images, count, {NULL, 0}, images->request->runtime->scratch};
    list_detections(&g);
    if (count == 1)
        return g.groups;
    sort_by_score(&g);
    join_groups(&g, (struct pairing){as_same_answer, SAME_PLACE});
    join_groups(&g, (struct pairing){as_same_place, 2 * SAME_PLACE});
    for (size_t view = 0; view < count; view++)
        if (is_usable(&images[view]))
            look_for_groups(&g, view);
    return g.groups;
}
