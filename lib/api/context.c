#include "api/context.h"

#include <stdlib.h>

#include "engine/kernels.h"

const char *dses_version(void) {

    return DSES_VERSION_TEXT;
}

const char *dses_status_string(dses_status status) {
    static const char *const names[] = {
        [DSES_OK] = "success",
        [DSES_ERROR_ARGUMENT] = "invalid argument",
        [DSES_ERROR_MEMORY] = "out of memory",
        [DSES_ERROR_LIMIT] = "past a limit",
        [DSES_ERROR_ENGINE] = "the GPU is missing or failed",
        [DSES_ERROR_FILE] = "a file could not be read or written",
        [DSES_ERROR_FORMAT] = "a file is damaged or of an unknown format",
    };
    return status >= 0 && (size_t)status < COUNT_OF(names) ? names[status] : "unknown status";
}

dses_status dses_context_create(dses_context **context) {
    if (!context)
        return DSES_ERROR_ARGUMENT;
    dses_context *self = calloc(1, sizeof *self);
    if (!self)
        return DSES_ERROR_MEMORY;
    self->scratch.huge_pages = self->models.huge_pages = true;
    self->pool.threads = ds_pool_default_threads();
    self->runtime = (struct runtime){&self->scratch, &self->pool, &self->watch,
                                     ds_kernels_choose(getenv("DSES_ISA")), &self->failure};
    *context = self;
    return DSES_OK;
}

void dses_context_destroy(dses_context *context) {
    if (!context)
        return;
    ds_choice_release(&context->engines);
    ds_pool_stop(&context->pool);
    ds_arena_free(&context->scratch);
    ds_arena_free(&context->models);
    free(context);
}

dses_status dses_context_set_engine(dses_context *context, int32_t engine, int32_t device) {
    if (!context)
        return DSES_ERROR_ARGUMENT;
    struct failure *failure = &context->failure;
    clear_failure(failure);
    if (engine < DSES_ENGINE_AUTO || engine > DSES_ENGINE_REFERENCE)
        fail(failure, DSES_ERROR_ARGUMENT, "engine is %d, which is not a DSES_ENGINE_ value",
             engine);
    else if (device < 0)
        fail(failure, DSES_ERROR_ARGUMENT, "device is %d; devices count from 0", device);
    else
        ds_choice_set(&context->engines, engine, device, failure);
    return failure->status;
}

dses_status dses_context_set_threads(dses_context *context, int32_t threads) {
    if (!context)
        return DSES_ERROR_ARGUMENT;
    clear_failure(&context->failure);
    if (threads < 0 || threads > POOL_MAX_THREADS) {
        fail(&context->failure, DSES_ERROR_ARGUMENT,
             "threads is %d; it must be from 1 to %d, or 0 for one per core", threads,
             POOL_MAX_THREADS);
        return context->failure.status;
    }
    unsigned count = threads ? (unsigned)threads : ds_pool_default_threads();
    if (count != context->pool.threads)
        ds_pool_stop(&context->pool);
    context->pool.threads = count;
    return DSES_OK;
}

const char *dses_context_error(const dses_context *context) {
    return context ? context->failure.message : "context is NULL";
}

void dses_cancel(dses_context *context) {
    if (context)
        ds_watch_stop(&context->watch, DSES_STOP_CANCELLED);
}

dses_status ds_context_run(dses_context *context, struct arena *keep, void (*work)(void *),
                           void *argument) {
    clear_failure(&context->failure);
    ds_arena_reset(&context->scratch);
    ds_arena_reset(&context->models);
    if (!ds_arena_guard(&context->scratch, keep, work, argument)) {
        fail(&context->failure, DSES_ERROR_MEMORY, "out of memory, with %zu MiB in use",
             (context->scratch.reserved + keep->reserved) >> 20);
        ds_arena_free(&context->scratch);
        ds_arena_free(&context->models);
    }
    return context->failure.status;
}
