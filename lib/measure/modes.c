// The eigenvectors of the Hessian, in the metric of the inliers' own motion.
#include "measure/modes.h"

#include "measure/likelihood.h"

#include "measure/term.h"

enum { SHAPE_POINTS = 256 }; // put a soft mode within a degree
// A third is a typical stiffness; normals that are off by 15 degrees give a free motion 0.035.
static const double SOFT_STIFFNESS = 0.06;
static const double MIN_GIRTH = 1e-3; // in scales: a line's turn about itself must have some length

struct body {
    struct vec center;
    struct matrix6
        metric; // the mean squared motion under a twist about the centre, in squared scales
};

static struct body body_of(const struct problem *problem, const struct hypothesis *h) {
    struct point points[SHAPE_POINTS] = {{{0}}};
    size_t count = 0;
    for (size_t i = 0; i < h->count && count < SHAPE_POINTS; i++) {
        points[count] = lane_point(h->rows[row_of(i)].arm, i % ROW);
        count += is_inlier(h, i);
    }
    struct inertia inertia = ds_inertia_of(points, MAX(count, 1));
    struct body body = {.center = vec_add(inertia.center, h->pose.shift)};
    for (int i = 0; i < 3; i++) {
        double girth2 = (inertia.variance[(i + 1) % 3] + inertia.variance[(i + 2) % 3]) /
                        square(problem->scale);
        ds_add_outer_product(&body.metric, (struct twist){.turn = inertia.axes.row[i]},
                             girth2 + square(MIN_GIRTH));
        body.metric.m[3 + i][3 + i] = 1 / square(problem->scale);
    }
    return body;
}

// Gram-Schmidt on the first `count` columns.
static void orthonormalise(struct matrix6 *basis, int count, const struct matrix6 *metric) {
    for (int i = 0; i < count; i++) {
        for (int j = 0; j <= i; j++) {
            double dot = 0;
            for (int entry = 0; entry < 36; entry++)
                dot += basis->m[entry / 6][i] * metric->m[entry / 6][entry % 6] *
                       basis->m[entry % 6][j];
            for (int row = 0; row < 6; row++)
                basis->m[row][i] = j < i ? basis->m[row][i] - dot * basis->m[row][j]
                                         : basis->m[row][i] / sqrt(MAX(dot, 1e-24));
        }
    }
}

// Leaves the stiffness as the Hessian's eigenvalue.
static struct modes modes_of(const struct problem *problem, const struct pose *pose,
                             struct body body, const struct matrix6 *about_origin) {
    struct matrix6 recenter = {0}, basis, vectors;
    struct vec lever = vec_sub(pose->shift, body.center);
    for (int i = 0; i < 3; i++) {
        recenter.m[i][i] = recenter.m[3 + i][3 + i] = 1;
        recenter.m[3 + (i + 1) % 3][i] = -lever.v[(i + 2) % 3];
        recenter.m[3 + (i + 2) % 3][i] = lever.v[(i + 1) % 3];
    }
    struct modes modes = {.center = body.center,
                          .count = ds_problem_motions(problem, pose, body.center, &basis)};
    orthonormalise(&basis, modes.count, &body.metric);
    struct matrix6 h = ds_matrix_in_basis(about_origin, &recenter);
    ds_matrix_eigen(ds_matrix_in_basis(&h, &basis), modes.count, modes.stiffness, &vectors);
    for (int i = 0; i < modes.count; i++) {
        for (int k = 0; k < modes.count; k++) {
            for (int axis = 0; axis < 3; axis++) {
                modes.twists[i].turn.v[axis] += basis.m[axis][k] * vectors.m[k][i];
                modes.twists[i].shift.v[axis] += basis.m[3 + axis][k] * vectors.m[k][i];
            }
        }
    }
    return modes;
}

// Noise about a curve would seem to hold a turn about it.
static void lay_on_model(struct hypothesis *h) {
    for (size_t i = 0; i < h->count; i++)
        for (int axis = 0; axis < 3 && MATCH(h, slot, i) != NO_SLOT; axis++)
            MATCH(h, arm[axis], i) = MATCH(h, anchor[axis], i) - (float)h->pose.shift.v[axis];
}

struct modes ds_modes(const struct problem *problem, const struct hypothesis *h) {
    struct arena_mark mark = problem->runtime->scratch->top;
    struct problem shape = *problem;
    shape.term = problem->term->endless;
    shape.painted = NULL;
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
    struct modes modes = modes_of(problem, &h->pose, body_of(problem, h), &hessian);
    double total = (hessian.m[3][3] + hessian.m[4][4] + hessian.m[5][5]) * square(problem->scale);
    for (int i = 0; i < modes.count; i++) {
        modes.stiffness[i] = MAX(modes.stiffness[i], 0) / MAX(total, 1e-300);
        modes.soft_count += modes.stiffness[i] < SOFT_STIFFNESS;
    }
    return modes;
}

bool ds_holds_mode(const struct problem *problem, const struct hypothesis *h, size_t index,
                   const struct modes *modes, int mode) {
    struct twist twist = modes->twists[mode];
    struct vec motion =
        vec_add(twist.shift, vec_cross(twist.turn, vec_sub(placed_point(h, index), modes->center)));
    double across2 = 0;
    for (int a = 0, next = 0; a < 3; a++)
        for (int b = a; b < 3; b++)
            across2 +=
                (a == b ? 1.0 : 2.0) * MATCH(h, metric[next++], index) * motion.v[a] * motion.v[b];
    return across2 > square(problem->scale / 2);
}

void ds_add_outer_product(struct matrix6 *sum, struct twist twist, double variance) {
    for (int a = 0; a < 6; a++)
        for (int b = 0; b < 6; b++)
            sum->m[a][b] += (a < 3 ? twist.turn.v[a] : twist.shift.v[a - 3]) *
                            (b < 3 ? twist.turn.v[b] : twist.shift.v[b - 3]) * variance;
}

struct matrix6 ds_covariance(const struct problem *problem, const struct hypothesis *h,
                             struct vec center) {
    struct body body = body_of(problem, h);
    body.center = center;
    struct matrix6 hessian = ds_equations(problem, h).h, covariance = {0};
    struct modes modes = modes_of(problem, &h->pose, body, &hessian);
    // Where the scan is denser than a cloud, its points share each model point's error.
    double sharing = square(problem->surface->spacing / problem->scan.surface.spacing);
    double variance =
        square(h->sigma) + MIN(square(problem->surface->noise), square(h->sigma)) * sharing;
    variance *= ds_error_sharing(problem, h);
    variance = MAX(variance, square(1e-7 * problem->scale)); // the rounding of a float
    for (int i = 0; i < modes.count; i++)
        ds_add_outer_product(&covariance, modes.twists[i],
                             variance / MAX(modes.stiffness[i], variance / UNKNOWN_VARIANCE));
    return covariance;
}
