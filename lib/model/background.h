// Tables, floors and walls. Any flat side of a model fits them anywhere, which drowns the true
// pose.
#ifndef DSES_MODEL_BACKGROUND_H
#define DSES_MODEL_BACKGROUND_H

#include "model/surface.h"

// The scene without its planes that spread wider than a model of `radius` could.
struct cloud ds_without_wide_planes(struct cloud scene, const struct surface *surface,
                                    double radius, const struct runtime *runtime);

#endif
