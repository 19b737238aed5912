// Random numbers and 4x4 poses, written apart from the library's so that tests can judge it.
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "shapes.h"

void *allocate_or_abort(size_t count, size_t size) {
    void *memory = calloc(count + 1, size);
    if (!memory)
        abort();
    return memory;
}

double random_between(uint64_t *random, double low, double high) {
    *random = *random * 6364136223846793005u + 1442695040888963407u; // Knuth's MMIX generator
    uint64_t mixed = (*random ^ *random >> 31) * 0x9e3779b97f4a7c15u;
    return low + (high - low) * (double)(mixed >> 11) * 0x1p-53;
}

double random_normal(uint64_t *random) {
    double radius = sqrt(-2 * log(1 - random_between(random, 0, 1)));
    return radius * cos(random_between(random, 0, 2 * M_PI));
}

void pose_from_euler(const double angles[3], const double shift[3], double pose[16]) {
    memcpy(pose, (double[]){1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1}, 16 * sizeof *pose);
    for (size_t axis = 0; axis < 3; axis++) {
        double *first = &pose[4 * ((axis + 1) % 3)], *second = &pose[4 * ((axis + 2) % 3)];
        for (int column = 0; column < 3; column++) {
            double turned = cos(angles[axis]) * first[column] - sin(angles[axis]) * second[column];
            second[column] = sin(angles[axis]) * first[column] + cos(angles[axis]) * second[column];
            first[column] = turned;
        }
        pose[4 * axis + 3] = shift[axis];
    }
}

void pose_random(uint64_t *random, double max_shift, double pose[16]) {
    double angles[3], shift[3];
    for (int axis = 0; axis < 3; axis++) {
        // A uniform sine of the pitch makes the whole rotation uniform.
        angles[axis] =
            axis == 1 ? asin(random_between(random, -1, 1)) : random_between(random, -M_PI, M_PI);
        shift[axis] = random_between(random, -max_shift, max_shift);
    }
    pose_from_euler(angles, shift, pose);
}

void pose_invert(const double pose[16], double inverse[16]) {
    double result[16] = {[15] = 1};
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            result[4 * i + j] = pose[4 * j + i];
            result[4 * i + 3] -= pose[4 * j + i] * pose[4 * j + 3];
        }
    }
    memcpy(inverse, result, sizeof result);
}

void pose_multiply(const double after[16], const double before[16], double product[16]) {
    double result[16] = {0};
    for (int i = 0; i < 16; i++)
        for (int k = 0; k < 4; k++)
            result[i] += after[i / 4 * 4 + k] * before[4 * k + i % 4];
    memcpy(product, result, sizeof result);
}

void pose_transform(const double pose[16], const double point[3], double moved[3]) {
    double x = point[0], y = point[1], z = point[2];
    for (size_t i = 0; i < 3; i++)
        moved[i] = pose[4 * i] * x + pose[4 * i + 1] * y + pose[4 * i + 2] * z + pose[4 * i + 3];
}

double pose_angle(const double a[16], const double b[16]) {
    double chord2 = 0;
    for (int i = 0; i < 11; i++)
        chord2 += i % 4 < 3 ? (a[i] - b[i]) * (a[i] - b[i]) : 0;
    return 2 * asin(fmin(sqrt(chord2 / 8), 1)) * 180 / M_PI;
}

double pose_displacement(const struct shape *model, const double a[16], const double b[16]) {
    double change[16], sum = 0;
    pose_invert(a, change);
    pose_multiply(b, change, change);
    for (size_t i = 0; i < model->count; i++) {
        const double *p = &model->points[3 * i];
        double q[3];
        pose_transform(change, p, q);
        sum += hypot(hypot(q[0] - p[0], q[1] - p[1]), q[2] - p[2]);
    }
    return sum / (double)model->count;
}
