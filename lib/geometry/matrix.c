#include "geometry/matrix.h"

#include "support/common.h"

struct matrix6 ds_matrix_transposed(const struct matrix6 *a) {
    struct matrix6 result;
    for (int i = 0; i < 6; i++)
        for (int j = 0; j < 6; j++)
            result.m[i][j] = a->m[j][i];
    return result;
}

static struct matrix6 product(const struct matrix6 *a, const struct matrix6 *b) {
    struct matrix6 result = {0};
    for (int i = 0; i < 6; i++)
        for (int k = 0; k < 6; k++)
            for (int j = 0; j < 6; j++)
                result.m[i][j] += a->m[i][k] * b->m[k][j];
    return result;
}

struct matrix6 ds_matrix_in_basis(const struct matrix6 *a, const struct matrix6 *basis) {
    struct matrix6 transposed = ds_matrix_transposed(basis), right = product(a, basis);
    return product(&transposed, &right);
}

void ds_matrix_solve(const struct matrix6 *a, const double b[6], const bool fixed[6], double x[6]) {
    struct matrix6 upper = *a;
    double rest[6];
    bool solved[6];
    for (int i = 0; i < 6; i++) {
        rest[i] = b[i];
        x[i] = fixed[i] ? x[i] : 0;
    }
    // Gaussian elimination needs no pivoting on a positive semi-definite matrix.
    for (int k = 0; k < 6; k++) {
        solved[k] = !fixed[k] && upper.m[k][k] > 1e-12 * a->m[k][k];
        for (int i = k + 1; solved[k] && i < 6; i++) {
            double factor = upper.m[i][k] / upper.m[k][k];
            for (int j = 0; j < 6; j++)
                upper.m[i][j] -= factor * upper.m[k][j];
            rest[i] -= factor * rest[k];
        }
    }
    for (int k = 5; k >= 0; k--) {
        if (!solved[k])
            continue;
        for (int j = 0; j < 6; j++)
            rest[k] -= j == k ? 0 : upper.m[k][j] * x[j];
        x[k] = rest[k] / upper.m[k][k];
    }
}

struct matrix6 ds_matrix_inverse(const struct matrix6 *a) {
    const bool none_fixed[6] = {0};
    struct matrix6 inverse = {0};
    for (int i = 0; i < 6; i++) {
        double unit[6] = {0};
        unit[i] = 1;
        ds_matrix_solve(a, unit, none_fixed, inverse.m[i]);
    }
    return inverse;
}

static void turn_pair(double *first, double *second, double c, double s) {
    double turned = c * *first - s * *second;
    *second = s * *first + c * *second;
    *first = turned;
}

// One Jacobi rotation, which clears a[p][q].
static void clear_entry(struct matrix6 *a, struct matrix6 *vectors, int p, int q) {
    double theta = (a->m[q][q] - a->m[p][p]) / (2 * a->m[p][q]);
    double t = copysign(1, theta) / (fabs(theta) + sqrt(theta * theta + 1));
    double c = 1 / sqrt(t * t + 1), s = t * c;
    for (int k = 0; k < 6; k++) {
        turn_pair(&a->m[k][p], &a->m[k][q], c, s);
        turn_pair(&vectors->m[k][p], &vectors->m[k][q], c, s);
    }
    for (int k = 0; k < 6; k++)
        turn_pair(&a->m[p][k], &a->m[q][k], c, s);
}

void ds_matrix_eigen(struct matrix6 a, int size, double values[6], struct matrix6 *vectors) {
    enum { MAX_SWEEPS = 12 }; // Jacobi converges quadratically; six sweeps are typical
    struct matrix6 basis = {0};
    for (int i = 0; i < 6; i++)
        basis.m[i][i] = 1;
    for (int sweep = 0; sweep < MAX_SWEEPS; sweep++)
        for (int p = 0; p < size; p++)
            for (int q = p + 1; q < size; q++)
                if (fabs(a.m[p][q]) > 1e-10 * (fabs(a.m[p][p]) + fabs(a.m[q][q])))
                    clear_entry(&a, &basis, p, q);
    *vectors = (struct matrix6){0};
    for (int i = 0; i < size; i++) {
        int rank = 0;
        for (int j = 0; j < size; j++)
            rank += a.m[j][j] < a.m[i][i] || (a.m[j][j] == a.m[i][i] && j < i);
        values[rank] = a.m[i][i];
        for (int k = 0; k < 6; k++)
            vectors->m[k][rank] = basis.m[k][i];
    }
}
