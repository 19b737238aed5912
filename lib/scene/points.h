// The points that a checked scene stands for, in its sensor's coordinates and its own unit.
#ifndef DSES_SCENE_POINTS_H
#define DSES_SCENE_POINTS_H

#include "geometry/cloud.h"

// Its translation is in the models' unit.
struct pose ds_sensor_to_world(const dses_scene *scene);

// Drivers give a pixel that has no depth NaN, or 0 0 0. When the cloud is moved to other
// coordinates, the zeros become a pile at the sensor.
struct hole_test {
    struct vec viewpoint;
    struct vec pile; // a point that the cloud holds many times; or NaN
    double range;    // from the viewpoint, which holds nearly all of the points
};

struct hole_test ds_hole_test(const dses_scene *scene);

static inline bool is_same_point(struct vec a, struct vec b) {
    return (a.v[0] == b.v[0]) & (a.v[1] == b.v[1]) & (a.v[2] == b.v[2]);
}

static inline bool is_measured(const struct hole_test *test, struct vec p) {
    const double nearest = 0.003; // of the range: allows for a viewpoint that was rounded
    struct vec offset = vec_sub(p, test->viewpoint);
    double range2 = vec_dot(offset, offset);
    return range2 > square(nearest * test->range) && range2 < INFINITY &&
           !is_same_point(p, test->pile);
}

enum holes { KEEP_HOLES, DROP_HOLES };

// Writes x, y and z of each pixel or point. Holes, and all outside the mask, are NaN or are left
// out. A pixel where the lens's model folds over is NaN either way. Returns how many were written.
size_t ds_scene_points(const dses_scene *scene, enum holes holes, double *points);

#endif
