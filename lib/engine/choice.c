#include "engine/choice.h"

#include <unistd.h>

#include "engine/gpu.h"
#include "engine/host.h"
#include "support/pool.h"
#include "support/watch.h"

// The CPU time from which a GPU is used. These are allowances, not measurements: starting CUDA is
// taken to cost up to half a second, and the copies and launches of one vote a few milliseconds.
static const double COLD_GPU_SECONDS = 1, WARM_GPU_SECONDS = 0.02;

void ds_choice_release(struct engine_choice *choice) {
    if (choice->gpu)
        ds_gpu_close(choice->gpu, choice->gpu_process != getpid());
    choice->gpu = NULL;
    choice->gpu_checked = false;
}

static bool open_gpu(struct engine_choice *choice, struct failure *failure) {
    if (choice->gpu && choice->gpu_process != getpid())
        ds_choice_release(choice);
    if (!choice->gpu) {
        choice->gpu = ds_gpu_open(choice->device, failure);
        choice->gpu_process = getpid();
    }
    return choice->gpu;
}

bool ds_choice_set(struct engine_choice *choice, int32_t wanted, int32_t device,
                   struct failure *failure) {
    if (wanted == choice->wanted && device == choice->device)
        return true;
    struct engine_choice next = {.wanted = wanted, .device = device};
    if (wanted == DSES_ENGINE_CUDA && !open_gpu(&next, failure))
        return false;
    ds_choice_release(choice);
    *choice = next;
    return true;
}

static bool gpu_repays(const struct engine_choice *choice, const struct runtime *runtime,
                       double cpu_seconds) {
    double seconds_left = (runtime->watch->deadline_ms - now_ms()) / 1000;
    double seconds = MIN(cpu_seconds / runtime->pool->threads, seconds_left);
    return seconds > (choice->gpu ? WARM_GPU_SECONDS : COLD_GPU_SECONDS);
}

static bool gpu_passes_check(struct engine_choice *choice, const struct runtime *runtime) {
    if (open_gpu(choice, runtime->failure) && !choice->gpu_checked) {
        // A deadline must not cut the check short and so condemn the GPU.
        struct watch idle = {.pool = runtime->pool};
        struct runtime unhurried = *runtime;
        ds_watch_start(&idle, NAN, NULL, NULL);
        unhurried.watch = &idle;
        choice->gpu->runtime = &unhurried;
        choice->gpu_checked = ds_engine_check(choice->gpu);
        choice->gpu->runtime = runtime;
    }
    if (!choice->gpu_checked) {
        ds_choice_fall_back(choice, runtime->failure);
        clear_failure(runtime->failure);
    }
    return choice->gpu_checked;
}

struct engine *ds_choice_engine(struct engine_choice *choice, const struct runtime *runtime,
                                double cpu_seconds) {
    bool on_gpu = choice->wanted == DSES_ENGINE_CUDA ||
                  (choice->wanted == DSES_ENGINE_AUTO && !choice->fallback.status &&
                   !runtime->scratch->fixed && gpu_repays(choice, runtime, cpu_seconds) &&
                   gpu_passes_check(choice, runtime));
    if (!on_gpu)
        return choice->wanted == DSES_ENGINE_REFERENCE ? ds_reference_engine(runtime)
                                                       : ds_cpu_engine(runtime);
    if (!open_gpu(choice, runtime->failure))
        return NULL;
    choice->used = DSES_ENGINE_CUDA;
    choice->gpu->runtime = runtime;
    return choice->gpu;
}

bool ds_choice_fall_back(struct engine_choice *choice, const struct failure *cause) {
    bool may_repeat = choice->wanted == DSES_ENGINE_AUTO && !choice->fallback.status;
    ds_choice_release(choice);
    if (may_repeat)
        choice->fallback = *cause;
    return may_repeat;
}
