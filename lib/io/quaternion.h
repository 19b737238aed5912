// Rotations that files give as quaternions.
#ifndef DSES_IO_QUATERNION_H
#define DSES_IO_QUATERNION_H

#include "support/common.h"

// Of the quaternion w, v, which need not have unit length. All zeros give NaN.
static inline void quaternion_to_matrix(double w, const double v[3], double matrix[3][3]) {
    double norm2 = w * w + (square(v[0]) + square(v[1]) + square(v[2]));
    for (int i = 0; i < 3; i++) {
        int j = (i + 1) % 3, k = (i + 2) % 3;
        matrix[i][i] = 1 - 2 * (square(v[j]) + square(v[k])) / norm2;
        matrix[i][j] = 2 * (v[i] * v[j] - v[k] * w) / norm2;
        matrix[j][i] = 2 * (v[i] * v[j] + v[k] * w) / norm2;
    }
}

#endif
