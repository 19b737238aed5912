// The sharp edges of a mesh. A picture shows them as lines, since their two faces are lit apart.
#ifndef DSES_MODEL_CREASES_H
#define DSES_MODEL_CREASES_H

#include "model/solid.h"

enum { MAX_CREASE_POINTS = 384 };

// In the coordinates of the views. Consecutive points are mostly on one edge.
struct creases {
    struct point at[MAX_CREASE_POINTS], tangents[MAX_CREASE_POINTS];
    size_t count;
    float spacing;
};

// They are found on first need, and kept. A cloud has none.
const struct creases *ds_model_creases(struct model *model, const struct solid *solid,
                                       const struct runtime *runtime);

#endif
