// How far a sensor saw in each direction. The map is Lambert's azimuthal one, whose pixels are of
// equal solid angle, so it serves a narrow camera and a scanner that sees all round.
#ifndef DSES_GEOMETRY_RANGE_MAP_H
#define DSES_GEOMETRY_RANGE_MAP_H

#include "geometry/pose.h"
#include "support/arena.h"

struct range_map {
    struct pose32 to_sensor; // whose z is the middle of the view
    float low[2], per_pixel;
    int32_t size[2]; // x varies fastest
    // How far each pixel and its neighbours are all empty. 0 if unknown, as on the border.
    float *clear;
};

// A pixel is about `footprint` wide at the range of a typical point. `count` > 0.
struct range_map ds_range_map(const struct point *points, size_t count, struct vec eye,
                              double footprint, struct arena *arena);

// How far a point lies in front of all that the sensor saw around its ray; 0 or less if it does
// not.
float ds_range_clearance(const struct range_map *map, struct point at);

// Keeps the sensor's own place, and the one direction that the map tears apart, finite.
#define RANGE_FLOOR 1e-12f

#endif
