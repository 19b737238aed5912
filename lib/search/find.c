#include "search/find.h"

#include "judge/evidence.h"
#include "judge/labels.h"
#include "judge/remainder.h"
#include "search/plan.h"
#include "support/depth_image.h"
#include "support/watch.h"

void ds_blame_view(size_t view, size_t view_count, struct failure *failure) {
    struct failure cause = *failure;
    if (view_count > 1)
        fail(failure, cause.status, "view %zu: %.480s", view + 1, cause.message);
}

size_t ds_label_count(const struct find_request *request) {
    size_t count = 0;
    for (size_t view = 0; view < request->view_count; view++)
        count += scene_size(&request->views[view]);
    return count;
}

// Each view is searched by itself. Returns NULL after recording a failure.
static struct image_search *search_views(const struct find_request *request) {
    const struct runtime *runtime = request->image.runtime;
    struct image_search *images =
        ARENA_NEW(runtime->scratch, struct image_search, request->view_count);
    for (size_t view = 0; view < request->view_count; view++) {
        struct image_request *own = ARENA_NEW(runtime->scratch, struct image_request, 1);
        *own = request->image;
        own->scene = &request->views[view];
        images[view] = (struct image_search){.request = own};
        if ((view == 0 || !ds_watch_poll(runtime->watch, 0)) &&
            !ds_run_plan(&(struct search){runtime, NULL, &images[view]})) {
            ds_blame_view(view, request->view_count, runtime->failure);
            return NULL;
        }
    }
    return images;
}

static void add_facts(const struct image_search *image, bool is_first, struct found *found) {
    const struct scene *scene = &image->scene;
    const struct pinhole_image *own = &scene->image;
    struct remainder remainder = image->request->tracks.only
                                     ? (struct remainder){0, 0}
                                     : ds_remainder(image->matchers, image->request->model_count);
    found->unexplained_area = MAX(found->unexplained_area, remainder.area);
    if (is_first)
        found->facts = (struct scene_facts){
            MIN(own->camera[0], own->camera[1]) / scene->typical_depth,
            MAX(own->width, own->height), scene->hidden_share, remainder.behind_share, false};
    found->facts.misaligned |= scene->picture && scene->picture->is_misaligned;
}

static void label_view(const struct image_search *image, size_t view, struct instances instances,
                       uint16_t *labels) {
    struct arena *scratch = image->request->runtime->scratch;
    struct arena_mark mark = scratch->top;
    struct labelled *parts = ARENA_NEW(scratch, struct labelled, instances.count);
    size_t count = 0;
    for (size_t i = 0; i < instances.count; i++) {
        struct group group = instances.groups[i];
        for (const struct observation *seen = group.seen; seen < group.seen + group.count; seen++)
            if (seen->view == view)
                parts[count++] = (struct labelled){&image->matchers[instances.items[i].model],
                                                   &seen->detection->winner, (uint16_t)(i + 1)};
    }
    if (count)
        ds_label_scene(image->request->scene, image->request->ratio, parts, count, labels);
    ds_arena_rewind(scratch, mark);
}

static const uint16_t *label_views(const struct find_request *request,
                                   const struct image_search *images, struct instances instances) {
    size_t count = ds_label_count(request);
    uint16_t *labels = memset(ARENA_NEW(request->image.runtime->scratch, uint16_t, count), 0,
                              count * sizeof *labels);
    for (size_t view = 0, first = 0; view < request->view_count;
         first += scene_size(&request->views[view++]))
        label_view(&images[view], view, instances, labels + first);
    return labels;
}

// The way up is taken from the view that shows the most instances.
static struct covering *coverings_of(const struct image_search *images, size_t view_count,
                                     struct instances instances) {
    size_t shown[DSES_MAX_VIEWS] = {0}, best = 0;
    for (const struct group *g = instances.groups; g < instances.groups + instances.count; g++)
        for (size_t i = 0; i < g->count; i++)
            shown[g->seen[i].view]++;
    for (size_t view = 1; view < view_count; view++)
        best = shown[view] > shown[best] ? view : best;
    return instances.count ? ds_coverings(images[best].matchers, instances.items, instances.count)
                           : NULL;
}

static bool has_lost_any(const struct image_search *images, size_t count) {
    bool lost = false;
    for (size_t view = 0; view < count; view++)
        lost |= images[view].lost_count > 0;
    return lost;
}

static bool accepts_anew(struct instances instances) {
    for (const struct instance *own = instances.items; own < instances.items + instances.count;
         own++)
        if (own->confidence >= CERTAIN && own->track && own->track->confidence < CERTAIN)
            return true;
    return false;
}

// Where only tracks are followed, no vote runs at first. The search starts again with one, on a
// wider part of the frame, if a track is lost, or would be accepted for the first time.
static struct image_search *search_and_verify(struct find_request request, struct found *found) {
    struct tracks *tracks = &request.image.tracks;
    *found = (struct found){.prepare_ms = 0};
    for (;; tracks->wider = true) {
        struct image_search *images = search_views(&request);
        if (!images)
            return NULL;
        for (size_t view = 0; view < request.view_count; view++)
            found->prepare_ms += images[view].prepare_ms;
        bool is_last =
            !tracks->only || tracks->wider || watch_stopped(request.image.runtime->watch);
        if (!is_last && has_lost_any(images, request.view_count))
            continue;
        found->disagreement = ds_fit_camera_poses(images, request.view_count);
        found->instances = ds_verify_detections(images, request.view_count);
        if (is_last || !accepts_anew(found->instances))
            return images;
    }
}

bool ds_find(const struct find_request *request, struct found *found) {
    struct image_search *images = search_and_verify(*request, found);
    if (!images)
        return false;
    found->coverings = coverings_of(images, request->view_count, found->instances);
    if (request->wants_labels)
        found->labels = label_views(request, images, found->instances);
    for (size_t view = 0; view < request->view_count; view++)
        if (is_usable(&images[view]))
            add_facts(&images[view], view == 0, found);
    found->unexplained_area = request->image.tracks.only ? NAN : found->unexplained_area;
    found->stopped = atomic_load(&request->image.runtime->watch->stopped);
    return true;
}
