// A model as triangles that can be drawn, with its size.
#ifndef DSES_MODEL_SOLID_H
#define DSES_MODEL_SOLID_H

#include "model/model.h"

// Views and candidates are centred on the middle of its box, and measured in its diameter.
struct solid {
    const struct tree *tree; // of triangles, in the model's coordinates
    size_t triangle_count;
    struct box box;
    struct vec center;
    double diameter;
    double reach;     // of its farthest point from the centre, in diameters
    double roughness; // how far a cloud's triangles may be from the true surface, in diameters
};

// It is built on first need, and kept. Returns NULL for a cloud that is no surface.
const struct solid *ds_model_solid(struct model *model, const struct runtime *runtime);

// One of `count` directions on a Fibonacci spiral, which covers the sphere evenly.
struct vec ds_spiral_direction(size_t index, size_t count);

// From the coordinates of views to the model's.
static inline struct vec solid_point(const struct solid *solid, struct vec p) {
    return vec_add(solid->center, vec_scale(p, solid->diameter));
}

// Corner 0 to 7 of its box, in the coordinates of views.
static inline struct point solid_corner(const struct solid *solid, int corner) {
    struct point p;
    for (int axis = 0; axis < 3; axis++)
        p.v[axis] = box_side(solid->box, axis) * (corner >> axis & 1 ? 0.5f : -0.5f) /
                    (float)solid->diameter;
    return p;
}

// In the caller's coordinates and unit. It is the origin of the model's views.
static inline struct vec solid_center_as_given(const struct model *model,
                                               const struct solid *solid) {
    return vec_add(model->frame.origin, vec_scale(solid->center, model->frame.unit));
}

#endif
