#include "match/grid.h"

// Returns whether any was outside.
static bool confine(const struct problem *problem, struct candidates group) {
    bool moved = false;
    for (size_t i = 0; i < group.count && region_is_bounded(&problem->input.priors->region); i++) {
        struct pose pose = ds_pose_widened(&group.items[i].pose);
        moved |= ds_problem_confine(problem, &pose);
        group.items[i].pose = ds_pose_narrowed(&pose);
    }
    return moved;
}

static void match(const struct matcher *base, struct match_level level, struct candidates group) {
    const struct grid_matcher *matcher = (const struct grid_matcher *)base;
    const struct scan *scan = &matcher->problem->scan;
    const struct grids *grids = matcher->grids;
    // The voters are spread more evenly than the sample, but there are fewer of them.
    struct cloud points = scan->surface.cloud;
    if (level.points <= MAX_VOTERS)
        points = (struct cloud){.points = (struct point *)scan->voters, .count = MAX_VOTERS};
    struct alignment job = ds_alignment(
        grids, points.points, (uint32_t)MIN(level.points, points.count), level.steps, level.reach);
    if (grids->key.surface->spacing > grids->field.cell)
        job.point_weight = MAX(job.point_weight, level.weight);
    base->runtime->kernels->align(&job, group.items, group.count);
    if (!confine(matcher->problem, group))
        return;
    // Scores the poses where they now are, under the last step's threshold.
    for (; job.steps > 1; job.steps--)
        job.cut *= job.shrink;
    job.steps = 0;
    base->runtime->kernels->align(&job, group.items, group.count);
}

struct grid_matcher ds_grid_matcher(const struct problem *problem, const struct grids *grids) {
    return (struct grid_matcher){{.runtime = problem->runtime,
                                  .match = match,
                                  .unit = grids->field.cell,
                                  .radius = (float)problem->radius},
                                 problem,
                                 grids};
}
