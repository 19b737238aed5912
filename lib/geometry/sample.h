// Random samples of a cloud, and what they tell of its place and size.
#ifndef DSES_GEOMETRY_SAMPLE_H
#define DSES_GEOMETRY_SAMPLE_H

#include "geometry/cloud.h"

// Where the bulk of a cloud lies, whatever its strays and repeated points.
struct ball {
    struct vec center;
    double radius; // holds nine points in ten
};

// Of a point's bits alone.
static inline uint64_t wide_point_hash(struct vec p) {
    uint64_t bits[3], mixed = 0;
    p = vec_add(p, (struct vec){{0}}); // -0 is 0
    memcpy(bits, p.v, sizeof bits);
    for (int axis = 0; axis < 3; axis++)
        mixed = (mixed ^ bits[axis] ^ (mixed ^ bits[axis]) >> 29) * 0x9e3779b97f4a7c15u;
    return (mixed ^ mixed >> 32) * 0xbf58476d1ce4e5b9u;
}

static inline uint32_t point_hash(struct vec p) {
    return (uint32_t)(wide_point_hash(p) >> 32);
}

// Measures the caller's cloud, whose strides are not 0. Returns how many distinct finite points it
// has, counting up to 3; the ball is valid if that is 3.
int ds_cloud_measure(const dses_cloud *input, struct arena *scratch, struct pool *pool,
                     struct ball *ball);

// Up to `limit` of the points in random order, with their repeats.
struct cloud ds_cloud_draw(const struct cloud *cloud, size_t limit, struct arena *arena);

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

#endif
