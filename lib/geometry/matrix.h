// Symmetric matrices of up to six rows: the normal equations of a pose.
#ifndef DSES_GEOMETRY_MATRIX_H
#define DSES_GEOMETRY_MATRIX_H

#include <stdbool.h>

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

#endif
