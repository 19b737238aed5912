#include "search/answers.h"

#include "judge/symmetric.h"
#include "match/refine.h"
#include "propose/screen.h"
#include "propose/sweep.h"
#include "propose/turns.h"
#include "propose/walls.h"
#include "support/watch.h"

enum {
    MAX_CROSSINGS = 4,        // three walls, and a look back
    RUNNERS_UP = 3,           // that get to cross walls too
    SCREENED = 3,             // the best of a sweep or of the symmetries that get a challenge
    FEW_POSES = 2 * SCREENED, // cost less to challenge than to screen
    ODD_POINTS = 24,          // misfits, and witnesses, that screen them; with as many even ones
    OFFSET_POINTS = 96,
    OFFSET_STEPS = 6,
    MAX_SEEKS = 6, // tied poses around which to seek shared points
    SHAKES = 12,
    LOST_CHALLENGES = 4, // if the best so many of a list are all lost, so are the rest
    MAX_LISTED = 16,     // entries to choose the runners-up from
};
static const double CONTENDING_FIT = 0.85; // of the best coarse fit: a worse one cannot catch up
// In cost: on the wrong face of a wall, half a scan still fits; and all but its end may.
static const double RUNNER_UP_MARGIN = 0.5, CLOSE_MARGIN = 0.1;
static const double SAME_AXIS = 0.95; // a cosine
// From generated plates, angles and trays: coarser cells miss more, and finer ones gain nothing.
static const struct level CLOSER_LEVEL = {
    .cell = 0.07, .voters = 128, .candidates = 128, .keep = 0.9, .min_share = 0.6, .finalists = 12};
static const double CLOSER_MODEL_RADIUS = 3; // in radii: a larger model's volume takes too long

static void challenge_all(struct inquiry *q, struct guesses guesses) {
    for (size_t i = 0; i < guesses.count; i++) {
        if (i >= LOST_CHALLENGES && ds_fits_by_chance(q->ranking))
            return;
        struct pose pose = ds_pose_widened(&guesses.items[i].pose);
        ds_challenge(q->ranking, &pose);
    }
}

// When several poses are wanted, weaker copies count too.
struct guesses ds_challenge_contenders(struct inquiry *q, struct guesses guesses) {
    size_t count = q->job->pose_count > 1 ? MIN(2 * q->job->pose_count, guesses.count) : 0;
    while (count < guesses.count &&
           1 - guesses.items[count].loss >= CONTENDING_FIT * (1 - guesses.items[0].loss))
        count++;
    challenge_all(q, (struct guesses){guesses.items, count});
    return (struct guesses){guesses.items + count, guesses.count - count};
}

// For proposals that are only roughly placed: they get a little ICP, beside the leader.
static void align_and_challenge(struct inquiry *q, struct guesses guesses) {
    struct guesses all = ds_guesses(q->problem, guesses.count + 1);
    ds_guesses_add(q->problem, &all, q->ranking->leader.pose);
    memcpy(all.items + all.count, guesses.items, guesses.count * sizeof *all.items);
    all.count += guesses.count;
    ds_halve(q->problem, q->grids, (struct round){64, 4, 4, 0, ALIGN_GROUP}, &all);
    ds_halve(q->problem, q->grids,
             (struct round){MAX_VOTERS, 2, 2, 0, MAX(FEW_POSES, q->job->pose_count)}, &all);
    ds_challenge_contenders(q, all);
}

static void screen(struct inquiry *q, struct guesses *guesses, double slack, size_t keep) {
    size_t even = q->problem->colored_surface ? 4 * ODD_POINTS : ODD_POINTS;
    struct batch points = ds_discriminating_points(&q->ranking->verifier, even, ODD_POINTS);
    ds_screen(q->problem, &q->ranking->leader, &points, slack, keep + q->job->pose_count - 1,
              guesses);
}

static void snap(struct inquiry *q, struct guesses guesses) {
    for (size_t i = 0; i < guesses.count && !ds_watch_poll(q->job->runtime->watch, 0); i++) {
        struct pose pose = ds_pose_widened(&guesses.items[i].pose);
        pose = ds_snap_to_symmetry(q->problem, &q->ranking->leader, &pose);
        guesses.items[i].pose = ds_pose_narrowed(&pose);
    }
}

static bool is_thin(const struct inquiry *q) {
    return q->thinnest < 2 * CLOSER_LEVEL.cell;
}

static bool is_unfinished(const struct inquiry *q) {
    return q->doubts.misfit || q->doubts.loose || (q->doubts.strained && is_thin(q));
}

// Returns the thinnest wall that the leader then lies on.
static double cross_walls(struct ranking *r) {
    for (int crossed = 1;; crossed++) {
        unsigned changes = r->changes;
        struct crossings walls = ds_through_walls(r->problem, &r->leader);
        for (size_t i = 0; i < walls.guesses.count && r->changes == changes; i++) {
            struct pose pose = ds_pose_widened(&walls.guesses.items[i].pose);
            ds_challenge(r, &pose);
        }
        ds_ranking_settle(r, true);
        if (r->changes == changes || crossed == MAX_CROSSINGS)
            return walls.thinnest;
    }
}

// Each answer below returns whether it applied.

static bool try_polish(struct inquiry *q) {
    if (!(q->doubts.misfit || q->ranking->verifier.overhangs) || q->doubts.loose ||
        !ds_ranking_eigenvectors(q->ranking)->weak_count)
        return false;
    ds_ranking_polish(q->ranking);
    return true;
}

static bool try_corners(struct inquiry *q) {
    if (!q->doubts.misfit || !isfinite(q->thinnest))
        return false;
    challenge_all(q, ds_through_corners(q->problem, &q->ranking->leader));
    return true;
}

// Only a few points can choose among many symmetric poses, and the field would not show them.
static bool try_symmetries(struct inquiry *q) {
    struct guesses guesses = ds_symmetric_poses(q->problem, q->grids, &q->ranking->leader.pose);
    if (!ds_shows_symmetry(q->problem)) {
        if (guesses.count)
            align_and_challenge(q, guesses);
        return true;
    }
    if (guesses.count > FEW_POSES)
        screen(q, &guesses, q->grids->field.cell / 8, q->doubts.misfit ? FEW_POSES : SCREENED);
    snap(q, guesses);
    challenge_all(q, guesses);
    return true;
}

// A rough symmetry may not bring a narrow keyway to its place, so this makes each exact first.
static bool try_all_symmetries(struct inquiry *q) {
    if (!q->doubts.misfit || q->doubts.loose || !ds_shows_symmetry(q->problem))
        return false;
    struct guesses guesses = ds_symmetric_poses(q->problem, q->grids, &q->ranking->leader.pose);
    if (guesses.count <= FEW_POSES)
        return true;
    snap(q, guesses);
    screen(q, &guesses, 0, SCREENED);
    challenge_all(q, guesses);
    return true;
}

static void sweep_soft_modes(struct inquiry *q) {
    struct pose pose = q->ranking->leader.pose;
    struct eigenvectors eigen = *ds_ranking_eigenvectors(q->ranking);
    for (int mode = 0; mode < eigen.weak_count; mode++) {
        struct sweep sweep = ds_sweep(q->problem, &pose, &eigen, mode);
        screen(q, &sweep.guesses, sweep.stride / 4, SCREENED);
        challenge_all(q, sweep.guesses);
    }
}

// A label may look alike at many turns, with no misfit to say so.
static bool try_color_sweeps(struct inquiry *q) {
    if (q->problem->colored_surface)
        sweep_soft_modes(q);
    return q->problem->colored_surface;
}

static bool try_sweeps(struct inquiry *q) {
    if (!q->doubts.misfit || q->problem->colored_surface)
        return false;
    sweep_soft_modes(q);
    return true;
}

static bool try_turns(struct inquiry *q) {
    if (!is_unfinished(q))
        return false;
    align_and_challenge(q, ds_turned_poses(q->problem, &q->ranking->leader.pose));
    return true;
}

// Each straight of a tube, or leg of a sheet, can come to rest on either face or between them.
static bool try_shakes(struct inquiry *q) {
    if (!is_unfinished(q) || !is_thin(q))
        return false;
    challenge_all(q, ds_shake(q->problem, &q->ranking->leader.pose,
                              ds_ranking_eigenvectors(q->ranking), q->thinnest / 3, SHAKES));
    return true;
}

static bool try_finalists(struct inquiry *q) {
    if (!is_unfinished(q))
        return false;
    challenge_all(q, q->finalists);
    return true;
}

// The true pose may have lost to the leader only by lying on the wrong face of a wall.
static bool try_runners_up(struct inquiry *q) {
    if (!(is_unfinished(q) ? isfinite(q->thinnest) : is_thin(q) && !ds_best_rival(q->ranking)))
        return false;
    double margin = is_unfinished(q) ? RUNNER_UP_MARGIN : CLOSE_MARGIN;
    struct pose poses[1 + MAX_LISTED] = {q->ranking->leader.pose};
    size_t listed = 1 + ds_ranking_list(q->ranking, margin, poses + 1, MAX_LISTED), count = 1;
    for (size_t i = 1; i < listed && count <= RUNNERS_UP; i++) {
        bool far = true; // from all before it, as crossing walls tries the near shifts
        for (size_t j = 0; j < count; j++)
            far &= ds_problem_gap(q->problem, &poses[i], &poses[j]) > THICK_WALL;
        if (far)
            poses[count++] = poses[i];
    }
    for (size_t i = 1; i < count; i++) {
        struct arena_mark mark = q->job->runtime->scratch->top;
        struct ranking *own = ds_ranking(q->problem, &poses[i], q->job->refine);
        cross_walls(own);
        poses[i] = own->leader.pose;
        ds_arena_rewind(q->job->runtime->scratch, mark);
        ds_challenge(q->ranking, &poses[i]);
    }
    return true;
}

static bool try_copies(struct inquiry *q) {
    if (!q->doubts.unplaced)
        return false;
    const struct ranking *r = q->ranking;
    const struct eigenvectors *eigen = ds_ranking_eigenvectors(q->ranking);
    struct pose poses[MAX_SEEKS] = {r->leader.pose};
    size_t count = 1;
    // A sweep reaches the poses that are turned about its axis.
    bool swept = eigen->weak_count && is_mostly_rotation(eigen->twists[0]);
    struct rotation back = ds_rotation_transposed(&poses[0].rotation);
    struct vec axis = rotate(&back, vec_unit(eigen->twists[0].rotation));
    for (size_t i = 0; i < r->count && count < MAX_SEEKS; i++) {
        bool fresh = ds_is_rival(r, &r->rivals[i]);
        for (size_t j = 0; j < count && swept; j++)
            fresh &= vec_dot(rotate(&poses[j].rotation, axis),
                             rotate(&r->rivals[i].pose.rotation, axis)) < SAME_AXIS;
        if (fresh)
            poses[count++] = r->rivals[i].pose;
    }
    challenge_all(q, ds_seek_copies(q->problem, poses, count, eigen));
    return true;
}

// Votes for the box turns, on cells that are fine enough to part the faces of a thin wall.
static bool try_box_turns(struct inquiry *q) {
    const struct problem *problem = q->problem;
    struct vote_request request = {CLOSER_LEVEL, q->job->engines, 1, {0}, false};
    if (!is_unfinished(q) || !is_thin(q))
        return false;
    if (problem->surface->spacing > CLOSER_LEVEL.cell * problem->radius ||
        problem->model->ball.radius > CLOSER_MODEL_RADIUS * problem->radius)
        return true;
    request.level.listed = ds_box_turns(problem, &q->ranking->leader);
    struct proposal proposal = {.grids = NULL};
    q->failed = request.level.listed.count && !ds_vote(problem, &request, &proposal);
    if (!q->failed)
        ds_challenge_contenders(q, proposal.guesses);
    return true;
}

static bool try_offset(struct inquiry *q) {
    struct ranking *r = q->ranking;
    struct hypothesis *h = &r->challenger;
    if (!q->doubts.loose || !q->problem->tree->triangles || q->problem->offset != 0)
        return false;
    ds_hypothesis_restart(q->problem, h, &r->leader.pose);
    ds_refine_offset(q->problem, h, OFFSET_POINTS, OFFSET_STEPS);
    ds_measure_fully(q->problem, h, h->widths);
    if (!ds_stands_off(q->problem, h))
        return true;
    ds_refine_offset(q->problem, h, SIZE_MAX, OFFSET_STEPS);
    if (ds_rules_out(ds_compare(q->problem, h, &r->leader))) {
        q->problem->offset = h->offset;
        ds_challenge_refined(r);
    }
    return true;
}

// The cheapest first.
static const struct {
    bool (*propose)(struct inquiry *q);
    enum scope scope; // the least that calls for it
    bool once;        // it would propose the same for any leader
    bool far;         // it can help a leader that is lost, and not only one that is nearly right
} ANSWERS[] = {
    {try_polish, NEARBY, false, false},
    {try_corners, TILED, false, false},
    {try_symmetries, PARTIAL, false, true},
    {try_copies, PARTIAL, false, false},
    {try_color_sweeps, NEARBY, false, false},
    {try_sweeps, TILED, false, false},
    {try_turns, WHOLE, false, true},
    {try_offset, WHOLE, false, true},
    {try_finalists, WHOLE, true, true},
    {try_shakes, WHOLE, false, false},
    {try_all_symmetries, PARTIAL, true, false},
    {try_box_turns, WHOLE, true, false},
    {try_runners_up, WHOLE, true, false},
};

bool ds_answer_doubts(struct inquiry *q) {
    struct ranking *r = q->ranking;
    q->thinnest = ds_fits_by_chance(r) ? INFINITY : cross_walls(r);
    if (ds_ranking_eigenvectors(r)->weak_count && q->scope >= PARTIAL)
        ds_look_into_misfits(r);
    unsigned changes = r->changes;
    q->doubts = ds_doubts(r);
    for (unsigned i = 0; i < COUNT_OF(ANSWERS) && r->changes == changes; i++) {
        if (q->failed || watch_stopped(q->job->runtime->watch))
            return false;
        bool suits = q->scope >= ANSWERS[i].scope && (ANSWERS[i].far || !ds_fits_by_chance(r));
        if (q->answered >> i & 1 || !suits || !ANSWERS[i].propose(q))
            continue;
        q->answered |= (unsigned)ANSWERS[i].once << i;
        ds_ranking_settle(r, true);
    }
    return r->changes != changes;
}

void ds_try_stock(struct inquiry *q) {
    if (q->scope < WHOLE)
        return;
    q->doubts = ds_doubts(q->ranking);
    try_offset(q);
}
