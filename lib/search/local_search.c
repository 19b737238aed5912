#include "search/local_search.h"

#include "judge/symptoms.h"
#include "match/refine.h"
#include "match/symmetry.h"
#include "propose/screen.h"
#include "propose/sweep.h"
#include "propose/turns.h"
#include "propose/walls.h"
#include "support/watch.h"
#include <stdlib.h>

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

static const struct round CLOSER_ROUNDS[] = {
    {{64, 0, 3, 4.0f, 0.0f}, .keep = 1.0 / 4, .merge = 1.5f},
    {{192, 0, 3, 2.8f, 0.2f}, .keep = 1.0 / 16, .merge = 1.4f},
    {{256, 0, 3, 2.0f, 0.4f}, .keep = 0, .merge = 1.0f},
    {.keep = 0}};
static const struct round ROUGH_ROUNDS[] = {{{64, 0, 4, 4, 0}, .keep = 0, .merge = 1.5f},
                                            {{MAX_VOTERS, 0, 2, 2, 0}, .keep = 0, .merge = 1},
                                            {.keep = 0}};
struct inquiry {
    const struct job *job;
    struct problem *problem;
    enum scope scope;
    const struct grids *grids; // from PARTIAL up
    struct ranking *ranking;
    struct candidates finalists; // of the vote, that have not challenged yet
    struct symptoms symptoms;    // about the leader
    double thinnest;             // of the walls that it lies on, in scales
    unsigned answered;           // a bit for each answer that is given only once
};

static void challenge_all(struct inquiry *q, struct candidates candidates) {
    for (size_t i = 0; i < candidates.count; i++) {
        if (i >= LOST_CHALLENGES && ds_fits_by_chance(q->ranking))
            return;
        struct pose pose = ds_pose_widened(&candidates.items[i].pose);
        ds_challenge(q->ranking, &pose);
    }
}

// When several poses are wanted, weaker copies count too.
static struct candidates ds_challenge_contenders(struct inquiry *q, struct candidates candidates) {
    size_t count = q->job->pose_count > 1 ? MIN(2 * q->job->pose_count, candidates.count) : 0;
    while (count < candidates.count &&
           candidates.items[count].score >= CONTENDING_FIT * candidates.items[0].score)
        count++;
    challenge_all(q, (struct candidates){candidates.items, count});
    return (struct candidates){candidates.items + count, candidates.count - count};
}

// For proposals that are only roughly placed: they get a little ICP, beside the leader.
static void align_and_challenge(struct inquiry *q, struct candidates candidates) {
    struct candidates all = ds_problem_candidates(q->problem, candidates.count + 1);
    ds_problem_add(q->problem, &all, q->ranking->leader.pose);
    memcpy(all.items + all.count, candidates.items, candidates.count * sizeof *all.items);
    all.count += candidates.count;
    struct grid_matcher matcher = ds_grid_matcher(q->problem, q->grids);
    ds_halve(&matcher.base, ROUGH_ROUNDS, (struct breadth){0, MAX(FEW_POSES, q->job->pose_count)},
             &all);
    ds_challenge_contenders(q, all);
}

static void screen(struct inquiry *q, struct candidates *candidates, double slack, size_t keep) {
    size_t even = q->problem->colored_surface ? 4 * ODD_POINTS : ODD_POINTS;
    struct batch points = ds_discriminating_points(&q->ranking->verifier, even, ODD_POINTS);
    ds_screen(q->problem, &q->ranking->leader, &points, slack, keep + q->job->pose_count - 1,
              candidates);
}

static void snap(struct inquiry *q, struct candidates candidates) {
    for (size_t i = 0; i < candidates.count && !ds_watch_poll(q->job->runtime->watch, 0); i++) {
        struct pose pose = ds_pose_widened(&candidates.items[i].pose);
        pose = ds_snap_to_symmetry(q->problem, &q->ranking->leader.pose, &pose);
        candidates.items[i].pose = ds_pose_narrowed(&pose);
    }
}

static bool is_thin(const struct inquiry *q) {
    return q->thinnest < 2 * CLOSER_LEVEL.cell;
}

static bool is_unfinished(const struct inquiry *q) {
    return q->symptoms.misfit || q->symptoms.loose || (q->symptoms.strained && is_thin(q));
}

// Returns the thinnest wall that the leader then lies on.
static double cross_walls(struct ranking *r) {
    for (int crossed = 1;; crossed++) {
        unsigned changes = r->changes;
        struct crossings walls = ds_through_walls(r->problem, &r->leader);
        for (size_t i = 0; i < walls.candidates.count && r->changes == changes; i++) {
            struct pose pose = ds_pose_widened(&walls.candidates.items[i].pose);
            ds_challenge(r, &pose);
        }
        ds_ranking_settle(r, true);
        if (r->changes == changes || crossed == MAX_CROSSINGS)
            return walls.thinnest;
    }
}

// Each answer below returns whether it applied.

static bool try_polish(struct inquiry *q) {
    if (!(q->symptoms.misfit || q->ranking->verifier.overhangs) || q->symptoms.loose ||
        !ds_ranking_eigenvectors(q->ranking)->weak_count)
        return false;
    ds_ranking_polish(q->ranking);
    return true;
}

static bool try_corners(struct inquiry *q) {
    if (!q->symptoms.misfit || !isfinite(q->thinnest))
        return false;
    challenge_all(q, ds_through_corners(q->problem, &q->ranking->leader));
    return true;
}

// Only a few points can choose among many symmetric poses, and the field would not show them.
static bool try_symmetries(struct inquiry *q) {
    struct candidates candidates =
        ds_symmetric_poses(q->problem, q->grids, &q->ranking->leader.pose);
    if (!ds_shows_symmetry(q->problem)) {
        if (candidates.count)
            align_and_challenge(q, candidates);
        return true;
    }
    if (candidates.count > FEW_POSES)
        screen(q, &candidates, q->grids->field.cell / 8, q->symptoms.misfit ? FEW_POSES : SCREENED);
    snap(q, candidates);
    challenge_all(q, candidates);
    return true;
}

// A rough symmetry may not bring a narrow keyway to its place, so this makes each exact first.
static bool try_all_symmetries(struct inquiry *q) {
    if (!q->symptoms.misfit || q->symptoms.loose || !ds_shows_symmetry(q->problem))
        return false;
    struct candidates candidates =
        ds_symmetric_poses(q->problem, q->grids, &q->ranking->leader.pose);
    if (candidates.count <= FEW_POSES)
        return true;
    snap(q, candidates);
    screen(q, &candidates, 0, SCREENED);
    challenge_all(q, candidates);
    return true;
}

static void sweep_soft_modes(struct inquiry *q) {
    struct pose pose = q->ranking->leader.pose;
    struct eigenvectors eigen = *ds_ranking_eigenvectors(q->ranking);
    for (int mode = 0; mode < eigen.weak_count; mode++) {
        struct sweep sweep = ds_sweep(q->problem, &pose, &eigen, mode);
        screen(q, &sweep.candidates, sweep.stride / 4, SCREENED);
        challenge_all(q, sweep.candidates);
    }
}

// A label may look alike at many turns, with no misfit to say so.
static bool try_color_sweeps(struct inquiry *q) {
    if (q->problem->colored_surface)
        sweep_soft_modes(q);
    return q->problem->colored_surface;
}

static bool try_sweeps(struct inquiry *q) {
    if (!q->symptoms.misfit || q->problem->colored_surface)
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
    challenge_all(q, ds_perturb(q->problem, &q->ranking->leader.pose,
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
    struct pose poses[1 + RUNNERS_UP];
    size_t count = ds_ranking_list(q->ranking, margin, THICK_WALL, poses, COUNT_OF(poses));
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
    (void)q;
    return false;
}

// Votes for the box turns, on cells that are fine enough to part the faces of a thin wall.
static bool try_box_turns(struct inquiry *q) {
    const struct problem *problem = q->problem;
    struct level level = CLOSER_LEVEL;
    if (!is_unfinished(q) || !is_thin(q))
        return false;
    if (problem->surface->spacing > CLOSER_LEVEL.cell * problem->radius ||
        problem->model->ball.radius > CLOSER_MODEL_RADIUS * problem->radius)
        return true;
    level.listed = ds_box_turns(problem, &q->ranking->leader);
    if (level.listed.count)
        ds_challenge_contenders(
            q, ds_occupancy_finalists(
                   problem, (struct occupancy_request){.level = &level, .engines = q->job->engines},
                   CLOSER_ROUNDS));
    return true;
}

static bool try_offset(struct inquiry *q) {
    struct ranking *r = q->ranking;
    struct hypothesis *h = &r->challenger;
    if (!q->symptoms.loose || !q->problem->tree->triangles || q->problem->offset != 0)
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

static bool ds_answer_doubts(struct inquiry *q) {
    struct ranking *r = q->ranking;
    q->thinnest = ds_fits_by_chance(r) ? INFINITY : cross_walls(r);
    if (ds_ranking_eigenvectors(r)->weak_count && q->scope >= PARTIAL)
        ds_look_into_misfits(r);
    unsigned changes = r->changes;
    q->symptoms = ds_symptoms(r);
    for (unsigned i = 0; i < COUNT_OF(ANSWERS) && r->changes == changes; i++) {
        if (q->job->runtime->failure->status || watch_stopped(q->job->runtime->watch))
            return false;
        bool suits = q->scope >= ANSWERS[i].scope && (ANSWERS[i].far || !ds_fits_by_chance(r));
        if (getenv("OFF") && atoi(getenv("OFF")) >> i & 1)
            continue;
        if (q->answered >> i & 1 || !suits || !ANSWERS[i].propose(q))
            continue;
        q->answered |= (unsigned)ANSWERS[i].once << i;
        ds_ranking_settle(r, true);
    }
    return r->changes != changes;
}

struct ranking *ds_local_search(const struct local_request *request) {
    struct pose first = request->finalists.count ? ds_pose_widened(&request->finalists.items->pose)
                                                 : *request->seeds;
    struct inquiry q = {.job = request->job,
                        .problem = request->problem,
                        .scope = request->scope,
                        .grids = request->grids,
                        .thinnest = INFINITY,
                        .ranking = ds_ranking(request->problem, &first, request->job->refine)};
    q.finalists = ds_challenge_contenders(&q, request->finalists);
    for (size_t i = 0; i < request->seed_count; i++)
        ds_challenge(q.ranking, &request->seeds[i]);
    if (q.scope == WHOLE) {
        q.symptoms = ds_symptoms(q.ranking);
        try_offset(&q);
    }
    for (int round = 0; round < 6 && ds_answer_doubts(&q); round++)
        continue;
    return q.ranking;
}
