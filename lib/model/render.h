// Draws a solid.
#ifndef DSES_MODEL_RENDER_H
#define DSES_MODEL_RENDER_H

#include "engine/kernels.h"
#include "model/solid.h"

// With parallel rays, a pixel's value is this less its depth. No point is a diameter away.
#define PARALLEL_HORIZON 2.0f

// Lengths are in diameters.
struct viewport {
    struct pose32 pose;   // of the solid, before the camera
    struct camera camera; // with parallel rays, its focal lengths are pixels per diameter
    bool parallel;        // otherwise a pixel's value is its inverse depth
};

// Sets every pixel of the raster.
void ds_render(const struct solid *solid, const struct viewport *viewport,
               const struct kernels *kernels, const struct raster *raster);

#endif
