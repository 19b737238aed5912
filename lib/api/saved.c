// Preparing a target ahead of its first frame, saving it and loading it.
#include "api/context.h"
#include "api/target.h"
#include "match/saved_parts.h"

// Returns false after a cancel; and for a cloud that is no surface, which serves only `register`
// and needs none of this.
static bool prepare_fully(dses_context *context, const dses_target *target,
                          struct prepared *prepared) {
    struct model *model = target_model(target);
    ds_build_for_target(context);
    if (!ds_model_solid(model, &context->runtime))
        return false;
    while (!ds_prepare(model, true, &context->runtime, prepared))
        if (!ds_resume_building(context))
            return false;
    return true;
}

struct saving {
    dses_context *context;
    const dses_target *target;
    int32_t unit;
    void *bytes;
    size_t capacity, size;
};

static size_t write_file(const struct saving *job, const struct prepared *prepared, void *bytes) {
    struct saved_writer w = {.bytes = bytes};
    ds_saved_begin(&w, &job->target->given, job->unit);
    if (prepared)
        ds_write_parts(prepared, &w);
    ds_saved_finish(&w);
    return w.size;
}

static void save(void *argument) {
    struct saving *job = argument;
    struct prepared parts;
    const struct prepared *prepared =
        prepare_fully(job->context, job->target, &parts) ? &parts : NULL;
    if (job->context->failure.status)
        return;
    job->size = write_file(job, prepared, NULL);
    if (job->bytes && job->capacity < job->size)
        fail(&job->context->failure, DSES_ERROR_ARGUMENT,
             "capacity is %zu, but the saved model takes %zu bytes", job->capacity, job->size);
    else if (job->bytes)
        write_file(job, prepared, job->bytes);
}

dses_status dses_target_save(dses_context *context, const dses_target *target, int32_t unit,
                             void *bytes, size_t capacity, size_t *size) {
    if (!context)
        return DSES_ERROR_ARGUMENT;
    ds_context_enter(context);
    struct saving job = {context, target, unit, bytes, capacity, 0};
    if (!target || !size)
        fail(&context->failure, DSES_ERROR_ARGUMENT, "%s is NULL", target ? "size" : "target");
    else if (unit < DSES_UNIT_NONE || unit > DSES_UNIT_FOOT)
        fail(&context->failure, DSES_ERROR_ARGUMENT, "unit is %d, which is not a DSES_UNIT_ value",
             unit);
    else if (ds_context_run(context, &context->models, save, &job) == DSES_OK)
        *size = job.size;
    return ds_context_leave(context);
}

dses_status dses_target_prepare(dses_context *context, const dses_target *target) {
    size_t size;
    return dses_target_save(context, target, DSES_UNIT_NONE, NULL, 0, &size);
}

struct loading {
    struct saved_file file;
    const struct runtime *runtime;
    bool borrows;
};

static void load(void *argument, dses_target *target) {
    struct loading *job = argument;
    dses_cloud *cloud = &job->file.cloud;
    dses_image *images = ARENA_NEW(job->runtime->scratch, dses_image, cloud->texture_count);
    const dses_image **textures =
        ARENA_NEW(job->runtime->scratch, const dses_image *, cloud->texture_count);
    ds_saved_textures(&job->file, images);
    for (size_t i = 0; i < cloud->texture_count; i++)
        textures[i] = &images[i];
    cloud->textures = textures;
    if (ds_target_fill(target, cloud, job->runtime))
        ds_read_parts(&job->file, job->borrows, &target->model);
    else if (job->runtime->failure->status != DSES_ERROR_CANCELLED)
        job->runtime->failure->status = DSES_ERROR_FORMAT;
}

static dses_status open_saved(dses_context *context, const void *bytes, size_t size, bool borrows,
                              dses_target **target, int32_t *unit) {
    if (!context)
        return DSES_ERROR_ARGUMENT;
    ds_context_enter(context);
    struct loading job = {.runtime = &context->runtime, .borrows = borrows};
    if (!bytes)
        fail(&context->failure, DSES_ERROR_ARGUMENT, "bytes is NULL");
    else if (ds_saved_open(bytes, size, &job.file, &context->failure) &&
             ds_target_make(context, load, &job, target) && unit)
        *unit = job.file.unit;
    return ds_context_leave(context);
}

dses_status dses_target_load(dses_context *context, const void *bytes, size_t size,
                             dses_target **target, int32_t *unit) {
    return open_saved(context, bytes, size, false, target, unit);
}

dses_status dses_target_borrow(dses_context *context, const void *bytes, size_t size,
                               dses_target **target, int32_t *unit) {
    return open_saved(context, bytes, size, true, target, unit);
}
