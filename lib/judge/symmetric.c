#include "judge/symmetric.h"

#include "match/refine.h"
#include "match/term.h"
#include "model/symmetry.h"

enum {
    STEPS = 5,
};
static const double MAX_WIDTH =
    0.025; // in radii: a very noisy scan does not make a model symmetric

static size_t misfits_of(const struct problem *itself, struct hypothesis *h, struct widths widths,
                         size_t count) {
    float u[EVEN_POINTS + DETAIL_POINTS];
    h->widths = widths;
    ds_measure(itself, h, count);
    ds_read_points(h, u);
    size_t misfits = 0;
    for (size_t i = 0; i < h->count; i++)
        misfits += u[i] > UNEXPLAINED;
    return misfits;
}

bool ds_shows_symmetry(const struct problem *problem) {
    return problem->term != &ds_mixture;
}

// Refines the motion from the leader to `other` on the first of the model's own points.
static struct hypothesis settle(const struct problem *itself, const struct hypothesis *leader,
                                const struct pose *other, const struct batch *points) {
    struct hypothesis h = ds_hypothesis_on(leader, points, itself->runtime->scratch);
    struct pose motion = pose_between(&leader->pose, other);
    ds_hypothesis_restart(itself, &h, &motion);
    ds_refine(itself, &h, EVEN_POINTS / 2, STEPS);
    return h;
}

struct pose ds_snap_to_symmetry(const struct problem *problem, const struct hypothesis *leader,
                                const struct pose *other) {
    struct arena_mark mark = problem->runtime->scratch->top;
    struct problem itself = ds_problem_on_itself(problem);
    itself.colored_surface = NULL;
    struct batch points = ds_batch_of(&problem->surface->sample, problem->runtime->scratch);
    struct pose motion = settle(&itself, leader, other, &points).pose;
    ds_arena_rewind(problem->runtime->scratch, mark);
    return ds_pose_product(&motion, &leader->pose);
}

bool ds_differ_by_symmetry(const struct problem *problem, const struct hypothesis *leader,
                           const struct pose *other) {
    if (!ds_shows_symmetry(problem))
        return false;
    struct arena_mark mark = problem->runtime->scratch->top;
    struct problem itself = ds_problem_on_itself(problem);
    struct cloud telling = ds_telling_points(
        problem->model, problem->colored_surface ? problem->colored_surface : problem->surface,
        problem->colored_surface, problem->runtime->scratch);
    struct batch points = ds_batch_of(&telling, problem->runtime->scratch);
    struct hypothesis h = settle(&itself, leader, other, &points);
    struct pose identity = ds_pose_identity(), motion = pose_between(&leader->pose, other);
    double gap = ds_problem_gap(&itself, &motion, &identity);
    struct widths widths = leader->widths;
    widths.distance =
        MAX(MIN(widths.distance, MAX_WIDTH * itself.radius), 3 * problem->surface->noise);
    size_t allowed = model_is_mesh(problem->model) && !problem->colored_surface
                         ? 0
                         : (size_t)(CLOUD_OUTLIERS * (double)points.cloud.count);
    bool symmetric = ds_problem_gap(&itself, &h.pose, &identity) > gap / 2 &&
                     misfits_of(&itself, &h, widths, EVEN_POINTS / 2) <= allowed &&
                     misfits_of(&itself, &h, widths, SIZE_MAX) <= allowed;
    ds_arena_rewind(problem->runtime->scratch, mark);
    return symmetric;
}
