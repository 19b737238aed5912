// The rotations to try, as a function of an index that every engine evaluates to the same bits.
#ifndef DSES_GEOMETRY_ROTATION_SET_H
#define DSES_GEOMETRY_ROTATION_SET_H

#include "support/common.h"

struct matrix3 {
    float m[9]; // row-major
};

struct sine {
    float sin, cos;
};

// Either a list, or the Euler lattice Rz Ry Rx with angles from -steps to steps times a step. The
// lattice is numbered in shells around the identity, so that small turns come first.
struct rotation_set {
    uint64_t count;
    const struct matrix3 *list; // or NULL
    const struct sine *sines;   // of 0 to steps[0] steps about x, then likewise for y and z
    int32_t steps[3];
    int32_t inverted; // whether the lattice gives the inverse of each rotation
};

struct lattice_point {
    int32_t x, y, z;
};

// How many of the numbers from -steps to steps are at most `shell` from 0.
SHARED_INLINE uint64_t lattice_side(int32_t steps, int32_t shell) {
    return shell < 0 ? 0 : 2 * (uint64_t)MIN(steps, shell) + 1;
}

SHARED_INLINE int32_t lattice_shell(const struct rotation_set *set, uint64_t index) {
    int32_t low = 0, high = MAX(MAX(set->steps[0], set->steps[1]), set->steps[2]);
    while (low < high) {
        int32_t middle = (low + high) / 2;
        uint64_t within = lattice_side(set->steps[0], middle) *
                          lattice_side(set->steps[1], middle) * lattice_side(set->steps[2], middle);
        if (index < within)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

// Takes the next digit off `index`, as one of the `side` numbers around 0.
SHARED_INLINE int32_t lattice_digit(uint64_t *index, uint64_t side) {
    side = MAX(side, 1);
    int32_t digit = (int32_t)(*index % side) - (int32_t)(side / 2);
    *index /= side;
    return digit;
}

SHARED_INLINE struct lattice_point lattice_point_at(const struct rotation_set *set,
                                                    uint64_t index) {
    int32_t shell = lattice_shell(set, index);
    uint64_t outer_y = lattice_side(set->steps[1], shell),
             outer_z = lattice_side(set->steps[2], shell);
    uint64_t inner_x = lattice_side(set->steps[0], shell - 1);
    uint64_t inner_y = lattice_side(set->steps[1], shell - 1);
    index -= inner_x * inner_y * lattice_side(set->steps[2], shell - 1);
    // A shell is its two x faces, then what is left of its y faces, then of its z faces.
    uint64_t x_faces = (lattice_side(set->steps[0], shell) - inner_x) * outer_y * outer_z;
    uint64_t y_faces = inner_x * (outer_y - inner_y) * outer_z;
    struct lattice_point point;
    if (index < x_faces) {
        point.z = lattice_digit(&index, outer_z);
        point.y = lattice_digit(&index, outer_y);
        point.x = index ? shell : -shell;
    } else if (index < x_faces + y_faces) {
        index -= x_faces;
        point.z = lattice_digit(&index, outer_z);
        point.x = lattice_digit(&index, inner_x);
        point.y = index ? shell : -shell;
    } else {
        index -= x_faces + y_faces;
        point.y = lattice_digit(&index, inner_y);
        point.x = lattice_digit(&index, inner_x);
        point.z = index ? shell : -shell;
    }
    return point;
}

SHARED_INLINE struct sine signed_sine(const struct sine *table, int32_t steps) {
    struct sine value = table[steps < 0 ? -steps : steps];
    value.sin = steps < 0 ? -value.sin : value.sin;
    return value;
}

SHARED_INLINE struct matrix3 rotation_at(const struct rotation_set *set, uint64_t index) {
    if (set->list)
        return set->list[index];
    struct lattice_point point = lattice_point_at(set, index);
    struct sine x = signed_sine(set->sines, point.x);
    struct sine y = signed_sine(set->sines + set->steps[0] + 1, point.y);
    struct sine z = signed_sine(set->sines + set->steps[0] + set->steps[1] + 2, point.z);
    struct matrix3 r = {{z.cos * y.cos, z.cos * y.sin * x.sin - z.sin * x.cos,
                         z.cos * y.sin * x.cos + z.sin * x.sin, z.sin * y.cos,
                         z.sin * y.sin * x.sin + z.cos * x.cos,
                         z.sin * y.sin * x.cos - z.cos * x.sin, -y.sin, y.cos * x.sin,
                         y.cos * x.cos}};
    struct matrix3 inverse = {
        {r.m[0], r.m[3], r.m[6], r.m[1], r.m[4], r.m[7], r.m[2], r.m[5], r.m[8]}};
    return set->inverted ? inverse : r;
}

SHARED_INLINE size_t lattice_sine_count(const struct rotation_set *set) {
    return (size_t)set->steps[0] + (size_t)set->steps[1] + (size_t)set->steps[2] + 3;
}

#ifndef __cplusplus
#include "support/arena.h"

// `count` rotations spread evenly over all orientations, in a scattered order.
struct rotation_set ds_rotations_uniform(uint32_t count, struct arena *arena);

// The lattice must have fewer than 2^62 points.
struct rotation_set ds_rotations_lattice(const int32_t steps[3], const double step[3],
                                         struct arena *arena);
#endif

#endif
