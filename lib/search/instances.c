#include "search/instances.h"

#include "judge/evidence.h"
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

// The weakest come first. One that scores under even odds then gives up its pixels, so that they
// cannot hide what a stronger one fails to explain.
static struct instance *judge_each(struct image_search *image) {
    const struct image_request *request = image->request;
    struct judging judging = {image->matchers, request->prior, request->scene->mask, true};
    const struct projective *plain = plain_matchers(image);
    struct instance *all =
        ARENA_NEW(request->runtime->scratch, struct instance, image->detection_count);
    for (size_t i = image->detection_count; i-- > 0;) {
        struct detection *own = &image->detections[i];
        bool late = ds_watch_poll(request->runtime->watch, 0) && i >= VERIFIED_AFTER_STOP;
        bool conflict = lacks_colors(image, own);
        judging.matchers = conflict ? plain : image->matchers;
        all[i] = late ? ds_unverified_instance(&judging, own) : ds_judge_instance(&judging, own);
        all[i].colors_ignored = conflict;
        if (watch_stopped(request->runtime->watch)) // it may have a rival that was never seen
            all[i].confidence = MIN(all[i].confidence, all[i].presence / 2);
        judging.measures_departure &= all[i].departure == 0; // the explanation names only one
        if (own->winner.score < 0)
            ds_release(&image->scene, own->window, own->owner);
    }
    return all;
}

static void insert_by_confidence(struct instances *list, const struct instance *instance) {
    size_t at = list->count++;
    for (; at && list->items[at - 1].confidence < instance->confidence; at--)
        list->items[at] = list->items[at - 1];
    list->items[at] = *instance;
}

struct instances ds_verify_detections(struct image_search *image) {
    const struct instance *all = judge_each(image);
    struct instances list = {
        ARENA_NEW(image->request->runtime->scratch, struct instance, image->detection_count), 0};
    for (size_t i = 0; i < image->detection_count; i++) {
        const struct detection *own = &image->detections[i];
        if (image->request->count || all[i].presence >= LIKELY)
            insert_by_confidence(&list, &all[i]);
        if (all[i].presence < LIKELY)
            ds_release(&image->scene, own->window, own->owner);
        else if (own->winner.score < 0)
            ds_claim_at(&image->matchers[all[i].model], &own->winner, own->owner);
    }
    return list;
}
