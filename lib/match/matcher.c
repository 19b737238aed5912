#include "match/matcher.h"

#include "support/watch.h"

enum { TASK_POINTS = 1 << 12 }; // about ten microseconds

struct matching {
    const struct matcher *matcher;
    struct match_level level;
    struct candidates candidates;
    size_t per_task;
    bool heeds_stop;
};

static void match_task(void *argument, size_t task, unsigned worker) {
    const struct matching *work = argument;
    size_t first = task * work->per_task, end = MIN(first + work->per_task, work->candidates.count);
    struct candidate *items = work->candidates.items;
    // The first task goes on after a stop, so that the best so far still gets its steps.
    if (work->heeds_stop && task > 0 && ds_watch_poll(work->matcher->runtime->watch, worker)) {
        for (size_t i = first; i < end; i++)
            items[i].score = items[i].preference = -INFINITY;
        return;
    }
    for (; first < end; first += ALIGN_GROUP)
        work->matcher->match(work->matcher, work->level,
                             (struct candidates){items + first, MIN(end - first, ALIGN_GROUP)});
}

static void match_all(const struct matcher *matcher, struct match_level level,
                      struct candidates candidates, bool heeds_stop) {
    size_t points = (size_t)ALIGN_GROUP * (level.points + level.extra_points) * (level.steps + 1);
    struct matching work = {matcher, level, candidates,
                            ALIGN_GROUP * divide_up(TASK_POINTS, points), heeds_stop};
    ds_pool_run(matcher->runtime->pool, divide_up(candidates.count, work.per_task), match_task,
                &work);
}

void ds_match(const struct matcher *matcher, struct match_level level,
              struct candidates candidates) {
    match_all(matcher, level, candidates, false);
}

void ds_halve(const struct matcher *matcher, const struct round *rounds, struct breadth breadth,
              struct candidates *candidates) {
    for (const struct round *round = rounds; round->level.points; round++) {
        match_all(matcher, round->level, *candidates, true);
        if (matcher->trace && round->name)
            matcher->trace(matcher, round->name, round->level, *candidates);
        // A group costs the next round no more than a single candidate would.
        size_t least = MAX(breadth.least, round[1].level.points ? ALIGN_GROUP : 1);
        struct suppression rule = {.radius = matcher->radius,
                                   .merge = round->merge * matcher->unit,
                                   .keep = MAX((size_t)lround(round->keep * breadth.factor), least),
                                   .by_preference = round->by_preference,
                                   .symmetries = round->up_to_symmetry ? matcher->symmetries
                                                                       : (struct candidates){0},
                                   .quota = round->quota,
                                   .cell = matcher->cell,
                                   .extra_score = matcher->extra_score};
        ds_suppress(&rule, candidates, matcher->runtime->scratch);
    }
}
