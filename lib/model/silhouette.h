// Draws one view of a solid, and picks the points that a depth camera could confirm.
#ifndef DSES_MODEL_SILHOUETTE_H
#define DSES_MODEL_SILHOUETTE_H

#include "model/render.h"

enum { CANVAS_SIDE = 128 };

// What one thread needs to draw.
struct view_canvas {
    float depths[CANVAS_SIDE][CANVAS_SIDE];
    float rises[2][CANVAS_SIDE][CANVAS_SIDE]; // to the next pixel, across and down
    uint8_t kinds[CANVAS_SIDE][CANVAS_SIDE];
    uint16_t surface[CANVAS_SIDE * CANVAS_SIDE], contour[CANVAS_SIDE * CANVAS_SIDE];
};

// Looks along the unit `ray`, with parallel rays that are `pitch` apart, or as close as the canvas
// allows.
void ds_draw_view(const struct solid *solid, struct vec ray, double pitch,
                  const struct kernels *kernels, struct view_canvas *canvas,
                  struct model_view *view);

#endif
