#ifndef DSES_API_TARGET_H
#define DSES_API_TARGET_H

#include "model/model.h"

struct dses_target {
    struct arena arena;
    struct model model;
    dses_cloud given; // for saving: packed, and with the model's own reduced textures
};

// Runs `fill` on a new target, and hands it out unless that records a failure.
bool ds_target_make(dses_context *context, void (*fill)(void *argument, dses_target *target),
                    void *argument, dses_target **target);

// From a checked cloud. Returns false after recording why it is unusable.
bool ds_target_fill(dses_target *target, const dses_cloud *cloud, const struct runtime *runtime);

// For a call that is there to build a target's parts: they go into the target even from a reserved
// context, and there is no deadline.
void ds_build_for_target(dses_context *context);

// Call this when the watch has stopped the building. If the context has a progress callback, it
// records DSES_ERROR_CANCELLED and returns false. Otherwise the stop was a dses_cancel() meant for
// a search, so it restarts the watch and returns true.
bool ds_resume_building(dses_context *context);

// To the caller a target is constant; inside, it caches under its own lock.
static inline struct model *target_model(const dses_target *target) {
    return (struct model *)&target->model;
}

#endif
