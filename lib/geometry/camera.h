// A pinhole camera at the origin that looks along +z, and coordinates that follow its rays.
#ifndef DSES_GEOMETRY_CAMERA_H
#define DSES_GEOMETRY_CAMERA_H

#include "geometry/pose.h"

// In pixels. The middle of the first pixel is (0, 0).
struct camera {
    float fx, fy, cx, cy;
};

static inline struct point camera_point(const struct camera *camera, float u, float v, float z) {
    return (struct point){
        {(u - camera->cx) / camera->fx * z, (v - camera->cy) / camera->fy * z, z}};
}

// A point's bearing, in Lambert's equal-area map of the sphere, and then its range. Within 45
// degrees of the axis, the map stretches no small angle by more than 8%.
static inline struct point bearing_of(struct point p) {
    float range = sqrtf(point_dot(p, p)), scale = sqrtf(2 / (range * (range + p.v[2])));
    return (struct point){{p.v[0] * scale, p.v[1] * scale, range}};
}

// The unit ray of a bearing.
static inline struct point bearing_ray(float x, float y) {
    float chord2 = MIN(x * x + y * y, 3), scale = sqrtf(1 - chord2 / 4);
    return (struct point){{x * scale, y * scale, 1 - chord2 / 2}};
}

// Applies the least rotation that takes +z to the unit `ray`.
static inline struct point turned_to_ray(struct point ray, struct point p) {
    float across = ray.v[0] * p.v[0] + ray.v[1] * p.v[1];
    float along = p.v[2] - across / (1 + ray.v[2]);
    return (struct point){
        {p.v[0] + along * ray.v[0], p.v[1] + along * ray.v[1], ray.v[2] * p.v[2] - across}};
}

// And its inverse.
static inline struct point turned_from_ray(struct point ray, struct point p) {
    return turned_to_ray((struct point){{-ray.v[0], -ray.v[1], ray.v[2]}}, p);
}

#endif
