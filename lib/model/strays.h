// Points that belong to no surface: dust, reflections and mixed pixels.
#ifndef DSES_MODEL_STRAYS_H
#define DSES_MODEL_STRAYS_H

#include "model/surface.h"

// The points that are neither alone in a shapeless neighbourhood, nor off its plane.
struct cloud ds_without_strays(const struct surface *surface, const struct runtime *runtime);

#endif
