// The connected pieces of surface that are still available: neither background nor claimed.
#ifndef DSES_SCENE_SEGMENTS_H
#define DSES_SCENE_SEGMENTS_H

#include "scene/scene.h"

// Lengths are in the map's unit.
struct surface_segment {
    struct point *points; // on a grid of pixels, before the camera
    size_t count;
    float area;
    float inner_area; // without the points along its boundary, which blur and noise also leave
    float cut_off;    // the share of that boundary where something nearer, or the frame, ends it
};

struct surface_segments {
    struct surface_segment *items;
    size_t count;
    struct point *points; // of them all, one segment after another
    size_t point_count;
};

// In scratch memory. `size` is a model's apparent size, and `widest` the level of its widest plane.
struct surface_segments ds_segments(const struct scene *scene, float size, int32_t widest,
                                    struct arena *scratch);

#endif
