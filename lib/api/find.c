#include "search/find.h"
#include "api/arguments.h"
#include "api/context.h"
#include "api/target.h"
#include "search/diagnose.h"
#include "support/units.h"

struct find_call {
    dses_context *context;
    dses_scene scene;
    struct scene_parts parts;
    const dses_target *const *models;
    size_t model_count;
    dses_find_params params;
    dses_find_result result;
};

static dses_instance exported(const struct instance *own) {
    dses_instance instance = {.confidence = own->confidence,
                              .visible = own->visible,
                              .model = (int32_t)own->model,
                              .symmetric = own->symmetric,
                              .presence = own->presence,
                              .rmse = own->rmse,
                              .misfit_fraction = own->misfit};
    ds_pose_to_matrix(&own->model_to_scene, instance.model_to_scene);
    memcpy(instance.center, own->center.v, sizeof instance.center);
    memcpy(instance.covariance, own->covariance.m, sizeof instance.covariance);
    return instance;
}

static void deliver(struct find_call *call, const struct found *found) {
    dses_find_result *result = &call->result;
    for (result->count = 0; result->count < found->instances.count; result->count++) {
        dses_instance instance = exported(&found->instances.items[result->count]);
        char *to = (char *)result->instances + result->count * result->instance_size;
        memcpy(memset(to, 0, result->instance_size), &instance,
               MIN(result->instance_size, sizeof instance));
    }
    result->prepare_ms = found->prepare_ms;
    result->stopped = found->stopped;
    result->unexplained_area = found->unexplained_area;
}

static void run_find(void *argument) {
    struct find_call *call = argument;
    dses_context *context = call->context;
    struct model **models = ARENA_NEW(&context->scratch, struct model *, call->model_count);
    for (size_t i = 0; i < call->model_count; i++)
        models[i] = target_model(call->models[i]);
    const dses_find_params *params = &call->params;
    struct image_request request = {.runtime = &context->runtime,
                                    .engines = &context->engines,
                                    .scene = &call->scene,
                                    .ratio = unit_ratio(params->source_unit, params->target_unit),
                                    .tolerance = params->tolerance,
                                    .models = models,
                                    .model_count = call->model_count,
                                    .count = (size_t)params->count,
                                    .capacity = MIN(call->result.capacity, DSES_MAX_INSTANCES),
                                    .effort = params->effort};
    memcpy(request.box, params->box, sizeof request.box);
    struct found found;
    if (ds_find(&request, &found) && ds_diagnose(&request, &found, call->result.explanation))
        deliver(call, &found);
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

// A cloud's colours take part only if they are asked for.
static bool choose_colors(struct find_call *call, struct failure *failure) {
    if (!call->params.use_color)
        call->parts.cloud.colors = NULL;
    return !call->params.use_color || call->parts.cloud.colors || call->scene.rgb ||
           fail(failure, DSES_ERROR_ARGUMENT,
                "use_color asks for colour, but the scene has no colours");
}

dses_status dses_find(dses_context *context, const dses_scene *scene,
                      const dses_target *const *models, size_t model_count,
                      const dses_find_params *params, dses_find_result *result) {
    if (!context)
        return DSES_ERROR_ARGUMENT;
    ds_context_enter(context);
    struct failure *failure = &context->failure;
    struct find_call call = {.context = context, .models = models, .model_count = model_count};
    if (!ds_import_scene(scene, &call.scene, &call.parts, failure) ||
        !check_models(models, model_count, failure) ||
        !ds_import_find_params(params, &call.params, failure) || !choose_colors(&call, failure) ||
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
