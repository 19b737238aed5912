// The eigenvectors of the Hessian, in the metric of the inliers' own motion.
#include "match/hessian.h"

#include "match/likelihood.h"

#include "match/term.h"

enum { SHAPE_POINTS = 256 }; // give a weak eigenvector to within a degree
// A third is a typical stiffness; normals that are off by 15 degrees give a free motion 0.035.
static const double WEAK_STIFFNESS = 0.06;
static const double MIN_GYRATION =
    1e-3; // in radii: a line's rotation about itself must have some length

struct body {
    struct vec center;
    struct matrix6
        metric; // the mean squared motion under a twist about the centre, in squared radii
};

static struct body body_of(const struct problem *problem, const struct hypothesis *h) {
    struct point points[SHAPE_POINTS] = {{{0}}};
    size_t count = 0;
    for (size_t i = 0; i < h->count && count < SHAPE_POINTS; i++) {
        points[count] = lane_point(h->rows[row_of(i)].arm, i % ROW);
        count += is_inlier(h, i);
    }
    struct inertia inertia = ds_inertia_of(points, MAX(count, 1));
    struct body body = {.center = vec_add(inertia.center, h->pose.translation)};
    for (int i = 0; i < 3; i++) {
        double gyration2 = (inertia.variance[(i + 1) % 3] + inertia.variance[(i + 2) % 3]) /
                           square(problem->radius);
        ds_add_outer_product(&body.metric, (struct twist){.rotation = inertia.axes.row[i]},
                             gyration2 + square(MIN_GYRATION));
        body.metric.m[3 + i][3 + i] = 1 / square(problem->radius);
    }
    return body;
}

// Gram-Schmidt on the first `count` columns.
static void orthonormalise(struct matrix6 *basis, int count, const struct matrix6 *metric) {
    for (int i = 0; i < count; i++) {
        for (int j = 0; j <= i; j++) {
            double dot = 0;
            for (int rival = 0; rival < 36; rival++)
                dot += basis->m[rival / 6][i] * metric->m[rival / 6][rival % 6] *
                       basis->m[rival % 6][j];
            for (int row = 0; row < 6; row++)
                basis->m[row][i] = j < i ? basis->m[row][i] - dot * basis->m[row][j]
                                         : basis->m[row][i] / sqrt(MAX(dot, 1e-24));
        }
    }
}

// Leaves the stiffness as the Hessian's eigenvalue.
static struct eigenvectors eigenvectors_of(const struct problem *problem, const struct pose *pose,
                                           struct body body, const struct matrix6 *about_origin) {
    struct matrix6 recenter = {0}, basis, vectors;
    struct vec lever = vec_sub(pose->translation, body.center);
    for (int i = 0; i < 3; i++) {
        recenter.m[i][i] = recenter.m[3 + i][3 + i] = 1;
        recenter.m[3 + (i + 1) % 3][i] = -lever.v[(i + 2) % 3];
        recenter.m[3 + (i + 2) % 3][i] = lever.v[(i + 1) % 3];
    }
    struct eigenvectors eigen = {.center = body.center,
                                 .count = ds_problem_motions(problem, pose, body.center, &basis)};
    orthonormalise(&basis, eigen.count, &body.metric);
    struct matrix6 h = ds_matrix_in_basis(about_origin, &recenter);
    ds_matrix_eigen(ds_matrix_in_basis(&h, &basis), eigen.count, eigen.stiffness, &vectors);
    for (int i = 0; i < eigen.count; i++) {
        for (int k = 0; k < eigen.count; k++) {
            for (int axis = 0; axis < 3; axis++) {
                eigen.twists[i].rotation.v[axis] += basis.m[axis][k] * vectors.m[k][i];
                eigen.twists[i].translation.v[axis] += basis.m[3 + axis][k] * vectors.m[k][i];
            }
        }
    }
    return eigen;
}

// Noise about a curve would seem to constrain a rotation about it.
static void lay_on_model(struct hypothesis *h) {
    for (size_t i = 0; i < h->count; i++)
        for (int axis = 0; axis < 3 && MATCH(h, slot, i) != NO_SLOT; axis++)
            MATCH(h, arm[axis], i) = MATCH(h, anchor[axis], i) - (float)h->pose.translation.v[axis];
}

struct eigenvectors ds_eigenvectors(const struct problem *problem, const struct hypothesis *h) {
    struct arena_mark mark = problem->runtime->scratch->top;
    struct problem shape = *problem;
    shape.term = problem->term->endless;
    shape.colored_surface = NULL;
    struct hypothesis plain = *h;
    if (shape.term != problem->term) {
        plain = ds_hypothesis_on(h, h->batch, problem->runtime->scratch);
        ds_measure(&shape, &plain, SHAPE_POINTS);
        lay_on_model(&plain);
    }
    plain.copy_share = 0;
    plain.widths.color = INFINITY;
    struct matrix6 hessian = ds_equations(&shape, &plain).h;
    ds_arena_rewind(problem->runtime->scratch, mark);
    struct eigenvectors eigen = eigenvectors_of(problem, &h->pose, body_of(problem, h), &hessian);
    double total = (hessian.m[3][3] + hessian.m[4][4] + hessian.m[5][5]) * square(problem->radius);
    for (int i = 0; i < eigen.count; i++) {
        eigen.stiffness[i] = MAX(eigen.stiffness[i], 0) / MAX(total, 1e-300);
        eigen.weak_count += eigen.stiffness[i] < WEAK_STIFFNESS;
    }
    return eigen;
}

bool ds_constrains(const struct problem *problem, const struct hypothesis *h, size_t index,
                   const struct eigenvectors *eigen, int direction) {
    struct twist twist = eigen->twists[direction];
    struct vec motion =
        vec_add(twist.translation,
                vec_cross(twist.rotation, vec_sub(placed_point(h, index), eigen->center)));
    double across2 = 0;
    for (int a = 0, next = 0; a < 3; a++)
        for (int b = a; b < 3; b++)
            across2 +=
                (a == b ? 1.0 : 2.0) * MATCH(h, metric[next++], index) * motion.v[a] * motion.v[b];
    return across2 > square(problem->radius / 2);
}

void ds_add_outer_product(struct matrix6 *sum, struct twist twist, double variance) {
    for (int a = 0; a < 6; a++)
        for (int b = 0; b < 6; b++)
            sum->m[a][b] += (a < 3 ? twist.rotation.v[a] : twist.translation.v[a - 3]) *
                            (b < 3 ? twist.rotation.v[b] : twist.translation.v[b - 3]) * variance;
}

struct matrix6 ds_covariance(const struct problem *problem, const struct hypothesis *h,
                             struct vec center) {
    struct body body = body_of(problem, h);
    body.center = center;
    struct matrix6 hessian = ds_equations(problem, h).h, covariance = {0};
    struct eigenvectors eigen = eigenvectors_of(problem, &h->pose, body, &hessian);
    // Where the scan is denser than a cloud, its points share each model point's error.
    double sharing = square(problem->surface->spacing / problem->scan.surface.spacing);
    double variance =
        square(h->sigma) + MIN(square(problem->surface->noise), square(h->sigma)) * sharing;
    variance *= ds_error_sharing(problem, h);
    variance = MAX(variance, square(1e-7 * problem->radius)); // the rounding of a float
    for (int i = 0; i < eigen.count; i++)
        ds_add_outer_product(&covariance, eigen.twists[i],
                             variance / MAX(eigen.stiffness[i], variance / UNKNOWN_VARIANCE));
    return covariance;
}

struct matrix6 ds_recentered(const struct matrix6 *covariance, struct vec lever) {
    struct matrix6 basis = {0};
    for (int i = 0; i < 3; i++) {
        basis.m[i][i] = basis.m[3 + i][3 + i] = 1;
        basis.m[i][3 + (i + 1) % 3] = -lever.v[(i + 2) % 3];
        basis.m[i][3 + (i + 2) % 3] = lever.v[(i + 1) % 3];
    }
    return ds_matrix_in_basis(covariance, &basis);
}
