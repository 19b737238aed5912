#include "search/find.h"
#include "api/arguments.h"
#include "api/context.h"
#include "api/target.h"
#include "api/tracks.h"
#include "search/diagnose.h"
#include "support/sized.h"
#include "support/units.h"

struct find_call {
    dses_context *context;
    const dses_scene *const *views;
    size_t view_count;
    const dses_target *const *models;
    size_t model_count;
    dses_find_params params;
    dses_find_result result;
};

static dses_instance exported(const struct instance *own, const struct covering *covering) {
    dses_instance instance = {.confidence = own->confidence,
                              .visible = own->visible,
                              .model = (int32_t)own->model,
                              .symmetric = own->symmetric,
                              .presence = own->presence,
                              .rmse = own->rmse,
                              .misfit_fraction = own->misfit,
                              .covered_count = covering->count,
                              .view_count = view_count_of(own)};
    memcpy(instance.covered_by, covering->by, sizeof instance.covered_by);
    ds_pose_to_matrix(&own->model_to_scene, instance.model_to_scene);
    memcpy(instance.center, own->center.v, sizeof instance.center);
    memcpy(instance.covariance, own->covariance.m, sizeof instance.covariance);
    return instance;
}

static void deliver(struct find_call *call, const struct found *found, size_t labels) {
    dses_find_result *result = &call->result;
    for (result->count = 0; result->count < found->instances.count; result->count++) {
        dses_instance instance =
            exported(&found->instances.items[result->count], &found->coverings[result->count]);
        const struct track *track = found->instances.items[result->count].track;
        instance.id = track && track->id > 0 ? track->id : result->next_id++;
        sized_store(result->instances, result->instance_size, result->count, &instance,
                    sizeof instance);
    }
    if (found->labels)
        memcpy(result->labels, found->labels, labels * sizeof *result->labels);
    result->prepare_ms = found->prepare_ms;
    result->stopped = found->stopped;
    result->unexplained_area = found->unexplained_area;
}

// A cloud's colours take part only if they are asked for.
static bool choose_colors(bool wanted, const dses_scene *view, dses_cloud *cloud,
                          struct failure *failure) {
    if (!wanted)
        cloud->colors = NULL;
    return !wanted || cloud->colors || view->rgb ||
           fail(failure, DSES_ERROR_ARGUMENT,
                "use_color asks for colour, but the scene has no colours");
}

// Returns NULL after recording what is wrong.
static const dses_scene *import_views(const struct find_call *call) {
    struct failure *failure = &call->context->failure;
    dses_scene *views = ARENA_NEW(&call->context->scratch, dses_scene, call->view_count);
    struct scene_parts *parts =
        ARENA_NEW(&call->context->scratch, struct scene_parts, call->view_count);
    for (size_t i = 0; i < call->view_count; i++) {
        parts[i] = (struct scene_parts){0};
        if (!ds_import_scene(call->views[i], &views[i], &parts[i], failure) ||
            !choose_colors(call->params.use_color, &views[i], &parts[i].cloud, failure)) {
            ds_blame_view(i, call->view_count, failure);
            return NULL;
        }
    }
    return views;
}

static void run_find(void *argument) {
    struct find_call *call = argument;
    dses_context *context = call->context;
    const dses_find_params *params = &call->params;
    struct model **models = ARENA_NEW(&context->scratch, struct model *, call->model_count);
    for (size_t i = 0; i < call->model_count; i++)
        models[i] = target_model(call->models[i]);
    struct find_request request = {{.runtime = &context->runtime,
                                    .engines = &context->engines,
                                    .ratio = unit_ratio(params->source_unit, params->target_unit),
                                    .tolerance = params->tolerance,
                                    .models = models,
                                    .model_count = call->model_count,
                                    .count = (size_t)params->count,
                                    .capacity = MIN(call->result.capacity, DSES_MAX_INSTANCES),
                                    .effort = params->effort},
                                   import_views(call),
                                   call->view_count,
                                   call->result.labels};
    memcpy(request.image.box, params->box, sizeof params->box);
    if (!request.views || !ds_import_tracks(params, &request.image, &call->result.next_id))
        return;
    size_t labels = ds_label_count(&request);
    struct found found;
    if (request.wants_labels && call->result.label_capacity < labels)
        fail(&context->failure, DSES_ERROR_ARGUMENT,
             "result.label_capacity is %zu, but there are %zu pixels and points",
             call->result.label_capacity, labels);
    else if (ds_find(&request, &found) && ds_diagnose(&request, &found, call->result.explanation))
        deliver(call, &found, labels);
}

static bool check_views(const dses_scene *const *views, size_t count, struct failure *failure) {
    if (!views || !count)
        return fail(failure, DSES_ERROR_ARGUMENT, "there are no views to look in");
    return count <= DSES_MAX_VIEWS ||
           fail(failure, DSES_ERROR_LIMIT, "there are %zu views; the most is %d", count,
                DSES_MAX_VIEWS);
}

static bool check_models(const dses_target *const *models, size_t count, struct failure *failure) {
    if (!models || !count)
        return fail(failure, DSES_ERROR_ARGUMENT, "there are no models to look for");
    if (count > DSES_MAX_MODELS)
        return fail(failure, DSES_ERROR_LIMIT, "there are %zu models; the most is %d", count,
                    DSES_MAX_MODELS);
    for (size_t i = 0; i < count; i++)
        if (!models[i])
            return fail(failure, DSES_ERROR_ARGUMENT, "models[%zu] is NULL", i);
    return true;
}

dses_status dses_find_views(dses_context *context, const dses_scene *const *views,
                            size_t view_count, const dses_target *const *models, size_t model_count,
                            const dses_find_params *params, dses_find_result *result) {
    if (!context)
        return DSES_ERROR_ARGUMENT;
    ds_context_enter(context);
    struct failure *failure = &context->failure;
    struct find_call call = {context, views, view_count, models, .model_count = model_count};
    if (!check_views(views, view_count, failure) || !check_models(models, model_count, failure) ||
        !ds_import_find_params(params, &call.params, failure) ||
        !ds_import_find_result(result, &call.result, failure))
        return ds_context_leave(context);
    ds_watch_start(&context->watch, call.params.timeout_ms, call.params.progress,
                   call.params.progress_user);
    if (ds_context_search(context, run_find, &call) != DSES_OK)
        return ds_context_leave(context);
    call.result.engine = context->engines.used;
    call.result.elapsed_ms = now_ms() - context->watch.start_ms;
    memcpy(result, &call.result, MIN(call.result.size, sizeof call.result));
    return ds_context_leave(context);
}

dses_status dses_find(dses_context *context, const dses_scene *scene,
                      const dses_target *const *models, size_t model_count,
                      const dses_find_params *params, dses_find_result *result) {
    return dses_find_views(context, &scene, 1, models, model_count, params, result);
}
