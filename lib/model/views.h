// What a model shows from every side.
#ifndef DSES_MODEL_VIEWS_H
#define DSES_MODEL_VIEWS_H

#include "model/silhouette.h"

enum {
    VIEW_COUNT = 320, // no direction is more than 9 degrees from one of them
    VIEW_BATCH = 8,   // are drawn between two looks at the clock
    CUBE_SIDE = 24,
};

#define LEAST_VIEW_SIZE (1.0f / 64)

struct views {
    struct solid solid;
    const struct model_view *batches[VIEW_COUNT / VIEW_BATCH];
    uint16_t nearest[6][CUBE_SIDE][CUBE_SIDE]; // to each direction, by where it leaves a cube
    float size;                                // the apparent size: the root of their mean area
};

// They are drawn on first need, and kept. Returns NULL if the watch stops first; those that have
// been drawn by then are kept too.
const struct views *ds_model_views(struct model *model, const struct runtime *runtime);

struct view_task {
    const struct views *views;
    const struct model_view *view;
    const void *argument;
    const struct kernels *kernels;
};

// Something that each view has, but only some calls need.
struct view_part {
    void (*make)(const struct view_task *task, void *out); // on any thread
    size_t size;
};

// Lists that of each view, in scratch memory. They are made on first need, and kept under the
// address of `part`, unless `saved` has them all. Returns NULL if the watch stops first.
const void *const *ds_model_view_parts(struct model *model, const struct views *views,
                                       const struct view_part *part, const void *argument,
                                       const void *saved, const struct runtime *runtime);

// The view nearest to looking along `ray`, in the model's coordinates.
const struct model_view *ds_view_along(const struct views *views, struct point ray);

static inline const struct model_view *view_at(const struct views *views, size_t index) {
    return &views->batches[index / VIEW_BATCH][index % VIEW_BATCH];
}

#endif
