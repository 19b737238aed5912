#include "api/context.h"

#include <stdlib.h>

#include "engine/kernels.h"
#include "support/cores.h"

// Of each arena. The volumes of one level take up to 20 MiB, whatever the scan's extent.
static const size_t HEADROOM = (size_t)30 << 20;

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
        [DSES_ERROR_CANCELLED] = "cancelled",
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
    self->scratch.headroom = self->models.headroom = HEADROOM;
    self->watch.pool = &self->pool;
    self->runtime = (struct runtime){&self->scratch, &self->pool,
                                     &self->watch,   ds_kernels_choose(getenv("DSES_ISA")),
                                     &self->failure, NULL};
    ds_context_enter(self);
    self->cpu_quota = ds_cpu_quota("");
    self->pool.threads = ds_default_threads(self->cpu_quota);
    ds_context_leave(self);
    *context = self;
    return DSES_OK;
}

static void free_arenas(dses_context *context) {
    ds_arena_free(&context->scratch);
    ds_arena_free(&context->models);
}

static void free_unfinished(dses_context *context) {
    if (context->unfinished.target)
        context->unfinished.destroy(context->unfinished.target);
    context->unfinished.target = NULL;
}

void dses_context_destroy(dses_context *context) {
    if (!context)
        return;
    ds_pool_stop(&context->pool);
    free_unfinished(context);
    ds_choice_release(&context->engines);
    free_arenas(context);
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

static void start_helpers(dses_context *context) {
    if (context->scratch.fixed && !ds_pool_start(&context->pool))
        fail(&context->failure, DSES_ERROR_MEMORY, "out of memory");
}

dses_status dses_context_set_threads(dses_context *context, int32_t threads) {
    if (!context)
        return DSES_ERROR_ARGUMENT;
    ds_context_enter(context);
    if (threads < 0 || threads > POOL_MAX_THREADS) {
        fail(&context->failure, DSES_ERROR_ARGUMENT,
             "threads is %d; it must be from 1 to %d, or 0 for one per core", threads,
             POOL_MAX_THREADS);
        return ds_context_leave(context);
    }
    unsigned count = threads ? (unsigned)threads : ds_default_threads(context->cpu_quota);
    if (count != context->pool.threads)
        ds_pool_stop(&context->pool);
    context->pool.threads = count;
    start_helpers(context);
    return ds_context_leave(context);
}

dses_status dses_context_set_prepare_progress(dses_context *context, dses_progress_fn progress,
                                              void *user) {
    if (!context)
        return DSES_ERROR_ARGUMENT;
    clear_failure(&context->failure);
    context->progress = progress;
    context->progress_user = user;
    return DSES_OK;
}

struct reservation {
    dses_context *context;
    size_t bytes;
};

static void fix_arenas(void *argument) {
    const struct reservation *r = argument;
    ds_arena_fix(&r->context->scratch, r->bytes - r->bytes / 2);
    ds_arena_fix(&r->context->models, r->bytes - r->bytes / 2);
}

dses_status dses_context_reserve(dses_context *context, size_t bytes) {
    if (!context)
        return DSES_ERROR_ARGUMENT;
    ds_context_enter(context);
    free_arenas(context);
    if (bytes && !ds_arena_guard(&context->scratch, &context->models, fix_arenas,
                                 &(struct reservation){context, bytes}))
        fail(&context->failure, DSES_ERROR_MEMORY, "out of memory, reserving %zu MiB", bytes >> 20);
    else
        start_helpers(context);
    if (context->failure.status)
        free_arenas(context);
    return ds_context_leave(context);
}

size_t dses_context_peak(const dses_context *context) {
    return context ? 2 * MAX(context->scratch.peak, context->models.peak) : 0;
}

const char *dses_context_error(const dses_context *context) {
    return context ? context->failure.message : "context is NULL";
}

const char *dses_context_fallback(const dses_context *context) {
    return context ? context->engines.fallback.message : "";
}

void dses_cancel(dses_context *context) {
    if (context)
        ds_watch_stop(&context->watch, DSES_STOP_CANCELLED);
}

void ds_context_enter(dses_context *context) {
    enter_default_mode(&context->watch.callers_mode);
    clear_failure(&context->failure);
    if (context->pool.busy) // the last call was left from its progress callback
        ds_pool_stop(&context->pool);
    free_unfinished(context);
}

dses_status ds_context_leave(dses_context *context) {
    leave_default_mode(&context->watch.callers_mode);
    return context->failure.status;
}

dses_status ds_context_run(dses_context *context, struct arena *keep, void (*work)(void *),
                           void *argument) {
    clear_failure(&context->failure);
    ds_arena_reset(&context->scratch);
    ds_arena_reset(&context->models);
    context->pool.interrupt = NULL;
    context->call_cache = (struct cache){.keep = &context->models};
    context->runtime.call_cache = keep->fixed ? &context->call_cache : NULL;
    if (ds_arena_guard(&context->scratch, keep, work, argument))
        return context->failure.status;
    if (keep->fixed) {
        fail(&context->failure, DSES_ERROR_MEMORY,
             "the call needs more than the %zu MiB that are reserved",
             (context->scratch.reserved + keep->reserved) >> 20);
    } else {
        fail(&context->failure, DSES_ERROR_MEMORY, "out of memory, with %zu MiB in use",
             (context->scratch.reserved + keep->reserved) >> 20);
    }
    if (!context->scratch.fixed)
        free_arenas(context);
    return context->failure.status;
}

dses_status ds_context_search(dses_context *context, void (*work)(void *), void *argument) {
    struct engine_choice *engines = &context->engines;
    dses_status status;
    do {
        engines->used =
            engines->wanted == DSES_ENGINE_REFERENCE ? DSES_ENGINE_REFERENCE : DSES_ENGINE_CPU;
        status = ds_context_run(context, &context->models, work, argument);
    } while (status == DSES_ERROR_ENGINE && ds_choice_fall_back(engines, &context->failure));
    return status;
}
