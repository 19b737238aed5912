#include "search/halving.h"

#include "support/order.h"
#include "support/pool.h"
#include "support/watch.h"

enum { LOSS_BITS = 16 }; // losses this close are equal for all that a coarse fit can tell
// A point that moves along a surface changes its neighbour, so it pulls back less than a spring.
static const float SURFACE_STIFFNESS = 0.5f;

struct batch {
    const struct side *side;
    struct alignment alignment;
    struct guesses *guesses;
};

static void align_task(void *argument, size_t task, unsigned worker) {
    const struct batch *batch = argument;
    const struct side *side = batch->side;
    struct guess *group = batch->guesses->items + task * ALIGN_GROUP;
    size_t count = MIN(batch->guesses->count - task * ALIGN_GROUP, ALIGN_GROUP);
    // After a stop only the leading group goes on, so that the best so far still gets its steps.
    if (task > 0 && ds_watch_poll(side->runtime->watch, worker)) {
        for (size_t i = 0; i < count; i++)
            group[i].loss = 1;
        return;
    }
    side->runtime->kernels->align(&batch->alignment, group, count);
    bool moved = false;
    for (size_t i = 0; i < count && region_is_bounded(&side->job->region); i++) {
        struct pose pose = ds_pose_widened(&group[i].pose);
        moved |= ds_side_confine(side, &pose);
        group[i].pose = ds_pose_narrowed(&pose);
    }
    if (moved) { // score the poses where they now are
        struct alignment scoring = batch->alignment;
        for (; scoring.steps > 1; scoring.steps--)
            scoring.cut *= scoring.shrink;
        scoring.steps = 0;
        side->runtime->kernels->align(&scoring, group, count);
    }
}

void ds_halve(const struct side *side, const struct field *field, struct round round,
              struct guesses *guesses) {
    const struct cloud *sample = &side->probe.surface.cloud;
    bool many = round.points > MAX_VOTERS, bare = side->surface->bare;
    struct batch batch = {side,
                          {field, many ? sample->points : side->probe.voters,
                           many ? (uint32_t)MIN(round.points, sample->count) : round.points,
                           round.steps, round.cut * field->cell, round.shrink,
                           bare ? 1 : round.point_weight, bare ? 1 : SURFACE_STIFFNESS},
                          guesses};
    ds_pool_run(side->runtime->pool, divide_up(guesses->count, ALIGN_GROUP), align_task, &batch);
    ds_guesses_cull(side, guesses, round.merge * field->cell, round.keep);
}

static bool is_near_any(const struct guess *guess, const struct guess *others, size_t count,
                        float radius, float merge2) {
    for (size_t i = 0; i < count; i++) {
        // One entry of each part rules out nearly every pair.
        float turn = (guess->pose.rotation[0] - others[i].pose.rotation[0]) * radius;
        float shift = guess->pose.shift[0] - others[i].pose.shift[0];
        if (0.5f * turn * turn + shift * shift < merge2 &&
            pose32_gap2(&guess->pose, &others[i].pose, radius) < merge2)
            return true;
    }
    return false;
}

void ds_guesses_cull(const struct side *side, struct guesses *guesses, double merge, size_t keep) {
    struct arena *scratch = side->runtime->scratch;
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
        if (!is_near_any(next, guesses->items, guesses->count, (float)side->scale,
                         (float)square(merge)))
            guesses->items[guesses->count++] = *next;
    }
    ds_arena_rewind(scratch, mark);
}
