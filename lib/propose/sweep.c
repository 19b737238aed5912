#include "propose/sweep.h"

enum {
    STOPS = 60,  // each way: every 3 degrees of a turn
    SHAKES = 64, // random poses around each
    SURVIVORS = 4,
};
static const double MAX_SLIDE = 0.6; // in radii: farther, the vote would have proposed it
// From ModelNet. A shake moves the scan across the surface by up to the first, and along it by up
// to the second, in radii. A field cell of the third, in spacings, mostly names the nearest point.
static const double SHAKE_ACROSS = 0.015, SHAKE_ALONG = 0.13, COPY_CELL = 0.45;
static const float COPY_CUT = 3.2f, COPY_WEIGHT = 0.8f; // the first in field cells

// A turn about an axis near the scan comes round again; anything else runs off the model. Returns
// how far to follow the twist.
static double extent_of(const struct problem *problem, struct twist *twist) {
    double turn = vec_length(twist->rotation),
           pitch = fabs(vec_dot(vec_unit(twist->rotation), twist->translation));
    if (!is_mostly_rotation(*twist) || 2 * pitch > problem->radius)
        return MAX_SLIDE;
    // Noise leaves a little slide in the axis of a turn, which half a turn would magnify.
    twist->translation = vec_sub(
        twist->translation,
        vec_scale(twist->rotation, vec_dot(twist->rotation, twist->translation) / square(turn)));
    return PI / turn;
}

struct sweep ds_sweep(const struct problem *problem, const struct pose *pose,
                      const struct eigenvectors *eigen, int mode) {
    struct twist twist = eigen->twists[mode];
    double stride = extent_of(problem, &twist) / STOPS;
    struct sweep sweep = {ds_problem_candidates(problem, (size_t)2 * STOPS + 1),
                          stride * problem->radius};
    for (int stop = -STOPS; stop <= STOPS; stop++)
        ds_problem_add(problem, &sweep.candidates,
                       ds_pose_moved(pose, twist_scaled(twist, stop * stride), eigen->center));
    return sweep;
}

// Moves the scan across the surface by up to `across`, in radii, along each mode.
static struct pose shaken(const struct pose *pose, const struct eigenvectors *eigen, double across,
                          uint64_t *seed) {
    struct twist twist = {0};
    for (int i = 0; i < eigen->count; i++) {
        double size = MIN(across / sqrt(eigen->stiffness[i] + 1e-9), SHAKE_ALONG);
        struct twist part = twist_scaled(
            eigen->twists[i], size * ((double)(scramble((*seed)++) >> 11) * 0x1p-52 - 1));
        twist = (struct twist){vec_add(twist.rotation, part.rotation),
                               vec_add(twist.translation, part.translation)};
    }
    return ds_pose_moved(pose, twist, eigen->center);
}

struct candidates ds_shake(const struct problem *problem, const struct pose *pose,
                           const struct eigenvectors *eigen, double across, size_t count) {
    struct candidates candidates = ds_problem_candidates(problem, count);
    for (uint64_t i = 0, seed = 0; i < count; i++)
        ds_problem_add(problem, &candidates, shaken(pose, eigen, across, &seed));
    return candidates;
}

// Shakes the scan as `first` has it, and then carries it over to `pose`.
static void add_shakes(const struct problem *problem, const struct pose *first,
                       const struct pose *pose, const struct eigenvectors *eigen, uint64_t seed,
                       struct candidates *candidates) {
    struct pose over = pose_between(first, pose);
    for (int shake = 0; shake < SHAKES; shake++) {
        struct pose moved = shaken(first, eigen, SHAKE_ACROSS, &seed);
        ds_problem_add(problem, candidates, ds_pose_product(&over, &moved));
    }
}

static void add_sweeps(const struct problem *problem, const struct pose *first,
                       const struct pose *pose, const struct eigenvectors *eigen,
                       struct candidates *candidates) {
    struct pose over = pose_between(first, pose);
    for (int mode = 0; mode < eigen->weak_count; mode++) {
        struct candidates stops = ds_sweep(problem, first, eigen, mode).candidates;
        for (size_t i = 0; i < stops.count; i++) {
            struct pose stop = ds_pose_widened(&stops.items[i].pose);
            ds_problem_add(problem, candidates, ds_pose_product(&over, &stop));
        }
    }
}

struct candidates ds_seek_copies(const struct problem *problem, const struct pose *poses,
                                 size_t count, const struct eigenvectors *eigen) {
    struct candidates candidates = ds_problem_candidates(
        problem, count * (SHAKES + (size_t)eigen->weak_count * (2 * STOPS + 1)));
    struct grids_key key = {problem->surface,
                            ds_ladder_step(2 * COPY_CELL * problem->surface->spacing), 0};
    if (!ds_grids_fits(key, key.surface->box))
        return candidates;
    for (size_t i = 0; i < count; i++) {
        add_shakes(problem, poses, &poses[i], eigen, i << 16, &candidates);
        add_sweeps(problem, poses, &poses[i], eigen, &candidates);
    }
    // Copies are a faint signal, so this takes more points than shape does.
    const struct grids *grids =
        ds_model_grids(problem->model, key, key.surface->box, problem->runtime);
    static const struct round ROUNDS[] = {
        {{192, 0, 3, COPY_CUT, COPY_WEIGHT}, .keep = 32, .merge = 1.5f},
        {{1024, 0, 3, COPY_CUT, COPY_WEIGHT}, .keep = SURVIVORS, .merge = 1.5f},
        {.keep = 0}};
    struct grid_matcher matcher = ds_grid_matcher(problem, grids);
    ds_halve(&matcher.base, ROUNDS, (struct breadth){1, 0}, &candidates);
    return candidates;
}
