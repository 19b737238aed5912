// Clouds in the library's own form: finite floats, centred and scaled.
#ifndef DSES_GEOMETRY_CLOUD_H
#define DSES_GEOMETRY_CLOUD_H

#include <dses/dses.h>

#include "geometry/pose.h"
#include "support/arena.h"
#include "support/described.h"
#include "support/pool.h"

#define LARGEST_COORDINATE 1e15f // farther points are moved here, short of FAR_AWAY

struct color {
    uint8_t v[3];
};

struct cloud {
    struct point *points;
    struct color *colors;  // or NULL
    struct point *normals; // or NULL; only samples of a mesh have them
    size_t count;
};

// Takes the caller's coordinates to the library's: p -> rotation (p - origin) / unit.
struct frame {
    struct rotation rotation;
    struct vec origin;
    double unit;
};

// Copies the points into `frame`, leaving out those that are not finite. A mesh keeps these in
// place as NaN, so that its indices hold.
struct cloud ds_cloud_load(const dses_cloud *input, const struct frame *frame, bool with_colors,
                           struct arena *arena, struct pool *pool);

// With a spare point at the end, so that quad_of() can read the last.
struct cloud ds_cloud_allocate(size_t capacity, bool with_colors, struct arena *arena);

// The points that `pose` puts inside `box`, unmoved.
struct cloud ds_cloud_crop(const struct cloud *cloud, const struct pose *pose, struct box box,
                           struct arena *arena, struct pool *pool);

static inline struct vec input_point(const dses_cloud *input, size_t index) {
    struct vec p;
    described_point(input, index, p.v);
    return p;
}

static inline bool vec_is_finite(struct vec p) {
    return isfinite(p.v[0]) & isfinite(p.v[1]) & isfinite(p.v[2]);
}

static inline struct point point_clamped(struct vec p) {
    struct point result;
    for (int axis = 0; axis < 3; axis++) {
        float value = (float)p.v[axis];
        value = value < LARGEST_COORDINATE ? value : LARGEST_COORDINATE;
        result.v[axis] = value > -LARGEST_COORDINATE ? value : -LARGEST_COORDINATE;
    }
    return result;
}

static inline void cloud_append(struct cloud *to, const struct cloud *from, size_t index) {
    if (to->colors)
        to->colors[to->count] = from->colors[index];
    to->points[to->count++] = from->points[index];
}

#endif
