// The plane through a neighbourhood of points.
#ifndef DSES_GEOMETRY_PLANE_H
#define DSES_GEOMETRY_PLANE_H

#include "geometry/pose.h"

// Sums over the offsets of points from some nearby position.
struct moments {
    float count, x, y, z, xx, xy, xz, yy, yz, zz;
};

struct plane {
    struct vec normal;
    double thickness, width, length; // variances: across the plane, then its two principal axes
};

// About the origin.
struct moments ds_moments_of(const struct point *points, size_t count);

// `moments->count` > 0. Points on a line get some normal across that line.
struct plane ds_plane_fit(const struct moments *moments);

// The principal axes of some points, in the rows of `axes`, with their variances rising.
struct inertia {
    struct vec center;
    struct rotation axes;
    double variance[3];
};

// `count` > 0.
struct inertia ds_inertia_of(const struct point *points, size_t count);

#endif
