#include "propose/shortlist.h"

#include "match/likelihood.h"
#include "support/watch.h"

struct work {
    const struct problem *problem;
    struct hypothesis like;
    const struct batch *points;
    struct candidate *candidates;
    float *u;
};

static void score_task(void *argument, size_t index, unsigned worker) {
    const struct work *work = argument;
    struct candidate *candidate = &work->candidates[index];
    candidate->score = 0;
    if (ds_watch_poll(work->problem->runtime->watch, worker))
        return;
    size_t count = work->points->cloud.count;
    float *u = work->u + index * count;
    struct hypothesis h = work->like;
    h.pose = ds_pose_widened(&candidate->pose);
    ds_measure_points(work->problem, &h, work->points, 0, count, u);
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += ds_point_cost(u[i]);
    candidate->score = (float)(1 - sum / (double)count);
}

void ds_shortlist(const struct problem *problem, const struct hypothesis *like,
                  const struct batch *points, double slack, size_t keep,
                  struct candidates *candidates) {
    struct arena *scratch = problem->runtime->scratch;
    struct arena_mark mark = scratch->top;
    struct work work = {problem, *like, points, candidates->items,
                        ARENA_NEW(scratch, float, candidates->count * points->cloud.count)};
    work.like.widths.distance = hypot(like->widths.distance, slack);
    ds_pool_run(problem->runtime->pool, candidates->count, score_task, &work);
    ds_arena_rewind(scratch, mark);
    ds_problem_suppress(problem, candidates, DISTINCT, keep);
}
