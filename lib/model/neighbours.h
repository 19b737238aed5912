// Lists of the points around each point of a sparse cloud.
#ifndef DSES_MODEL_NEIGHBOURS_H
#define DSES_MODEL_NEIGHBOURS_H

#include "model/model.h"

enum { MAX_LISTED_POINTS = 1 << 14 }; // their lists take a megabyte

// Points are numbered as in the model's cloud, which has at most MAX_LISTED_POINTS. Repeats that
// its tree has dropped are not set.
const struct neighbourhoods *ds_model_neighbourhoods(struct model *model,
                                                     const struct runtime *runtime);

#endif
