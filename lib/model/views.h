// What a model shows from every side.
#ifndef DSES_MODEL_VIEWS_H
#define DSES_MODEL_VIEWS_H

#include "model/model.h"
#include "model/silhouette.h"

enum {
    VIEW_COUNT = 320, // no direction is more than 9 degrees from one of them
    VIEW_BATCH = 8,   // are drawn between two looks at the clock
    CUBE_SIDE = 24,
};

struct views {
    struct solid solid;
    const struct view *batches[VIEW_COUNT / VIEW_BATCH];
    uint16_t nearest[6][CUBE_SIDE][CUBE_SIDE]; // to each direction, by where it leaves a cube
    float girth;                               // the root of their mean area
};

// The solid that a model's views are of.
const struct solid *ds_model_solid(struct model *model, const struct runtime *runtime);

// They are drawn on first need, and kept. Returns NULL if the watch stops first; those that have
// been drawn by then are kept too.
const struct views *ds_model_views(struct model *model, const struct runtime *runtime);

// The view nearest to looking along `ray`, in the model's coordinates.
const struct view *ds_view_along(const struct views *views, struct point ray);

// One of `count` directions on a Fibonacci spiral, which covers the sphere evenly.
struct vec ds_spiral_direction(size_t index, size_t count);

#endif
