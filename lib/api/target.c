// Prepared targets.
#include "api/target.h"

#include <stdlib.h>

#include "api/arguments.h"
#include "api/context.h"
#include "model/queries.h"
#include "model/solid.h"
#include "support/color_image.h"
#include "support/described.h"

// From this far, the distance to the centre is the answer.
static const double POINTLIKE_RADII = 1e9;
// ds_model_solid() cannot be interrupted, and its time grows with the mesh. Above this many
// triangles, set by hand, it runs when the target is made, so that it does not overrun the first
// call's deadline.
enum { QUICKLY_MEASURED = 1 << 18 };
static const char CANCELLED[] = "the progress callback or dses_cancel() stopped the preparation";

// Leaves out the textures.
static dses_cloud packed_copy(const dses_cloud *from, struct arena *keep) {
    size_t size = point_size(from->scalar), corners = 3 * from->triangle_count;
    char *points = ds_arena_take(keep, from->count, size);
    uint8_t *colors = from->colors ? ARENA_NEW(keep, uint8_t, 3 * from->count) : NULL;
    uint32_t *triangles = corners ? ARENA_NEW(keep, uint32_t, corners) : NULL;
    if (from->stride == size)
        memcpy(points, from->points, from->count * size);
    for (size_t i = 0; from->stride != size && i < from->count; i++)
        memcpy(points + i * size, (const char *)from->points + i * from->stride, size);
    for (size_t i = 0; colors && i < from->count; i++)
        described_color(from, i, colors + 3 * i);
    if (triangles)
        memcpy(triangles, from->triangles, corners * sizeof *triangles);
    return (dses_cloud){.size = sizeof *from,
                        .points = points,
                        .count = from->count,
                        .stride = size,
                        .scalar = from->scalar,
                        .colors = colors,
                        .color_stride = 3,
                        .triangles = triangles,
                        .triangle_count = from->triangle_count};
}

static void describe_textures(const struct texturing *texturing, dses_cloud *to,
                              struct arena *keep) {
    dses_image *images = ARENA_NEW(keep, dses_image, texturing->count);
    const dses_image **list = ARENA_NEW(keep, const dses_image *, texturing->count);
    for (size_t i = 0; i < texturing->count; i++) {
        const struct texture *texture = &texturing->textures[i];
        images[i] = packed_image((const uint8_t *)texture->texels, texture->width, texture->height);
        list[i] = &images[i];
    }
    to->textures = list;
    to->texture_count = texturing->count;
    to->uvs = (const float *)texturing->uvs;
    to->texture_indices = texturing->indices;
}

bool ds_target_fill(dses_target *target, const dses_cloud *cloud, const struct runtime *runtime) {
    struct model *model = &target->model;
    dses_cloud own = *cloud;
    target->given = packed_copy(cloud, &target->arena);
    own.triangles = target->given.triangles;
    struct model_input input = {&own, "target",         ds_pose_identity().rotation,
                                0,    is_colored(&own), true};
    if (!ds_model_load(model, &input, &target->arena, runtime))
        return false;
    describe_textures(&model->mesh.texturing, &target->given, &target->arena);
    if (!ds_model_index(model, runtime->watch->progress, runtime))
        return fail(runtime->failure, DSES_ERROR_CANCELLED, "%s", CANCELLED);
    if (model->mesh.triangle_count > QUICKLY_MEASURED)
        ds_model_solid(model, runtime);
    return true;
}

struct making {
    void (*fill)(void *argument, dses_target *target);
    void *argument;
    dses_target *target;
};

static void run_fill(void *argument) {
    const struct making *job = argument;
    job->fill(job->argument, job->target);
}

bool ds_target_make(dses_context *context, void (*fill)(void *argument, dses_target *target),
                    void *argument, dses_target **target) {
    if (!target)
        return fail(&context->failure, DSES_ERROR_ARGUMENT,
                    "target is NULL: there is nowhere to put the handle");
    struct making job = {fill, argument, calloc(1, sizeof *job.target)};
    if (!job.target)
        return fail(&context->failure, DSES_ERROR_MEMORY, "out of memory");
    context->unfinished = (struct unfinished){job.target, dses_target_destroy};
    ds_build_for_target(context);
    bool made = ds_context_run(context, &job.target->arena, run_fill, &job) == DSES_OK;
    context->unfinished.target = NULL;
    if (made)
        *target = job.target;
    else
        dses_target_destroy(job.target);
    return made;
}

void ds_build_for_target(dses_context *context) {
    context->runtime.call_cache = NULL;
    ds_watch_start(&context->watch, NAN, context->progress, context->progress_user);
}

bool ds_resume_building(dses_context *context) {
    if (context->progress)
        return fail(&context->failure, DSES_ERROR_CANCELLED, "%s", CANCELLED);
    ds_build_for_target(context);
    return true;
}

struct creation {
    const struct runtime *runtime;
    dses_cloud cloud;
};

static void create(void *argument, dses_target *target) {
    const struct creation *job = argument;
    ds_target_fill(target, &job->cloud, job->runtime);
}

dses_status dses_target_create(dses_context *context, const dses_cloud *cloud,
                               dses_target **target) {
    if (!context)
        return DSES_ERROR_ARGUMENT;
    ds_context_enter(context);
    struct creation job = {.runtime = &context->runtime};
    if (ds_import_cloud(cloud, "target", &job.cloud, &context->failure))
        ds_target_make(context, create, &job, target);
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
    if (!ds_import_cloud(source, "source", &work.source, &context->failure) ||
        !ds_check_pose(transform, "the transform", &context->failure))
        return ds_context_leave(context);
    work.target = target_model(target);
    work.pose = ds_pose_from_matrix(transform);
    work.distances = distances;
    ds_context_run(context, &context->models, measure, &work);
    return ds_context_leave(context);
}
