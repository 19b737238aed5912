// Draws one view of a solid, and picks the points that a depth camera could confirm.
#ifndef DSES_MODEL_SILHOUETTE_H
#define DSES_MODEL_SILHOUETTE_H

#include "engine/kernels.h"

// Views are centred on the middle of its box, and measured in its diameter.
struct solid {
    const struct tree *tree; // of triangles, in the model's coordinates
    struct box box;
    struct vec center;
    double diameter;
    double reach; // of its farthest point from the centre, in diameters
};

enum { RASTER_SIDE = 128 };

// What one thread needs to draw.
struct raster {
    float depths[RASTER_SIDE][RASTER_SIDE];
    uint16_t faces[RASTER_SIDE * RASTER_SIDE], rims[RASTER_SIDE * RASTER_SIDE];
};

// Looks along the unit `ray`, with parallel rays that are `pitch` apart, or as close as the raster
// allows.
void ds_draw_view(const struct solid *solid, struct vec ray, double pitch,
                  const struct kernels *kernels, struct raster *raster, struct view *view);

#endif
