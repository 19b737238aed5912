// Finds the motions that take a model onto itself, or nearly. They are only as exact as a grid.
#ifndef DSES_MODEL_SYMMETRY_H
#define DSES_MODEL_SYMMETRY_H

#include "model/model.h"

enum { MAX_SYMMETRIES = 128 }; // a gear of 64 teeth, either way up

enum { EVEN_POINTS = 256, DETAIL_POINTS = 768 };

struct symmetries {
    struct pose motions[MAX_SYMMETRIES]; // the best fit first; without the identity
    size_t count;
};

// As far as grids that cover the whole model can tell. They are found on first need, and kept.
const struct symmetries *ds_model_symmetries(struct model *model, const struct grids *grids,
                                             const struct runtime *runtime);

// Points to test a symmetry on: even samples of `surface`, then points from all over the model. A
// small feature has triangles of its own, so their centroids find it.
struct cloud ds_test_points(const struct model *model, const struct surface *surface, bool colored,
                            struct arena *arena);

#endif
