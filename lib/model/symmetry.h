// The motions that take a model onto itself, or nearly.
#ifndef DSES_MODEL_SYMMETRY_H
#define DSES_MODEL_SYMMETRY_H

#include "model/model.h"

enum { MAX_SYMMETRIES = 128 }; // a gear of 64 teeth, either way up

struct symmetries {
    struct pose motions[MAX_SYMMETRIES]; // the best fit first; without the identity
    size_t count;
};

// As far as grids that cover the whole model can tell. They are found on first need, and kept.
const struct symmetries *ds_model_symmetries(struct model *model, const struct grids *grids,
                                             const struct runtime *runtime);

#endif
