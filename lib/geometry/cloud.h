// Clouds in the library's own form: finite floats, centred and scaled.
#ifndef DSES_GEOMETRY_CLOUD_H
#define DSES_GEOMETRY_CLOUD_H

#include <dses/dses.h>

#include "geometry/pose.h"
#include "support/arena.h"
#include "support/pool.h"

struct color {
    uint8_t v[3];
};

struct cloud {
    struct point *points;
    struct color *colors;  // or NULL
    struct point *normals; // or NULL; only samples of a mesh have them
    size_t count;
};

// Where the bulk of a cloud lies, whatever its strays and repeated points.
struct ball {
    struct vec center;
    double radius; // holds nine points in ten
};

// Takes the caller's coordinates to the library's: p -> rotation (p - origin) / unit.
struct frame {
    struct rotation rotation;
    struct vec origin;
    double unit;
};

// Measures the caller's cloud, whose strides are not 0. Returns how many distinct finite points it
// has, counting up to 3; the ball is valid if that is 3.
int ds_cloud_measure(const dses_cloud *input, struct arena *scratch, struct ball *ball);

// Copies the points into `frame`, leaving out those that are not finite. A mesh keeps these in
// place as NaN, so that its indices hold.
struct cloud ds_cloud_load(const dses_cloud *input, const struct frame *frame, bool with_colors,
                           struct arena *arena, struct pool *pool);

struct cloud ds_cloud_allocate(size_t capacity, bool with_colors, struct arena *arena);

// The points that `pose` puts inside `box`, unmoved.
struct cloud ds_cloud_crop(const struct cloud *cloud, const struct pose *pose, struct box box,
                           struct arena *arena, struct pool *pool);

// Up to `limit` distinct points in random order, so that every prefix is a fair sample. `drawn`
// receives how many points were looked at, repeats included.
struct cloud ds_cloud_sample(const struct cloud *cloud, size_t limit, struct arena *arena,
                             size_t *drawn);

// Of a sample of a cloud that is not empty.
struct ball ds_cloud_ball(const struct cloud *cloud, struct arena *scratch);

// `count` > 0.
struct ball ds_points_ball(const struct point *points, size_t count, struct arena *scratch);

// The box that holds the bulk of randomly ordered points with room to spare, and no far strays.
struct box ds_points_fence(const struct point *points, size_t count);

static inline void cloud_append(struct cloud *to, const struct cloud *from, size_t index) {
    if (to->colors)
        to->colors[to->count] = from->colors[index];
    to->points[to->count++] = from->points[index];
}

#endif
