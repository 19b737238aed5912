#ifndef DSES_API_TARGET_H
#define DSES_API_TARGET_H

#include "model/model.h"

struct dses_target {
    struct arena arena;
    struct model model;
};

// To the caller a target is constant; inside, it caches under its own lock.
static inline struct model *target_model(const dses_target *target) {
    return (struct model *)&target->model;
}

#endif
