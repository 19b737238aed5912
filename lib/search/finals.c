#include "search/finals.h"

#include "search/faces.h"
#include "search/refine.h"
#include "search/sweep.h"
#include "search/twins.h"
#include "search/walls.h"
#include "support/watch.h"

enum {
    HEAT_POINTS = 192, // tell most finalists apart
    HEAT_STEPS = 3,
    RIVAL_STEPS = 2, // on all points: enough to compare
    FINAL_STEPS = 12,
    SWEPT_FITS = 12,
    SWEEP_ROUNDS = 3,
};
// A guess whose coarse fit is below this share of the best one's cannot catch up.
static const double CONTENDING_FIT = 0.85, CONTENDING_SWEEP = 0.92;
// Ranking point to point uses this share of the cut, and yields only to twice its own z. From
// ModelNet.
static const double POINT_CUT = 0.8, SURFACE_VOICE = 0.5;
// Below this many standard errors the finer test is worth its time, and the surface then has this
// share of its own z. From ModelNet.
static const double CLOSE_CALL = 3, CLOSE_SURFACE_VOICE = 0.2;
// A fit is clearly worse if the difference is this many standard errors, and also this share of the
// winner's cost or of what the winner explains: a warped scan favours wrong poses by a few percent.
static const double CLEAR_SIGMAS = 3.5, CLEAR_MARGIN = 0.3;
static const double FLAWLESS_SHARE = 0.985;    // noise alone leaves more than this within the cut
static const double SAME_FIT = 0.3 * DISTINCT; // refinement would bring these together

static bool clearly_better(const struct side *side, const struct fit *best,
                           const struct fit *other) {
    struct contest c =
        ds_fit_contest(side, best, other, ds_fit_judging_cut(side, best), BY_SURFACE);
    double needed = CLEAR_MARGIN * MIN(c.cost, 1 - c.cost);
    return (c.z > CLEAR_SIGMAS && c.margin > needed) || (c.margin > 0 && ds_contest_is_decisive(c));
}

// By the surface, unless the distances to the model's own points say otherwise with more force:
// among symmetric poses only twins can tell the true one. A close call gets their finer test.
static bool outranks(const struct side *side, struct fit *a, struct fit *b, double cut,
                     bool twins) {
    double surface_z = ds_fit_contest(side, a, b, cut, BY_SURFACE).z;
    if (!side->surface->patches)
        return surface_z > 0;
    double point_z = ds_fit_contest(side, a, b, cut * POINT_CUT, BY_POINT).z;
    double z = fabs(point_z) > fabs(surface_z) * SURFACE_VOICE ? point_z : surface_z;
    bool whole = MIN(a->count, b->count) == side->probe.surface.cloud.count;
    bool close = MAX(fabs(point_z), fabs(surface_z) * SURFACE_VOICE) < CLOSE_CALL;
    if (twins && whole && close)
        z = ds_twins_contest(side, a, b) + CLOSE_SURFACE_VOICE * surface_z;
    return z > 0;
}

// Sorts the first `count` fits, and drops any fit that repeats a better one.
static void rank(struct finals *finals, size_t count, double same) {
    const struct side *side = finals->side;
    struct fit *fits = finals->fits;
    double cut = INFINITY;
    for (size_t i = 0; i < count; i++)
        cut = MIN(cut, ds_fit_judging_cut(side, &fits[i]));
    bool twins = ds_twins_may_decide(side, &fits[0]);
    for (size_t i = 1; i < count; i++) {
        struct fit fit = fits[i];
        size_t at = i;
        for (; at > 0 && outranks(side, &fit, &fits[at - 1], cut, twins); at--)
            fits[at] = fits[at - 1];
        fits[at] = fit;
    }
    size_t kept = 0;
    for (size_t i = 0; i < finals->count; i++) {
        bool repeat = false;
        for (size_t j = 0; j < kept && !repeat; j++)
            repeat = ds_side_gap(side, &fits[i].pose, &fits[j].pose) < same;
        if (!repeat)
            fits[kept++] = fits[i];
    }
    finals->count = kept;
}

// Adds a fit, unless it repeats one. It has no contacts until heat() has run.
static void enter(struct finals *finals, struct pose pose, double same) {
    const struct side *side = finals->side;
    for (size_t i = 0; i < finals->count; i++)
        if (ds_side_gap(side, &pose, &finals->fits[i].pose) < same)
            return;
    if (finals->count > 0 && ds_watch_poll(side->runtime->watch, 0))
        return;
    pose.rotation = ds_rotation_cleaned(pose.rotation);
    ds_side_confine(side, &pose);
    finals->fits[finals->count++] = ds_fit_start(side, &pose);
}

// Many fits get a thread each. With few, the threads share the points of each in turn.
static void for_each_fit(struct finals *finals, size_t count, pool_task task) {
    struct pool *pool = finals->side->runtime->pool;
    if (count >= 2 * (size_t)pool->threads) {
        ds_pool_run(pool, count, task, finals);
        return;
    }
    for (size_t i = 0; i < count; i++)
        task(finals, i, 0);
}

static void heat_task(void *argument, size_t index, unsigned worker) {
    const struct finals *finals = argument;
    const struct side *side = finals->side;
    size_t points = HEAT_POINTS * MAX(side->probe.surface.cloud.count / 2048, 1);
    if (finals->fits[index].count == 0)
        ds_refine(side, &finals->fits[index], points,
                  index > 0 && ds_watch_poll(side->runtime->watch, worker) ? 0 : HEAT_STEPS);
}

// Gives the fits that have just entered their first steps, and ranks them all.
static void heat(struct finals *finals, double same) {
    for_each_fit(finals, finals->count, heat_task);
    rank(finals, finals->count, same);
}

// Moves the fits that still matter to the front, and returns how many.
static size_t gather_contenders(struct finals *finals, const struct side *judge) {
    struct fit *fits = finals->fits;
    size_t count = 1;
    for (size_t i = 1; i < finals->count; i++) {
        if (i < finals->side->job->pose_count || !clearly_better(judge, &fits[0], &fits[i])) {
            struct fit fit = fits[i];
            memmove(&fits[count + 1], &fits[count], (i - count) * sizeof *fits);
            fits[count++] = fit;
        }
    }
    return count;
}

static void finish_task(void *argument, size_t index, unsigned worker) {
    const struct finals *finals = argument;
    const struct side *side = finals->side;
    struct fit *fit = &finals->fits[index];
    if (fit->finished || (index > 0 && ds_watch_poll(side->runtime->watch, worker)))
        return;
    fit->finished = index < side->job->pose_count;
    ds_refine(side, fit, SIZE_MAX,
              side->job->refine ? (fit->finished ? FINAL_STEPS : RIVAL_STEPS) : 0);
}

static void finish(struct finals *finals) {
    const struct side *side = finals->side;
    size_t count = gather_contenders(finals, side);
    for_each_fit(finals, count, finish_task);
    rank(finals, count, SAME_FIT);
    finish_task(finals, 0, 0);
}

static void enter_guesses(struct finals *finals, const struct guesses *guesses) {
    size_t wanted = finals->side->job->pose_count;
    for (size_t i = 0; i < guesses->count; i++) {
        bool contends = 1 - guesses->items[i].loss >= CONTENDING_FIT * (1 - guesses->items[0].loss);
        if (contends || (wanted > 1 && finals->count < 2 * wanted))
            enter(finals, ds_pose_widened(&guesses->items[i].pose), SAME_FIT);
    }
}

static void make_room(struct finals *finals, size_t more) {
    struct fit *fits = ARENA_NEW(finals->side->runtime->scratch, struct fit, finals->count + more);
    for (size_t i = 0; i < finals->count; i++)
        fits[i] = finals->fits[i];
    finals->fits = fits;
}

static void try_other_faces(struct finals *finals) {
    size_t count = finals->count;
    make_room(finals, count);
    struct pose pose;
    for (size_t i = 0; i < count && !ds_watch_poll(finals->side->runtime->watch, 0); i++)
        if (ds_other_faces(finals->side, &finals->fits[i], &pose))
            enter(finals, pose, SAME_FIT);
    heat(finals, SAME_FIT);
}

// To the vote a thin wall is one face, so a scan of it fits the same turned over, or on its far
// side. Returns false if the engine failed.
static bool look_closer(struct finals *finals, double progress) {
    const struct side *side = finals->side;
    struct proposal closer = {.step = 0};
    if (!side->job->guided &&
        !ds_propose_closer(side, ds_box_turns(side, &finals->fits[0]), progress, &closer))
        return false;
    make_room(finals, closer.guesses.count);
    enter_guesses(finals, &closer.guesses);
    heat(finals, SAME_FIT);
    try_other_faces(finals);
    finish(finals);
    const struct fit *leader = &finals->fits[0];
    finals->face_in_doubt = closer.guesses.count &&
                            ds_fit_share(leader, ds_fit_judging_cut(side, leader)) < FLAWLESS_SHARE;
    return true;
}

// Whether `fit` is `swept` turned about the axis of its softest mode, and so on the same ridge.
static bool shares_ridge(const struct fit *swept, const struct slack *slack,
                         const struct fit *fit) {
    struct rotation back = ds_rotation_transposed(&swept->pose.rotation);
    struct vec axis = vec_unit(slack->modes[0].turn);
    return slack->soft_count && vec_length(slack->modes[0].turn) > 0.5 &&
           vec_dot(axis, rotate(&fit->pose.rotation, rotate(&back, axis))) > 0.95;
}

static void sweep(struct finals *finals, const struct proposal *proposal, int round) {
    const struct side *side = finals->side;
    struct slack slacks[SWEPT_FITS] = {finals->slack};
    struct fit fits[SWEPT_FITS] = {finals->fits[0]};
    struct side by_shape =
        *side; // a fit with the wrong colours may be one slide from the right ones
    by_shape.colored = false;
    size_t count = 1, contenders = gather_contenders(finals, &by_shape);
    bool twins = ds_twins_may_decide(side, &fits[0]);
    for (size_t i = 1; i < contenders && count < (twins ? SWEPT_FITS : SWEPT_FITS / 3); i++) {
        fits[count] = finals->fits[i];
        slacks[count] = ds_modes(side, &fits[count]);
        // A rival has about the leader's slack, but a ridge needs sweeping only once.
        slacks[count].soft_count = finals->slack.soft_count;
        for (size_t j = 0; j < count; j++)
            slacks[count].soft_count *= !shares_ridge(&fits[j], &slacks[j], &fits[count]);
        count += twins || slacks[count].soft_count;
    }
    struct guesses found = ds_sweep(side, proposal, fits, slacks, count, round);
    for (size_t i = 0; i < found.count; i++)
        if (1 - found.items[i].loss >= CONTENDING_SWEEP * (1 - found.items[0].loss))
            enter(finals, ds_pose_widened(&found.items[i].pose), SAME_FIT / 2);
}

// Sweeps while the leader's pose is loose: once if by its shape, and again while twins elude it.
static void tighten(struct finals *finals, const struct proposal *proposal) {
    const struct side *side = finals->side;
    make_room(finals, (size_t)SWEEP_ROUNDS * SWEEP_SURVIVORS);
    for (int round = 0; round < SWEEP_ROUNDS && !watch_stopped(side->runtime->watch); round++) {
        const struct fit *leader = &finals->fits[0];
        bool twins = ds_twins_may_decide(side, leader);
        finals->twins_elude = twins && !ds_twins_are_locked(side, leader, &finals->slack);
        bool slides = finals->slack.soft_count && (side->colored || !side->job->guided);
        bool loose = twins ? finals->twins_elude : round == 0 && slides;
        if (!loose || !finals->slack.mode_count)
            return;
        const struct contacts *was = leader->rows;
        sweep(finals, proposal, round);
        heat(finals, SAME_FIT / 2);
        finish(finals);
        if (finals->fits[0].rows != was)
            finals->slack = ds_slack(side, &finals->fits[0]);
        else
            return;
    }
}

static void name_rival(struct finals *finals) {
    rank(finals, 1, DISTINCT);
    finals->rival = NULL;
    for (size_t i = 1; i < finals->count && !finals->rival; i++)
        if (!clearly_better(finals->side, &finals->fits[0], &finals->fits[i]))
            finals->rival = &finals->fits[i];
}

bool ds_finals(const struct side *side, const struct proposal *proposal, const struct pose *seeds,
               size_t seed_count, struct finals *finals) {
    *finals = (struct finals){.side = side};
    make_room(finals, proposal->guesses.count + seed_count);
    enter_guesses(finals, &proposal->guesses);
    for (size_t i = 0; i < seed_count; i++)
        enter(finals, ds_side_from_job(side, &seeds[i]), SAME_FIT);
    heat(finals, SAME_FIT);
    finish(finals);
    bool thin = !side->reversed && !watch_stopped(side->runtime->watch) &&
                ds_lies_on_thin_wall(side, &finals->fits[0]);
    if (thin && !look_closer(finals, proposal->progress))
        return false;
    finals->slack = ds_slack(side, &finals->fits[0]);
    if (side->job->refine)
        tighten(finals, proposal);
    name_rival(finals);
    return true;
}

void ds_finals_impose(struct finals *finals, struct fit winner) {
    make_room(finals, 1);
    memmove(finals->fits + 1, finals->fits, finals->count++ * sizeof winner);
    finals->fits[0] = winner;
    ds_fit_touch(finals->side, &finals->fits[0], SIZE_MAX);
    finals->slack = ds_slack(finals->side, &finals->fits[0]);
    name_rival(finals);
}
