// Symmetric matrices of up to six rows: the normal equations of a pose.
#ifndef DSES_GEOMETRY_MATRIX_H
#define DSES_GEOMETRY_MATRIX_H

#include "geometry/pose.h"

struct matrix6 {
    double m[6][6];
};

// Returns basis^T a basis.
struct matrix6 ds_matrix_in_basis(const struct matrix6 *a, const struct matrix6 *basis);
struct matrix6 ds_matrix_transposed(const struct matrix6 *a);

// Solves a x = b, keeping x[i] where `fixed[i]`, and at 0 where `a` does not determine it.
void ds_matrix_solve(const struct matrix6 *a, const double b[6], const bool fixed[6], double x[6]);

// Of a positive semi-definite matrix; zero in the rows that it does not determine.
struct matrix6 ds_matrix_inverse(const struct matrix6 *a);

// Eigenvalues of the leading `size` rows, rising, with their vectors in the columns of `vectors`.
void ds_matrix_eigen(struct matrix6 a, int size, double values[6], struct matrix6 *vectors);

static inline void matrix_apply(const struct matrix6 *a, const double x[6], double out[6]) {
    for (int i = 0; i < 6; i++) {
        out[i] = 0;
        for (int j = 0; j < 6; j++)
            out[i] += a->m[i][j] * x[j];
    }
}

static inline void matrix_add(struct matrix6 *sum, const struct matrix6 *more, double weight) {
    for (int i = 0; i < 6; i++)
        for (int j = 0; j < 6; j++)
            sum->m[i][j] += weight * more->m[i][j];
}

// In double precision, for the fits that must be exact. A motion is a rotation vector about the
// origin, and then a shift.
struct normal_equations {
    struct matrix6 hessian;
    double gradient[6];
};

// How the height of a point over a plane changes with the point's motion.
static inline void plane_jacobian(struct vec at, struct vec normal, double row[6]) {
    memcpy(row, vec_cross(at, normal).v, sizeof at.v);
    memcpy(row + 3, normal.v, sizeof normal.v);
}

static inline void add_equation(struct normal_equations *sums, const double row[6], double error,
                                double weight) {
    for (int i = 0; i < 6; i++) {
        sums->gradient[i] += weight * error * row[i];
        for (int j = 0; j < 6; j++)
            sums->hessian.m[i][j] += weight * (row[i] * row[j]);
    }
}

static inline void add_equations(struct normal_equations *sums, const struct normal_equations *more,
                                 double weight) {
    matrix_add(&sums->hessian, &more->hessian, weight);
    for (int i = 0; i < 6; i++)
        sums->gradient[i] += weight * more->gradient[i];
}

static inline struct twist twist_of(const double motion[6]) {
    return (struct twist){{{motion[0], motion[1], motion[2]}}, {{motion[3], motion[4], motion[5]}}};
}

#endif
