// A point in one register of the narrowest vector unit, for loops over every point of an input.
#ifndef DSES_GEOMETRY_QUAD_H
#define DSES_GEOMETRY_QUAD_H

#include "geometry/vec.h"

typedef float quad __attribute__((vector_size(16)));
typedef int32_t quad_bits __attribute__((vector_size(16)));

static inline quad quad_at(const float *from) {
    quad q;
    memcpy(&q, from, sizeof q);
    return q;
}

// The fourth lane is the float that follows the point, which must be there to read.
static inline quad quad_of(const struct point *p) {
    return quad_at((const float *)p);
}

static inline quad quad_from(struct point p) {
    return (quad){p.v[0], p.v[1], p.v[2], 0};
}

static inline struct point quad_point(quad q) {
    return (struct point){{q[0], q[1], q[2]}};
}

static inline quad quad_all(float value) {
    return (quad){value, value, value, value};
}

// Compilers do not find these instructions by themselves.
static inline quad quad_min(quad a, quad b) {
#ifdef __SSE__
    return __builtin_ia32_minps(a, b);
#else
    return (quad){MIN(a[0], b[0]), MIN(a[1], b[1]), MIN(a[2], b[2]), MIN(a[3], b[3])};
#endif
}

static inline quad quad_max(quad a, quad b) {
#ifdef __SSE__
    return __builtin_ia32_maxps(a, b);
#else
    return (quad){MAX(a[0], b[0]), MAX(a[1], b[1]), MAX(a[2], b[2]), MAX(a[3], b[3])};
#endif
}

static inline quad quad_abs(quad q) {
    return (quad)((quad_bits)q & INT32_MAX);
}

static inline quad quad_select(quad_bits first, quad a, quad b) {
    return (quad)(((quad_bits)a & first) | ((quad_bits)b & ~first));
}

static inline bool quad_between(quad q, quad low, quad high) {
    quad_bits inside = (q >= low) & (q <= high);
#ifdef __SSE__
    return __builtin_ia32_movmskps((quad)inside) == 15;
#else
    return inside[0] & inside[1] & inside[2] & inside[3];
#endif
}

static inline quad quad_turned(quad q) {
    return (quad){q[1], q[2], q[0], q[3]};
}

static inline float quad_dot(quad a, quad b) {
    quad products = a * b;
    return products[0] + products[1] + products[2];
}

static inline quad quad_cross(quad a, quad b) {
    return quad_turned(a * quad_turned(b) - quad_turned(a) * b);
}

#endif
