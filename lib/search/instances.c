#include "search/instances.h"

#include "judge/evidence.h"
#include "search/identities.h"
#include "support/watch.h"

enum { VERIFIED_AFTER_STOP = 2 }; // the strongest detections; each takes 2 to 5 ms

// The matchers for a part that lacks its model's colours, and is judged by its shape alone.
static const struct projective *plain_matchers(const struct image_search *image) {
    size_t count = image->matchers ? image->request->model_count : 0;
    struct projective *plain =
        ARENA_NEW(image->request->runtime->scratch, struct projective, count);
    for (size_t i = 0; i < count; i++)
        plain[i] =
            image->matchers[i].print ? ds_without_print(&image->matchers[i]) : image->matchers[i];
    return plain;
}

// Whether to judge a detection by shape alone: its colours conflict with the model's, or the
// picture does not line up. It is false if any detection of the model clearly matches in colour.
static bool lacks_colors(const struct image_search *image, const struct detection *own) {
    size_t model = own->poses->model;
    bool lacks = image->matchers[model].print &&
                 (ds_colors_conflict(&own->winner) || image->scene.picture->alignment == 0);
    for (size_t i = 0; lacks && i < image->detection_count; i++)
        lacks = image->detections[i].poses->model != model ||
                !ds_colors_match(&image->detections[i].winner);
    return lacks;
}

struct verification {
    struct image_search *images;
    size_t image_count;
    const struct projective **plain; // for each image
    struct judging judging;
};

static struct instance judge_group(struct verification *v, struct group group, bool late) {
    bool conflicts[DSES_MAX_VIEWS] = {0};
    for (size_t i = 0; i < group.count; i++) {
        struct observation *seen = &group.seen[i];
        conflicts[i] = lacks_colors(&v->images[seen->view], seen->detection);
        seen->matchers = conflicts[i] ? v->plain[seen->view] : seen->matchers;
    }
    struct instance instance = late ? ds_unverified_instance(group.seen)
                                    : ds_judge_instance(&v->judging, group.seen, group.count);
    instance.colors_ignored = conflicts[0];
    return instance;
}

static void look_from_others(const struct verification *v, struct group group,
                             struct instance *instance) {
    float free_space[DSES_MAX_VIEWS];
    size_t count = 0;
    for (size_t view = 0; view < v->image_count; view++) {
        if (instance->views & view_bit(view) || !is_usable(&v->images[view]))
            continue;
        free_space[count++] =
            ds_transfer(&group.seen->matchers[instance->model], &group.seen->detection->winner.pose,
                        &v->images[view].matchers[instance->model])
                .evidence[SURFACE_FREE_SPACE];
    }
    ds_weigh_free_space(instance, free_space, count);
}

static void release(const struct observation *seen) {
    ds_release(seen->matchers->scene, seen->detection->window, seen->detection->owner);
}

// The weakest come first. One that scores under even odds then gives up its pixels, so that they
// cannot hide what a stronger one fails to explain.
static struct instance *judge_each(struct verification *v, struct groups groups) {
    const struct runtime *runtime = v->images->request->runtime;
    struct instance *all = ARENA_NEW(runtime->scratch, struct instance, groups.count);
    const struct track **tracks = ds_pair_with_tracks(v->images->request, groups);
    for (size_t i = groups.count; i-- > 0;) {
        struct group group = groups.items[i];
        if (v->images->request->tracks.count)
            v->judging.prior = (struct pose_prior){
                .expected = tracks[i] ? &tracks[i]->model_to_scene : NULL, .track = tracks[i]};
        bool late = ds_watch_poll(runtime->watch, 0) && i >= VERIFIED_AFTER_STOP;
        all[i] = judge_group(v, group, late);
        all[i].track = tracks[i] && tracks[i]->model == all[i].model ? tracks[i] : NULL;
        if (!late)
            look_from_others(v, group, &all[i]);
        if (watch_stopped(runtime->watch)) // it may have a rival that was never seen
            all[i].confidence = MIN(all[i].confidence, all[i].presence / 2);
        v->judging.measures_departure &= all[i].departure == 0; // the explanation names only one
        for (size_t k = 0; k < group.count; k++)
            if (group.seen[k].detection->winner.score < 0)
                release(&group.seen[k]);
    }
    return all;
}

// Several views can find more between them than were asked for. Those likeliest to be there stay.
static bool is_wanted(const struct verification *v, const struct instance *all, size_t count,
                      size_t index) {
    const struct image_request *request = v->images->request;
    size_t ahead = 0;
    for (size_t i = 0; v->image_count > 1 && i < count; i++)
        ahead += all[i].model == all[index].model &&
                 (all[i].presence > all[index].presence ||
                  (all[i].presence == all[index].presence && i < index));
    return request->count ? ahead < request->count : all[index].presence >= LIKELY;
}

static void insert_by_confidence(struct instances *list, const struct instance *instance,
                                 struct group group) {
    size_t at = list->count++;
    for (; at && list->items[at - 1].confidence < instance->confidence; at--) {
        list->items[at] = list->items[at - 1];
        list->groups[at] = list->groups[at - 1];
    }
    list->items[at] = *instance;
    list->groups[at] = group;
}

struct instances ds_verify_detections(struct image_search *images, size_t count) {
    const struct image_request *request = images->request;
    struct arena *scratch = request->runtime->scratch;
    const struct projective *plain[DSES_MAX_VIEWS] = {NULL};
    for (size_t i = 0; i < count; i++)
        plain[i] = plain_matchers(&images[i]);
    struct verification v = {images, count, plain, {request->prior, true}};
    struct groups groups = ds_group_detections(images, count);
    const struct instance *all = judge_each(&v, groups);
    struct instances list = {ARENA_NEW(scratch, struct instance, groups.count),
                             ARENA_NEW(scratch, struct group, groups.count), 0};
    for (size_t i = 0; i < groups.count; i++) {
        struct group group = groups.items[i];
        if (is_wanted(&v, all, groups.count, i) && (!request->tracks.only || all[i].track))
            insert_by_confidence(&list, &all[i], group);
        for (const struct observation *seen = group.seen; seen < group.seen + group.count; seen++)
            if (all[i].presence < LIKELY)
                release(seen);
            else if (seen->detection->winner.score < 0)
                ds_claim_at(&images[seen->view].matchers[all[i].model], &seen->detection->winner,
                            seen->detection->owner);
    }
    list.count = MIN(list.count, request->capacity);
    return list;
}
