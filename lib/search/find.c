// Loads the scene, detects the instances in it, and judges each once all of them are known.
#include "search/find.h"

#include "judge/evidence.h"
#include "judge/remainder.h"
#include "search/detect.h"
#include "support/units.h"
#include "support/watch.h"

enum { VERIFIED_AFTER_STOP = 2 }; // the strongest detections; each takes 2 to 5 ms

// Returns false after recording why a model is unusable.
static bool describe_input(const struct find_request *request, struct scene_input *input) {
    const dses_find_params *params = request->params;
    struct failure *failure = request->runtime->failure;
    *input = (struct scene_input){
        request->scene, request->rescaling * unit_ratio(params->source_unit, params->target_unit),
        params->box, INFINITY, 0};
    for (size_t i = 0; i < request->model_count; i++) {
        const struct solid *solid = ds_model_solid(request->models[i], request->runtime);
        if (!solid)
            return fail(
                failure, DSES_ERROR_ARGUMENT,
                "model %zu has no surface to look for: it needs triangles, or a denser cloud", i);
        double diameter = solid->diameter * request->models[i]->frame.unit;
        input->smallest = MIN(input->smallest, diameter);
        input->largest = MAX(input->largest, diameter);
    }
    return !(params->tolerance >= input->smallest) ||
           fail(failure, DSES_ERROR_ARGUMENT,
                "tolerance is %g; it must be less than every model's diameter, and one is about "
                "%.3g",
                params->tolerance, input->smallest);
}

// Under a prior, only the surroundings of its poses are read. They are wide enough to show a table
// for what it is.
static void surround_seeds(const struct find_request *request, double diameter, double box[6]) {
    for (int i = 0; i < 6; i++)
        box[i] = i < 3 ? INFINITY : -INFINITY;
    for (size_t seed = 0; seed < request->seed_count; seed++) {
        struct vec center = pose_apply(&request->seeds[seed], request->models[0]->frame.origin);
        for (int axis = 0; axis < 3; axis++) {
            box[axis] = MIN(box[axis], center.v[axis] - diameter);
            box[3 + axis] = MAX(box[3 + axis], center.v[axis] + diameter);
        }
    }
}

// Returns NULL if the watch stops before the models are prepared.
static const struct matcher *open_matchers(const struct find_request *request,
                                           struct scene *scene) {
    struct matcher *matchers =
        ARENA_NEW(request->runtime->scratch, struct matcher, request->model_count);
    for (size_t i = 0; i < request->model_count; i++)
        if (!ds_matcher_open(&matchers[i], request->models[i], scene, request->params->tolerance,
                             request->runtime))
            return NULL;
    return matchers;
}

static bool detect(const struct find_request *request, const struct matcher *matchers,
                   struct detections *detections) {
    struct pose32 *seeds = ARENA_NEW(request->runtime->scratch, struct pose32, request->seed_count);
    for (size_t i = 0; i < request->seed_count; i++)
        seeds[i] = ds_import_pose(matchers, &request->seeds[i]);
    return ds_detect(&(struct detect_request){request->engines, request->models, matchers,
                                              request->model_count, (size_t)request->params->count,
                                              request->capacity, request->params->effort,
                                              &request->prior, seeds, request->seed_count},
                     detections);
}

// Keeps the list in order of confidence.
static void insert(struct found *found, const struct instance *instance) {
    size_t at = found->count++;
    for (; at && found->instances[at - 1].confidence < instance->confidence; at--)
        found->instances[at] = found->instances[at - 1];
    found->instances[at] = *instance;
}

// The weakest come first. One that scores under even odds then gives up its pixels, so that it
// cannot excuse what a stronger one fails to explain. In the end only those that are listed hold
// any.
static void judge_all(const struct find_request *request, const struct matcher *matchers,
                      struct detections detections, struct found *found) {
    struct judging judging = {matchers, request->prior, request->scene->mask, true};
    struct instance *all = ARENA_NEW(request->runtime->scratch, struct instance, detections.count);
    for (size_t i = detections.count; i-- > 0;) {
        struct detection *own = &detections.items[i];
        bool late = ds_watch_poll(request->runtime->watch, 0) && i >= VERIFIED_AFTER_STOP;
        all[i] = late ? ds_unverified_instance(&judging, own) : ds_judge_instance(&judging, own);
        if (watch_stopped(request->runtime->watch)) // it has a rival that was never seen
            all[i].confidence = MIN(all[i].confidence, all[i].presence / 2);
        judging.measures_departure &= all[i].departure == 0; // the explanation names one
        if (own->winner.scores[DETECTION] < 0)
            ds_release(matchers->scene, own->window, own->owner);
    }
    found->instances = ARENA_NEW(request->runtime->scratch, struct instance, detections.count);
    for (size_t i = 0; i < detections.count; i++) {
        const struct detection *own = &detections.items[i];
        if (request->params->count || all[i].presence >= LIKELY)
            insert(found, &all[i]);
        if (all[i].presence < LIKELY)
            ds_release(matchers->scene, own->window, own->owner);
        else if (own->winner.scores[DETECTION] < 0)
            ds_claim_at(&matchers[all[i].model], &own->winner, own->owner);
    }
}

bool ds_find(const struct find_request *request, struct found *found) {
    const struct runtime *runtime = request->runtime;
    struct scene_input input;
    struct scene scene;
    struct detections detections = {0};
    double start = now_ms(), box[6];
    *found = (struct found){0};
    if (!describe_input(request, &input))
        return false;
    found->prepare_ms = now_ms() - start;
    if (request->seed_count) {
        surround_seeds(request, input.largest, box);
        input.box = box;
    }
    if (!ds_scene_load(&scene, &input, runtime))
        return false;
    start = now_ms();
    const struct matcher *matchers = open_matchers(request, &scene);
    found->prepare_ms += now_ms() - start;
    if (matchers && !detect(request, matchers, &detections))
        return false;
    judge_all(request, matchers, detections, found);
    if (matchers && !request->seed_count) {
        struct remainder remainder = ds_remainder(matchers, request->model_count);
        found->unexplained_area = remainder.area;
        found->facts = (struct scene_facts){scene.focal / scene.typical_depth, scene.longer_side,
                                            scene.hidden_share, remainder.behind_share};
    }
    found->stopped = atomic_load(&runtime->watch->stopped);
    return true;
}
