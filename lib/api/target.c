// Prepared targets.
#include "api/target.h"

#include <stdlib.h>

#include "api/context.h"
#include "model/queries.h"
#include "support/described.h"

// From this far, the distance to the centre is the answer.
static const double POINTLIKE_RADII = 1e9;

struct preparation {
    const struct runtime *runtime;
    dses_cloud cloud;
    dses_target *target;
};

static void prepare(void *argument) {
    struct preparation *work = argument;
    struct model *model = &work->target->model;
    struct model_input input = {
        &work->cloud, "target", ds_pose_identity().rotation, 0, is_colored(&work->cloud), true};
    if (!ds_model_load(model, &input, &work->target->arena, work->runtime))
        return;
    ds_model_order(model, work->runtime);
    ds_model_tree(model, work->runtime);
}

dses_status dses_target_create(dses_context *context, const dses_cloud *cloud,
                               dses_target **target) {
    if (!context)
        return DSES_ERROR_ARGUMENT;
    ds_context_enter(context);
    struct failure *failure = &context->failure;
    struct preparation work = {.runtime = &context->runtime};
    if (!ds_import_cloud(cloud, "target", &work.cloud, failure))
        return ds_context_leave(context);
    if (!target) {
        fail(failure, DSES_ERROR_ARGUMENT, "target is NULL: there is nowhere to put the handle");
        return ds_context_leave(context);
    }
    work.target = calloc(1, sizeof *work.target);
    if (!work.target) {
        fail(failure, DSES_ERROR_MEMORY, "out of memory");
        return ds_context_leave(context);
    }
    if (ds_context_run(context, &work.target->arena, prepare, &work) == DSES_OK)
        *target = work.target;
    else
        dses_target_destroy(work.target);
    return ds_context_leave(context);
}

void dses_target_destroy(dses_target *target) {
    if (target)
        ds_arena_free(&target->arena);
    free(target);
}

struct measurement {
    const struct runtime *runtime;
    dses_cloud source;
    struct model *target;
    struct pose pose;
    double *distances;
};

static void measure(void *argument) {
    const struct measurement *work = argument;
    const struct frame *frame = &work->target->frame;
    const struct tree *tree = ds_model_tree(work->target, work->runtime);
    size_t count = work->source.count;
    struct point *moved = ARENA_NEW(work->runtime->scratch, struct point, count);
    float *distances = ARENA_NEW(work->runtime->scratch, float, count);
    for (size_t i = 0; i < count; i++) {
        struct vec p;
        described_point(&work->source, i, p.v);
        p = vec_scale(vec_sub(pose_apply(&work->pose, p), frame->origin), 1 / frame->unit);
        work->distances[i] = isfinite(vec_length(p)) ? vec_length(p) : NAN;
        moved[i] = work->distances[i] < POINTLIKE_RADII ? point_of(p) : (struct point){{0}};
    }
    ds_distances(&(struct distance_query){tree, moved, NULL, count, 2, INFINITY}, work->runtime,
                 distances);
    for (size_t i = 0; i < count; i++)
        work->distances[i] =
            frame->unit *
            (work->distances[i] < POINTLIKE_RADII ? distances[i] : work->distances[i]);
}

dses_status dses_distances(dses_context *context, const dses_cloud *source,
                           const dses_target *target, const double transform[16],
                           double *distances) {
    if (!context)
        return DSES_ERROR_ARGUMENT;
    ds_context_enter(context);
    struct measurement work = {.runtime = &context->runtime};
    if (!target || !transform || !distances) {
        fail(&context->failure, DSES_ERROR_ARGUMENT, "%s is NULL",
             !target      ? "target"
             : !transform ? "transform"
                          : "distances");
        return ds_context_leave(context);
    }
    if (!ds_import_cloud(source, "source", &work.source, &context->failure))
        return ds_context_leave(context);
    work.target = target_model(target);
    work.pose = ds_pose_from_matrix(transform);
    work.distances = distances;
    ds_context_run(context, &context->models, measure, &work);
    return ds_context_leave(context);
}
