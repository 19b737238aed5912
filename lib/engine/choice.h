// Which engine serves a vote: the one that the caller asked for, or the one that suits its size.
#ifndef DSES_ENGINE_CHOICE_H
#define DSES_ENGINE_CHOICE_H

#include <sys/types.h>

#include "engine/engine.h"

// All zeros is `auto` on device 0.
struct engine_choice {
    int32_t wanted, device;
    int32_t used; // the DSES_ENGINE_ value to report for this call
    struct engine *gpu;
    pid_t gpu_process;
    bool gpu_checked;
    struct failure fallback; // why `auto` has ruled out the GPU, which it does not try again
};

// Starts the GPU if `wanted` is `cuda`. On failure nothing changes.
bool ds_choice_set(struct engine_choice *choice, int32_t wanted, int32_t device,
                   struct failure *failure);

// `cpu_seconds` estimates the work on one core. Returns NULL after recording a failure.
struct engine *ds_choice_engine(struct engine_choice *choice, const struct runtime *runtime,
                                double cpu_seconds);

// After an engine has failed: returns whether the call may be repeated without it.
bool ds_choice_fall_back(struct engine_choice *choice, const struct failure *cause);

void ds_choice_release(struct engine_choice *choice);

// Whether `engine` agrees with the reference on one tiny vote of each kind. Records why not.
bool ds_engine_check(struct engine *engine);

#endif
