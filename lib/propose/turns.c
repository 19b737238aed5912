#include "propose/turns.h"

#include "model/symmetry.h"

enum { STOPS = 12 }; // ICP closes the 15 degrees between them

struct guesses ds_symmetric_poses(const struct problem *problem, const struct grids *grids,
                                  const struct pose *pose) {
    const struct symmetries *symmetries =
        ds_model_symmetries(problem->model, grids, problem->runtime);
    struct guesses guesses = ds_guesses(problem, symmetries->count);
    for (size_t i = 0; i < symmetries->count; i++)
        ds_guesses_add(problem, &guesses, ds_pose_product(&symmetries->motions[i], pose));
    return guesses;
}

struct guesses ds_turned_poses(const struct problem *problem, const struct pose *pose) {
    const struct inertia *inertia = &problem->scan.inertia;
    struct guesses guesses = ds_guesses(problem, (size_t)3 * STOPS);
    for (int axis = 0; axis < 3; axis++)
        for (int stop = 1; stop < STOPS; stop++)
            ds_guesses_add(problem, &guesses,
                           pose_rotated(pose, rotate(&pose->rotation, inertia->axes.row[axis]),
                                        2 * PI * stop / STOPS, pose_apply(pose, inertia->center)));
    return guesses;
}
