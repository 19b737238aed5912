#include "judge/motions.h"

// Free twists have unit length; one that rotates less than this is a translation, plus noise.
static const double MIN_ROTATION = 0.15;

static void remove_part(struct twist *from, struct twist part, double amount) {
    from->rotation = vec_sub(from->rotation, vec_scale(part.rotation, amount));
    from->translation = vec_sub(from->translation, vec_scale(part.translation, amount));
}

// Flips a unit vector's twist so that its largest part is positive.
static struct twist upright(struct twist twist, struct vec unit) {
    int largest = fabs(unit.v[1]) > fabs(unit.v[0]);
    largest = fabs(unit.v[2]) > fabs(unit.v[largest]) ? 2 : largest;
    return twist_scaled(twist, copysign(1, unit.v[largest]));
}

// Eigenvectors with equal eigenvalues mix rotations and translations. This recombines them into
// unit rotations, then orthonormal translations, and returns the number of rotations.
static int untangle(struct twist *twists, int count) {
    int rotations = 0;
    for (; rotations < count; rotations++) {
        int most = rotations;
        for (int i = rotations; i < count; i++)
            most = vec_length(twists[i].rotation) > vec_length(twists[most].rotation) ? i : most;
        struct twist rotation = twists[most];
        if (vec_length(rotation.rotation) < MIN_ROTATION)
            break;
        twists[most] = twists[rotations];
        rotation = twists[rotations] =
            upright(twist_scaled(rotation, 1 / vec_length(rotation.rotation)), rotation.rotation);
        for (int i = rotations + 1; i < count; i++)
            remove_part(&twists[i], rotation, vec_dot(twists[i].rotation, rotation.rotation));
    }
    for (int i = rotations; i < count; i++) {
        struct twist translation = {.translation = vec_unit(twists[i].translation)};
        translation = upright(translation, translation.translation);
        for (int j = 0; j < count; j++)
            if (j < rotations || j > i)
                remove_part(&twists[j], translation,
                            vec_dot(twists[j].translation, translation.translation));
        twists[i] = translation;
    }
    return rotations;
}

// The twists of a reversed problem move the target in the source. The same motion of the source is
// the opposite one, which has the same spread.
static struct matrix6 rotation_to_target(const struct problem *problem, const struct hypothesis *h,
                                         struct vec *center) {
    struct pose back = ds_problem_to_target(problem, &h->pose);
    *center = pose_apply(&back, *center);
    struct matrix6 rotation = {0};
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++)
            rotation.m[a][b] = rotation.m[3 + a][3 + b] = back.rotation.row[a].v[b];
    return rotation;
}

static struct twist twist_rotated(const struct matrix6 *rotation, struct twist twist) {
    struct twist rotated = {0};
    for (int a = 0; a < 3; a++) {
        for (int b = 0; b < 3; b++) {
            rotated.rotation.v[a] += rotation->m[a][b] * twist.rotation.v[b];
            rotated.translation.v[a] += rotation->m[a][b] * twist.translation.v[b];
        }
    }
    return rotated;
}

// The variance of the pose, as a gap.
static double spread_of(const struct matrix6 *covariance, double scale) {
    double sum = 0;
    for (int i = 0; i < 6; i++)
        sum += covariance->m[i][i] / (i < 3 ? 1 : square(scale));
    return sum;
}

// Rotating the twists back leaves rounding errors along a locked axis, which must be exactly 0.
static void clear_locked(const struct problem *problem, const struct hypothesis *h,
                         struct motions *m) {
    struct pose pose = ds_problem_export(problem, &h->pose);
    struct matrix6 basis;
    ds_region_confine(&problem->input.priors->region, &pose);
    int count = ds_region_motions(&problem->input.priors->region, &pose, m->center, &basis);
    for (int row = 0; row < 6; row++) {
        bool moves = false;
        for (int i = 0; i < count; i++)
            moves |= basis.m[row][i] != 0;
        for (int i = 0; i < 6 && !moves; i++)
            m->covariance.m[row][i] = m->covariance.m[i][row] = 0;
    }
}

struct motions ds_motions(const struct problem *problem, const struct hypothesis *h,
                          const struct freedom *freedom) {
    struct motions m = {.center = freedom->eigen.center, .free_count = freedom->count};
    struct matrix6 covariance = ds_covariance(problem, h, m.center),
                   rotation = rotation_to_target(problem, h, &m.center);
    m.spread = sqrt(spread_of(&covariance, problem->radius));
    struct matrix6 transposed = ds_matrix_transposed(&rotation);
    m.covariance = ds_matrix_in_basis(&covariance, &transposed);
    for (int i = 0; i < m.free_count; i++) {
        m.free[i] = twist_rotated(&rotation, freedom->free[i]);
        ds_add_outer_product(&m.covariance, m.free[i], UNKNOWN_VARIANCE);
    }
    // A rotation about a thin body's own axis is a large twist.
    for (int i = 0; i < m.free_count; i++)
        m.free[i] =
            twist_scaled(m.free[i], 1 / hypot(vec_length(m.free[i].rotation),
                                              vec_length(m.free[i].translation) / problem->radius));
    clear_locked(problem, h, &m);
    m.rotation_count = untangle(m.free, m.free_count);
    return m;
}
