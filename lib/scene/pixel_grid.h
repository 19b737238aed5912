// Recovers the camera of a cloud that was made from a depth image, and is still in its order.
#ifndef DSES_SCENE_PIXEL_GRID_H
#define DSES_SCENE_PIXEL_GRID_H

#include "geometry/cloud.h"

// A point on the plane z = 1, with its depth.
struct sighted {
    float x, y, z;
    bool masked;
    struct color color; // if the cloud has colours
};

// A pinhole camera at the origin, in whose image the points fall on whole pixels.
struct pixel_grid {
    struct rotation axes; // in its rows
    double camera[4];
};

// Returns false if there is none: the points were thinned or moved, or a lens bent their rays.
bool ds_find_pixel_grid(const struct sighted *points, size_t count, struct arena *scratch,
                        struct pixel_grid *grid);

// A point's column, row and depth. Not all are finite if it lies beside the camera.
static inline struct vec grid_place(const struct pixel_grid *grid, const struct sighted *p) {
    struct vec ray = rotate(&grid->axes, (struct vec){{p->x, p->y, 1}});
    return (struct vec){{grid->camera[0] * ray.v[0] / ray.v[2] + grid->camera[2],
                         grid->camera[1] * ray.v[1] / ray.v[2] + grid->camera[3], ray.v[2] * p->z}};
}

#endif
