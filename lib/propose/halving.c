#include "propose/halving.h"

#include "support/order.h"
#include "support/pool.h"
#include "support/watch.h"

enum { LOSS_BITS = 16 }; // losses this close are equal for all that a coarse fit can tell
static const double WELL_OUTSIDE = 0.04; // as a gap: refinement finds its way back from nearer

struct aligning {
    const struct problem *problem;
    struct alignment alignment;
    struct guesses *guesses;
};

static void align_task(void *argument, size_t task, unsigned worker) {
    const struct aligning *work = argument;
    const struct problem *problem = work->problem;
    struct guess *group = work->guesses->items + task * ALIGN_GROUP;
    size_t count = MIN(work->guesses->count - task * ALIGN_GROUP, ALIGN_GROUP);
    // After a stop only the leading group goes on, so that the best so far still gets its steps.
    if (task > 0 && ds_watch_poll(problem->runtime->watch, worker)) {
        for (size_t i = 0; i < count; i++)
            group[i].loss = 1;
        return;
    }
    problem->runtime->kernels->align(&work->alignment, group, count);
    bool moved = false;
    for (size_t i = 0; i < count && region_is_bounded(&problem->input.priors->region); i++) {
        struct pose pose = ds_pose_widened(&group[i].pose);
        moved |= ds_problem_confine(problem, &pose);
        group[i].pose = ds_pose_narrowed(&pose);
    }
    if (moved) { // score the poses where they now are
        struct alignment scoring = work->alignment;
        for (; scoring.steps > 1; scoring.steps--)
            scoring.cut *= scoring.shrink;
        scoring.steps = 0;
        problem->runtime->kernels->align(&scoring, group, count);
    }
}

void ds_halve(const struct problem *problem, const struct grids *grids, struct round round,
              struct guesses *guesses) {
    const struct cloud *sample = &problem->scan.surface.cloud;
    bool many = round.points > MAX_VOTERS;
    struct aligning work = {
        problem,
        ds_alignment(grids, many ? sample->points : problem->scan.voters,
                     many ? (uint32_t)MIN(round.points, sample->count) : round.points, round.steps,
                     round.cut),
        guesses};
    work.alignment.point_weight = MAX(work.alignment.point_weight, round.point_weight);
    ds_pool_run(problem->runtime->pool, divide_up(guesses->count, ALIGN_GROUP), align_task, &work);
    // Guesses within half the first cut of each other would end as one.
    ds_guesses_cull(problem, guesses, MIN(round.cut, 3) / 2 * grids->field.cell, round.keep);
}

struct guesses ds_guesses(const struct problem *problem, size_t capacity) {
    return (struct guesses){ARENA_NEW(problem->runtime->scratch, struct guess, capacity), 0};
}

void ds_guesses_add(const struct problem *problem, struct guesses *guesses, struct pose pose) {
    struct pose confined = pose;
    if (!ds_problem_confine(problem, &confined) ||
        ds_problem_gap(problem, &pose, &confined) < WELL_OUTSIDE)
        guesses->items[guesses->count++] = (struct guess){ds_pose_narrowed(&confined), 1};
}

static bool is_near_any(const struct guess *guess, const struct guess *others, size_t count,
                        float radius, float merge2) {
    for (size_t i = 0; i < count; i++) {
        // One entry of each part rules out nearly every pair.
        float turn = (guess->pose.rotation[0] - others[i].pose.rotation[0]) * radius;
        float translation = guess->pose.translation[0] - others[i].pose.translation[0];
        if (0.5f * turn * turn + translation * translation < merge2 &&
            pose32_gap2(&guess->pose, &others[i].pose, radius) < merge2)
            return true;
    }
    return false;
}

void ds_guesses_cull(const struct problem *problem, struct guesses *guesses, double merge,
                     size_t keep) {
    struct arena *scratch = problem->runtime->scratch;
    struct arena_mark mark = scratch->top;
    size_t count = guesses->count;
    struct keyed *order = ARENA_NEW(scratch, struct keyed, 2 * count);
    struct guess *all =
        memcpy(ARENA_NEW(scratch, struct guess, count), guesses->items, count * sizeof *all);
    for (uint32_t i = 0; i < count; i++)
        order[i] = (struct keyed){(uint32_t)(MIN(all[i].loss, 1) * ((1 << LOSS_BITS) - 1)), i};
    ds_sort_keyed(order, order + count, count, LOSS_BITS);
    guesses->count = 0;
    for (size_t i = 0; i < count && guesses->count < keep; i++) {
        const struct guess *next = &all[order[i].index];
        if (!is_near_any(next, guesses->items, guesses->count, (float)problem->radius,
                         (float)square(merge)))
            guesses->items[guesses->count++] = *next;
    }
    ds_arena_rewind(scratch, mark);
}
