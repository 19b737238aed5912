// The colours of a model at the points of its views.
#ifndef DSES_MODEL_VIEW_COLORS_H
#define DSES_MODEL_VIEW_COLORS_H

#include "model/views.h"

// Whether the model has colours, and they vary. A single colour is usually a CAD program's default.
bool ds_model_is_colored(struct model *model, const struct runtime *runtime);

// Lists the codes of each view's surface points: see ds_model_view_parts().
const uint32_t *const *ds_model_view_colors(struct model *model, const struct views *views,
                                            const struct runtime *runtime);

// The model's colours nearest to up to SURFACE_POINTS points, which are in the
// coordinates of its views. `tree` is from ds_model_tree().
void ds_colors_at(const struct model *model, const struct tree *tree, const struct solid *solid,
                  const struct point *points, size_t count, const struct kernels *kernels,
                  struct color *colors);

#endif
