#include "geometry/pose.h"

struct rotation ds_cube_rotation(int index) {
    int first = index / 8, second = (first + 1 + index / 4 % 2) % 3;
    struct rotation r = {0};
    r.row[0].v[first] = index % 2 ? -1 : 1;
    r.row[1].v[second] = index / 2 % 2 ? -1 : 1;
    r.row[2] = vec_cross(r.row[0], r.row[1]);
    return r;
}

struct rotation ds_rotation_transposed(const struct rotation *r) {
    struct rotation result;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            result.row[i].v[j] = r->row[j].v[i];
    return result;
}

struct rotation ds_rotation_product(const struct rotation *a, const struct rotation *b) {
    struct rotation columns = ds_rotation_transposed(b), result;
    for (int i = 0; i < 3; i++)
        result.row[i] = rotate(&columns, a->row[i]);
    return result;
}

struct rotation ds_rotation_from_vector(struct vec turn) {
    double angle = vec_length(turn), s = sin(angle), c = cos(angle), k = 1 - c;
    struct vec axis = vec_unit(turn);
    double x = axis.v[0], y = axis.v[1], z = axis.v[2];
    return (struct rotation){{{{c + k * x * x, k * x * y - s * z, k * x * z + s * y}},
                              {{k * x * y + s * z, c + k * y * y, k * y * z - s * x}},
                              {{k * x * z - s * y, k * y * z + s * x, c + k * z * z}}}};
}

double ds_rotation_angle_between(const struct rotation *a, const struct rotation *b) {
    double trace = 0;
    for (int i = 0; i < 3; i++)
        trace += vec_dot(a->row[i], b->row[i]);
    return acos(clamp((trace - 1) / 2, -1, 1));
}

struct rotation ds_rotation_from_euler(struct vec angles) {
    double sx = sin(angles.v[0]), sy = sin(angles.v[1]), sz = sin(angles.v[2]);
    double cx = cos(angles.v[0]), cy = cos(angles.v[1]), cz = cos(angles.v[2]);
    return (struct rotation){{{{cz * cy, cz * sy * sx - sz * cx, cz * sy * cx + sz * sx}},
                              {{sz * cy, sz * sy * sx + cz * cx, sz * sy * cx - cz * sx}},
                              {{-sy, cy * sx, cy * cx}}}};
}

struct vec ds_rotation_to_euler(const struct rotation *r) {
    const struct vec *m = r->row;
    double cy = sqrt(square(m[0].v[0]) + square(m[1].v[0])), pitch = atan2(-m[2].v[0], cy);
    if (cy < 1e-9) // gimbal lock: the x and z axes coincide, so give the whole turn to z
        return (struct vec){{0, pitch, atan2(-m[0].v[1], m[1].v[1])}};
    return (struct vec){{atan2(m[2].v[1], m[2].v[2]), pitch, atan2(m[1].v[0], m[0].v[0])}};
}

struct rotation ds_rotation_cleaned(struct rotation r) {
    // Newton's iteration for the polar factor squares the error: 1e-2 is gone in four steps.
    for (int step = 0; step < 4; step++) {
        struct rotation transposed = ds_rotation_transposed(&r);
        struct rotation gram = ds_rotation_product(&r, &transposed);
        struct rotation cubed = ds_rotation_product(&gram, &r);
        double error = 0;
        for (int i = 0; i < 3; i++) {
            struct vec change = vec_scale(vec_sub(r.row[i], cubed.row[i]), 0.5);
            error += vec_dot(change, change);
            r.row[i] = vec_add(r.row[i], change);
        }
        if (error < 1e-18)
            break;
    }
    return r;
}

struct pose ds_pose_identity(void) {
    return (struct pose){{{{{1, 0, 0}}, {{0, 1, 0}}, {{0, 0, 1}}}}, {{0, 0, 0}}};
}

struct pose ds_pose_product(const struct pose *after, const struct pose *before) {
    return (struct pose){ds_rotation_product(&after->rotation, &before->rotation),
                         pose_apply(after, before->translation)};
}

struct pose ds_pose_mapping(struct rotation rotation, struct vec from, struct vec to) {
    return (struct pose){rotation, vec_sub(to, rotate(&rotation, from))};
}

struct pose ds_pose_inverse(const struct pose *pose) {
    return ds_pose_mapping(ds_rotation_transposed(&pose->rotation), pose->translation,
                           (struct vec){{0}});
}

struct pose ds_pose_moved(const struct pose *pose, struct twist twist, struct vec center) {
    // The exponential map of SE(3); the series takes over where the closed form cancels.
    double angle = vec_length(twist.rotation), angle2 = angle * angle;
    double a = angle < 1e-4 ? 1.0 / 2 : (1 - cos(angle)) / angle2;
    double b = angle < 1e-4 ? 1.0 / 6 : (angle - sin(angle)) / (angle2 * angle);
    struct vec once = vec_cross(twist.rotation, twist.translation),
               twice = vec_cross(twist.rotation, once);
    struct vec translation =
        vec_add(twist.translation, vec_add(vec_scale(once, a), vec_scale(twice, b)));
    struct pose motion = ds_pose_mapping(ds_rotation_from_vector(twist.rotation), center,
                                         vec_add(center, translation));
    return ds_pose_product(&motion, pose);
}

struct pose32 ds_pose_narrowed(const struct pose *pose) {
    struct pose32 result;
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++)
            result.rotation[3 * i + j] = (float)pose->rotation.row[i].v[j];
        result.translation[i] = (float)pose->translation.v[i];
    }
    return result;
}

struct pose ds_pose_widened(const struct pose32 *pose) {
    struct pose result;
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++)
            result.rotation.row[i].v[j] = pose->rotation[3 * i + j];
        result.translation.v[i] = pose->translation[i];
    }
    return result;
}

struct pose32 ds_pose32_product(const struct pose32 *after, const struct pose32 *before) {
    struct pose second = ds_pose_widened(after), first = ds_pose_widened(before),
                product = ds_pose_product(&second, &first);
    return ds_pose_narrowed(&product);
}

struct pose ds_pose_from_matrix(const double matrix[16]) {
    struct pose pose;
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++)
            pose.rotation.row[i].v[j] = matrix[4 * i + j];
        pose.translation.v[i] = matrix[4 * i + 3];
    }
    return pose;
}

void ds_pose_to_matrix(const struct pose *pose, double matrix[16]) {
    for (int i = 0; i < 3; i++) {
        // Adding zero turns -0 into 0, which reads better in print.
        for (int j = 0; j < 3; j++)
            matrix[4 * i + j] = pose->rotation.row[i].v[j] + 0.0;
        matrix[4 * i + 3] = pose->translation.v[i] + 0.0;
        matrix[12 + i] = 0;
    }
    matrix[15] = 1;
}

// By the largest part of the quaternion, which is accurate at any angle.
struct vec ds_rotation_to_vector(const struct rotation *r) {
    const double *x = r->row[0].v, *y = r->row[1].v, *z = r->row[2].v;
    const double products[4][4] = {{1 + x[0] + y[1] + z[2], z[1] - y[2], x[2] - z[0], y[0] - x[1]},
                                   {z[1] - y[2], 1 + x[0] - y[1] - z[2], x[1] + y[0], x[2] + z[0]},
                                   {x[2] - z[0], x[1] + y[0], 1 - x[0] + y[1] - z[2], y[2] + z[1]},
                                   {y[0] - x[1], x[2] + z[0], y[2] + z[1], 1 - x[0] - y[1] + z[2]}};
    int largest = 0;
    for (int i = 1; i < 4; i++)
        largest = products[i][i] > products[largest][largest] ? i : largest;
    const double *q = products[largest];
    struct vec axis = {{q[1], q[2], q[3]}};
    return vec_scale(vec_unit(axis), copysign(2 * atan2(vec_length(axis), fabs(q[0])), q[0]));
}
