// Rigid transforms.
#ifndef DSES_GEOMETRY_POSE_H
#define DSES_GEOMETRY_POSE_H

#include "geometry/vec.h"

struct rotation {
    struct vec row[3];
};

// p -> rotation p + shift
struct pose {
    struct rotation rotation;
    struct vec translation;
};

// The same in single precision, for moving many points.
struct pose32 {
    float rotation[9], translation[3];
};

// A small motion about some centre: a rotation vector and a shift.
struct twist {
    struct vec rotation, translation;
};

static inline struct vec rotate(const struct rotation *r, struct vec p) {
    return (struct vec){{vec_dot(r->row[0], p), vec_dot(r->row[1], p), vec_dot(r->row[2], p)}};
}

static inline struct vec pose_apply(const struct pose *pose, struct vec p) {
    return vec_add(rotate(&pose->rotation, p), pose->translation);
}

static inline struct point pose32_apply(const struct pose32 *pose, struct point p) {
    struct point moved;
    for (size_t axis = 0; axis < 3; axis++) {
        const float *row = &pose->rotation[3 * axis];
        moved.v[axis] =
            row[0] * p.v[0] + row[1] * p.v[1] + row[2] * p.v[2] + pose->translation[axis];
    }
    return moved;
}

// Some rotation that takes a unit vector to the z axis.
static inline struct rotation rotation_onto_z(struct vec z) {
    struct vec x = vec_perpendicular(z);
    return (struct rotation){{x, vec_cross(z, x), z}};
}

struct rotation ds_rotation_product(const struct rotation *a, const struct rotation *b);
struct rotation ds_rotation_transposed(const struct rotation *r);
struct rotation ds_rotation_from_vector(struct vec turn);
struct vec ds_rotation_to_vector(const struct rotation *r); // no longer than pi
double ds_rotation_angle_between(const struct rotation *a, const struct rotation *b);

// Rz Ry Rx, from the angles about x, y and z; and back, with the angle about y within a right
// angle.
struct rotation ds_rotation_from_euler(struct vec angles);
struct vec ds_rotation_to_euler(const struct rotation *r);

// The nearest rotation to a matrix that is one but for rounding. Exact zeros and ones survive.
struct rotation ds_rotation_cleaned(struct rotation r);

struct pose ds_pose_identity(void);
struct pose ds_pose_product(const struct pose *after, const struct pose *before);
struct pose ds_pose_inverse(const struct pose *pose);

// The pose with `rotation` that takes `from` to `to`.
struct pose ds_pose_mapping(struct rotation rotation, struct vec from, struct vec to);

// Follows the screw motion `twist` about `center`, after `pose`.
struct pose ds_pose_moved(const struct pose *pose, struct twist twist, struct vec center);

struct pose32 ds_pose_narrowed(const struct pose *pose);
struct pose ds_pose_widened(const struct pose32 *pose);

struct pose32 ds_pose32_product(const struct pose32 *after, const struct pose32 *before);

// Row-major 4x4 matrices.
struct pose ds_pose_from_matrix(const double matrix[16]);
void ds_pose_to_matrix(const struct pose *pose, double matrix[16]);

// Turns about the axis through `center`, after `pose`.
static inline struct pose pose_rotated(const struct pose *pose, struct vec axis, double angle,
                                       struct vec center) {
    return ds_pose_moved(pose, (struct twist){.rotation = vec_scale(axis, angle)}, center);
}

// Widens it, and takes out what rounding has done to its rotation.
static inline struct pose cleaned_pose(const struct pose32 *narrow) {
    struct pose pose = ds_pose_widened(narrow);
    pose.rotation = ds_rotation_cleaned(pose.rotation);
    return pose;
}

static inline struct twist twist_scaled(struct twist twist, double by) {
    return (struct twist){vec_scale(twist.rotation, by), vec_scale(twist.translation, by)};
}

// About how far two poses put a body of this radius around the origin apart, squared.
static inline float pose32_gap2(const struct pose32 *a, const struct pose32 *b, float radius) {
    float turn2 = 0, shift2 = 0;
    for (int i = 0; i < 9; i++)
        turn2 += (a->rotation[i] - b->rotation[i]) * (a->rotation[i] - b->rotation[i]);
    for (int i = 0; i < 3; i++)
        shift2 += (a->translation[i] - b->translation[i]) * (a->translation[i] - b->translation[i]);
    return 0.5f * turn2 * radius * radius + shift2;
}

static inline struct pose32 pose32_inverse(const struct pose32 *pose) {
    struct pose32 inverse = {{0}, {0}};
    for (size_t i = 0; i < 9; i++) {
        inverse.rotation[i] = pose->rotation[i % 3 * 3 + i / 3];
        inverse.translation[i / 3] -= inverse.rotation[i] * pose->translation[i % 3];
    }
    return inverse;
}

// The motion that, applied after `from`, gives `to`.
static inline struct pose pose_between(const struct pose *from, const struct pose *to) {
    struct pose back = ds_pose_inverse(from);
    return ds_pose_product(to, &back);
}

// The rotations that take a cube onto itself. The first is the identity.
enum { CUBE_ROTATIONS = 24 };
struct rotation ds_cube_rotation(int index);

#endif
