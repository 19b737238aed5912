#include "search/register.h"
#include "api/arguments.h"
#include "api/context.h"
#include "api/frame_window.h"
#include "api/target.h"
#include "scene/points.h"
#include "support/color_image.h"
#include "support/depth_image.h"
#include "support/described.h"
#include "support/units.h"

struct call {
    dses_context *context;
    dses_cloud source, target;
    struct model *prepared; // in place of `target`
    dses_scene scene;       // in place of `source`, if it has a size
    struct scene_parts parts;
    double viewpoint[3]; // the scene's, in the world
    dses_params params;
    dses_result result; // the caller's is only written once nothing can fail
    double poses[DSES_MAX_POSES * 16], pose_losses[DSES_MAX_POSES];
    int32_t pose_capacity;
};

// Of the pixels that ds_scene_points() lists.
static const uint8_t *point_colors(const dses_scene *scene, size_t count, struct arena *arena) {
    uint8_t *colors = ARENA_NEW(arena, uint8_t, 3 * count), *to = colors;
    for (size_t v = 0; v < scene->height; v++)
        for (size_t u = 0; u < scene->width; u++)
            for (size_t channel = 0;
                 channel < 3 && image_includes(scene, u, v) && !isnan(image_z(scene, u, v));
                 channel++)
                *to++ = *image_channel(scene->rgb, u, v, channel);
    return colors;
}

// They stay in the scene's own unit.
static void move_to_world(const struct call *call, double *points, size_t count) {
    struct pose pose = ds_sensor_to_world(&call->scene);
    pose.translation =
        vec_scale(pose.translation, unit_ratio(call->params.target_unit, call->params.source_unit));
    for (double *p = points; call->scene.camera_pose && p < points + 3 * count; p += 3)
        memcpy(p, pose_apply(&pose, (struct vec){{p[0], p[1], p[2]}}).v, 3 * sizeof *p);
}

// Makes the source the scene's points inside its mask. Returns false if it has none.
static bool gather_scene(struct call *call, const dses_scene *scene) {
    struct arena *arena = &call->context->models;
    call->params.viewpoint = memcpy(call->viewpoint, scene->viewpoint, sizeof call->viewpoint);
    move_to_world(call, call->viewpoint, 1);
    if (!call->params.use_color)
        call->parts.cloud.colors = NULL;
    // A cloud keeps its holes, as points that are skipped, so that its colours stay in step.
    double *points = ARENA_NEW(arena, double, 3 * scene_size(scene));
    call->source.count = ds_scene_points(scene, scene->cloud ? KEEP_HOLES : DROP_HOLES, points);
    move_to_world(call, points, call->source.count);
    if (scene->rgb && call->params.use_color) {
        call->source.colors = point_colors(scene, call->source.count, arena);
        call->source.color_stride = 3;
    }
    call->source.points = points;
    call->source.stride = 3 * sizeof *points;
    call->source.scalar = DSES_FLOAT64;
    return call->source.count || fail(&call->context->failure, DSES_ERROR_ARGUMENT,
                                      scene->mask ? EMPTY_MASK : EMPTY_IMAGE);
}

// The frame's size decides the plan and the default pivot, however little of it was read.
static void take_ball(const struct call *call, struct ball ball, struct model *source) {
    const struct frame *frame = &source->frame;
    move_to_world(call, ball.center.v, 1);
    struct vec center = rotate(&frame->rotation, vec_sub(ball.center, frame->origin));
    source->ball = (struct ball){vec_scale(center, 1 / frame->unit), ball.radius / frame->unit};
}

static void run_call(void *argument) {
    struct call *call = argument;
    dses_context *context = call->context;
    const struct runtime *runtime = &context->runtime;
    struct model source, target;
    struct frame_window window;
    bool windowed = call->scene.size &&
                    ds_frame_window(&call->scene, &call->params, call->prepared, runtime, &window);
    if (call->scene.size && !gather_scene(call, windowed ? &window.scene : &call->scene))
        return;
    struct request request = {runtime,
                              &context->engines,
                              &call->params,
                              ds_pose_from_matrix(call->params.initial),
                              &source,
                              call->prepared ? call->prepared : &target,
                              call->scene.size ? &call->scene : NULL,
                              windowed ? window.thinning : (struct thinning){0, 0}};
    request.initial.rotation = ds_rotation_cleaned(request.initial.rotation);
    bool colors = call->params.use_color;
    struct model_input input = {&call->target, "target", ds_pose_identity().rotation, 0,
                                colors,        false};
    if (!call->prepared && !ds_model_load(&target, &input, &context->models, runtime))
        return;
    if (!call->prepared && !ds_model_index(&target, model_is_mesh(&target), runtime))
        ds_model_reduce_to_samples(&target, runtime);
    input = (struct model_input){&call->source,
                                 "source",
                                 request.initial.rotation,
                                 request.target->frame.unit /
                                     unit_ratio(call->params.source_unit, call->params.target_unit),
                                 colors,
                                 false};
    if (!ds_model_load(&source, &input, &context->models, runtime))
        return;
    if (windowed)
        take_ball(call, window.ball, &source);
    call->result = (dses_result){.poses = call->poses,
                                 .pose_losses = call->pose_losses,
                                 .pose_capacity = call->pose_capacity,
                                 .source_skipped = source.skipped,
                                 .target_skipped = request.target->skipped};
    ds_register(&request, &call->result);
}

static bool check_colors(const struct call *call, struct failure *failure) {
    bool target_has = call->prepared ? call->prepared->has_colors : is_colored(&call->target);
    bool source_has = is_colored(&call->source) || call->scene.rgb;
    if (!call->params.use_color || (source_has && target_has))
        return true;
    const char *lacking = source_has   ? "the target has no"
                          : target_has ? "the source has no"
                                       : "neither cloud has";
    return fail(failure, DSES_ERROR_ARGUMENT, "use_color asks for colour, but %s colours", lacking);
}

static void deliver(struct call *call, const dses_result *given, dses_result *out) {
    dses_context *context = call->context;
    dses_result *result = &call->result;
    result->size = given->size;
    result->poses = given->poses;
    result->pose_losses = given->pose_losses;
    result->pose_capacity = given->pose_capacity;
    result->pose_count = MIN(result->pose_count, given->pose_capacity);
    size_t count = (size_t)result->pose_count;
    if (count)
        memcpy(result->poses, call->poses, count * sizeof result->transform);
    if (count && result->pose_losses)
        memcpy(result->pose_losses, call->pose_losses, count * sizeof(double));
    result->engine = context->engines.used;
    result->elapsed_ms = now_ms() - context->watch.start_ms;
    memcpy(out, result, MIN(given->size, sizeof *result));
}

// `call` has its clouds.
static void finish_call(struct call *call, const dses_params *params, dses_result *result) {
    dses_context *context = call->context;
    struct failure *failure = &context->failure;
    dses_result given;
    if (!ds_import_params(params, &call->params, failure) ||
        !ds_import_result(result, &given, failure) || !check_colors(call, failure))
        return;
    call->pose_capacity = MAX(given.pose_capacity, 1);
    ds_watch_start(&context->watch, call->params.timeout_ms, call->params.progress,
                   call->params.progress_user);
    if (ds_context_search(context, run_call, call) == DSES_OK)
        deliver(call, &given, result);
}

double dses_unit_ratio(int32_t from, int32_t to) {
    bool named = MIN(from, to) > DSES_UNIT_NONE && MAX(from, to) <= DSES_UNIT_FOOT;
    fenv_t mode;
    enter_default_mode(&mode);
    double ratio = named || (from == DSES_UNIT_NONE && to == from) ? unit_ratio(from, to) : NAN;
    leave_default_mode(&mode);
    return ratio;
}

dses_status dses_register(dses_context *context, const dses_cloud *source, const dses_cloud *target,
                          const dses_params *params, dses_result *result) {
    if (!context)
        return DSES_ERROR_ARGUMENT;
    ds_context_enter(context);
    struct call call = {.context = context};
    if (!ds_import_cloud(source, "source", &call.source, &context->failure) ||
        !ds_import_cloud(target, "target", &call.target, &context->failure))
        return ds_context_leave(context);
    finish_call(&call, params, result);
    return ds_context_leave(context);
}

static bool import_prepared(const dses_target *target, struct call *call) {
    call->prepared = target ? target_model(target) : NULL;
    return target || fail(&call->context->failure, DSES_ERROR_ARGUMENT, "target is NULL");
}

dses_status dses_register_prepared(dses_context *context, const dses_cloud *source,
                                   const dses_target *target, const dses_params *params,
                                   dses_result *result) {
    if (!context)
        return DSES_ERROR_ARGUMENT;
    ds_context_enter(context);
    struct call call = {.context = context};
    if (!import_prepared(target, &call) ||
        !ds_import_cloud(source, "source", &call.source, &context->failure))
        return ds_context_leave(context);
    finish_call(&call, params, result);
    return ds_context_leave(context);
}

dses_status dses_register_scene(dses_context *context, const dses_scene *source,
                                const dses_target *target, const dses_params *params,
                                dses_result *result) {
    if (!context)
        return DSES_ERROR_ARGUMENT;
    ds_context_enter(context);
    struct call call = {.context = context};
    if (!import_prepared(target, &call) ||
        !ds_import_scene(source, &call.scene, &call.parts, &context->failure))
        return ds_context_leave(context);
    call.source = call.parts.cloud;
    finish_call(&call, params, result);
    return ds_context_leave(context);
}
