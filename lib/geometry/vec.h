// Points in single precision, for bulk data, and vectors in double precision, for poses.
#ifndef DSES_GEOMETRY_VEC_H
#define DSES_GEOMETRY_VEC_H

#include "support/common.h"

struct point {
    float v[3];
};

struct vec {
    double v[3];
};

struct box {
    struct point low, high;
};

// Farther than any real point, yet three of its squares still add up in a float.
#define FAR_AWAY 1e18f

static inline struct vec vec_of(struct point p) {
    return (struct vec){{p.v[0], p.v[1], p.v[2]}};
}

static inline struct point point_of(struct vec a) {
    return (struct point){{(float)a.v[0], (float)a.v[1], (float)a.v[2]}};
}

static inline struct vec vec_add(struct vec a, struct vec b) {
    return (struct vec){{a.v[0] + b.v[0], a.v[1] + b.v[1], a.v[2] + b.v[2]}};
}

static inline struct vec vec_sub(struct vec a, struct vec b) {
    return (struct vec){{a.v[0] - b.v[0], a.v[1] - b.v[1], a.v[2] - b.v[2]}};
}

static inline struct vec vec_scale(struct vec a, double by) {
    return (struct vec){{a.v[0] * by, a.v[1] * by, a.v[2] * by}};
}

static inline double vec_dot(struct vec a, struct vec b) {
    return a.v[0] * b.v[0] + a.v[1] * b.v[1] + a.v[2] * b.v[2];
}

static inline struct vec vec_cross(struct vec a, struct vec b) {
    return (struct vec){{a.v[1] * b.v[2] - a.v[2] * b.v[1], a.v[2] * b.v[0] - a.v[0] * b.v[2],
                         a.v[0] * b.v[1] - a.v[1] * b.v[0]}};
}

static inline double vec_length(struct vec a) {
    return sqrt(vec_dot(a, a));
}

// The zero vector gives the z axis.
static inline struct vec vec_unit(struct vec a) {
    double length = vec_length(a);
    return length > 0 ? vec_scale(a, 1 / length) : (struct vec){{0, 0, 1}};
}

static inline struct vec vec_perpendicular(struct vec a) {
    bool along_x = fabs(a.v[0]) > fabs(a.v[1]);
    return vec_unit(vec_cross(a, (struct vec){{!along_x, along_x, 0}}));
}

static inline struct point point_sub(struct point a, struct point b) {
    return (struct point){{a.v[0] - b.v[0], a.v[1] - b.v[1], a.v[2] - b.v[2]}};
}

static inline float point_dot(struct point a, struct point b) {
    return a.v[0] * b.v[0] + a.v[1] * b.v[1] + a.v[2] * b.v[2];
}

static inline float point_distance2(struct point a, struct point b) {
    return point_dot(point_sub(a, b), point_sub(a, b));
}

// Each coordinate, from -1 to 1, takes so many bits; x has the lowest.
static inline int32_t pack_normal(struct point normal, int bits) {
    const float half = (float)(1 << (bits - 1));
    int32_t packed = 0;
    for (int axis = 0; axis < 3; axis++)
        packed |= (int32_t)(normal.v[axis] * (half - 1) + (half + 0.5f)) << bits * axis;
    return packed;
}

static inline struct box box_empty(void) {
    return (struct box){{{FAR_AWAY, FAR_AWAY, FAR_AWAY}}, {{-FAR_AWAY, -FAR_AWAY, -FAR_AWAY}}};
}

static inline bool box_is_empty(struct box box) {
    return box.low.v[0] > box.high.v[0] || box.low.v[1] > box.high.v[1] ||
           box.low.v[2] > box.high.v[2];
}

static inline struct box box_union(struct box a, struct box b) {
    for (int axis = 0; axis < 3; axis++) {
        a.low.v[axis] = MIN(a.low.v[axis], b.low.v[axis]);
        a.high.v[axis] = MAX(a.high.v[axis], b.high.v[axis]);
    }
    return a;
}

static inline struct box box_intersection(struct box a, struct box b) {
    for (int axis = 0; axis < 3; axis++) {
        a.low.v[axis] = MAX(a.low.v[axis], b.low.v[axis]);
        a.high.v[axis] = MIN(a.high.v[axis], b.high.v[axis]);
    }
    return a;
}

static inline void box_add(struct box *box, struct point p) {
    *box = box_union(*box, (struct box){p, p});
}

static inline struct box box_grown(struct box box, double margin) {
    for (int axis = 0; axis < 3; axis++) {
        box.low.v[axis] -= (float)margin;
        box.high.v[axis] += (float)margin;
    }
    return box;
}

static inline bool box_contains(const struct box *box, struct point p) {
    bool inside = true;
    for (int axis = 0; axis < 3; axis++)
        inside &= (p.v[axis] >= box->low.v[axis]) & (p.v[axis] <= box->high.v[axis]);
    return inside;
}

static inline float box_side(struct box box, int axis) {
    return box.high.v[axis] - box.low.v[axis];
}

static inline int box_longest_axis(struct box box) {
    int axis = box_side(box, 1) > box_side(box, 0);
    return box_side(box, 2) > box_side(box, axis) ? 2 : axis;
}

static inline float box_longest_side(struct box box) {
    return box_side(box, box_longest_axis(box));
}

#endif
