// The lines that a picture shows of each view of a model: its creases, and the rest of its contour.
// Between parts that are packed together, the contour is hidden, and the seam is at a crease.
#ifndef DSES_MODEL_VIEW_EDGES_H
#define DSES_MODEL_VIEW_EDGES_H

#include "model/views.h"

// Lists those of each view: see ds_model_view_parts().
const struct view_edges *const *ds_model_view_edges(struct model *model, const struct views *views,
                                                    const struct runtime *runtime);

#endif
