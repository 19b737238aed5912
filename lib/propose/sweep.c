#include "propose/sweep.h"

// In radii: the vote would have proposed a pose that is farther away than this.
static const double MAX_TRANSLATION = 0.6;
// Fitted to ModelNet: a perturbation moves the scan along the surface by up to this, in radii.
static const double MAX_ALONG = 0.13;

// How far to follow a twist each way: half a revolution, if it is a rotation about an axis near the
// scan. Any other twist leaves the model.
static double extent_of(const struct problem *problem, struct twist *twist) {
    double angle = vec_length(twist->rotation),
           pitch = fabs(vec_dot(vec_unit(twist->rotation), twist->translation));
    if (!is_mostly_rotation(*twist) || 2 * pitch > problem->radius)
        return MAX_TRANSLATION;
    // Noise leaves a little translation along the axis, which half a revolution would magnify.
    twist->translation = vec_sub(
        twist->translation,
        vec_scale(twist->rotation, vec_dot(twist->rotation, twist->translation) / square(angle)));
    return PI / angle;
}

struct sweep ds_sweep(const struct problem *problem, const struct pose *pose,
                      const struct eigenvectors *eigen, int index) {
    struct twist twist = eigen->twists[index];
    double stride = extent_of(problem, &twist) / SWEEP_STEPS;
    struct sweep sweep = {ds_problem_candidates(problem, SWEEP_POSES), stride * problem->radius};
    for (int step = -SWEEP_STEPS; step <= SWEEP_STEPS; step++)
        ds_problem_add(problem, &sweep.candidates,
                       ds_pose_moved(pose, twist_scaled(twist, step * stride), eigen->center));
    return sweep;
}

// Moves the scan across the surface by up to `across`, in radii, along each eigenvector.
static struct pose perturbed(const struct pose *pose, const struct eigenvectors *eigen,
                             double across, uint64_t *seed) {
    struct twist twist = {0};
    for (int i = 0; i < eigen->count; i++) {
        double size = MIN(across / sqrt(eigen->stiffness[i] + 1e-9), MAX_ALONG);
        struct twist part = twist_scaled(
            eigen->twists[i], size * ((double)(scramble((*seed)++) >> 11) * 0x1p-52 - 1));
        twist = (struct twist){vec_add(twist.rotation, part.rotation),
                               vec_add(twist.translation, part.translation)};
    }
    return ds_pose_moved(pose, twist, eigen->center);
}

struct candidates ds_perturb(const struct problem *problem, const struct pose *pose,
                             const struct eigenvectors *eigen, double across, size_t count) {
    struct candidates candidates = ds_problem_candidates(problem, count);
    for (uint64_t i = 0, seed = 0; i < count; i++)
        ds_problem_add(problem, &candidates, perturbed(pose, eigen, across, &seed));
    return candidates;
}
