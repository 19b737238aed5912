#include "propose/rotations.h"

#include "model/symmetry.h"

enum { STOPS = 12 }; // ICP closes the 15 degrees between them

struct candidates ds_symmetric_poses(const struct problem *problem, const struct grids *grids,
                                     const struct pose *pose) {
    const struct symmetries *symmetries =
        ds_model_symmetries(problem->model, grids, problem->runtime);
    struct candidates candidates = ds_problem_candidates(problem, symmetries->count);
    for (size_t i = 0; i < symmetries->count; i++)
        ds_problem_add(problem, &candidates, ds_pose_product(&symmetries->motions[i], pose));
    return candidates;
}

struct candidates ds_rotated_poses(const struct problem *problem, const struct pose *pose) {
    const struct inertia *inertia = &problem->scan.inertia;
    struct candidates candidates = ds_problem_candidates(problem, (size_t)3 * STOPS);
    for (int axis = 0; axis < 3; axis++)
        for (int stop = 1; stop < STOPS; stop++)
            ds_problem_add(problem, &candidates,
                           pose_rotated(pose, rotate(&pose->rotation, inertia->axes.row[axis]),
                                        2 * PI * stop / STOPS, pose_apply(pose, inertia->center)));
    return candidates;
}
