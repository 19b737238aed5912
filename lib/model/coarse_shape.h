// The box that a model's largest faces make. Its rotations give the poses that a sensor is most
// likely to confuse, however unlike the model's details are.
#ifndef DSES_MODEL_COARSE_SHAPE_H
#define DSES_MODEL_COARSE_SHAPE_H

#include "model/views.h"

// In the coordinates of the views.
struct coarse_box {
    struct rotation axes; // in its rows
    struct vec center, half_sides;
    struct vec extents; // of the whole model, along the axes
};

// It is found on first need, and kept.
const struct coarse_box *ds_model_coarse_box(struct model *model, const struct views *views,
                                             const struct runtime *runtime);

#endif
