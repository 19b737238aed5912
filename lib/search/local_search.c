// ICP stops in the nearest minimum. Four generators propose the other minima that are likely: the
// far faces of walls, symmetries, moves along weak directions, and the runners-up. STEPS, at the
// end, gives their order. A count in a step's comment, such as "1 machined part in 400", is how
// many benchmark cases went wrong when that step was removed.
#include "search/local_search.h"

#include "judge/symptoms.h"
#include "match/refine.h"
#include "match/symmetry.h"
#include "propose/rotations.h"
#include "propose/shortlist.h"
#include "propose/sweep.h"
#include "propose/walls.h"
#include "support/watch.h"

// The constants in this file were fitted to generated plates, angles and machined parts, and to
// views of CAD files.
enum {
    MAX_PASSES = 16,           // each new leader starts one; 6 were too few for a flange
    MAX_CROSSINGS = 4,         // three walls, and one more try of the first
    RUNNERS_UP = 3,            // that get to cross walls too
    SHORTLIST = 3,             // the best of a sweep, or of the symmetries, that get to challenge
    FEW_POSES = 2 * SHORTLIST, // cost less to challenge than to rank
    ODD_POINTS = 24,           // misfits, and discordant points, that rank a shortlist
    PERTURBATIONS = 12,
    CHALLENGES_AT_CHANCE = 4, // if so many of a list fit only by chance, so do the rest
};
static const double CONTENDING_FIT = 0.85; // of the best coarse fit: a worse one cannot catch up
// In cost. On the wrong face of a wall, half of a scan still fits. The second is for a leader that
// shows no symptom, and so can only be tied.
static const double RUNNER_UP_MARGIN = 0.5, TIE_MARGIN = 0.25;

// A vote on cells that are fine enough to separate the faces of a thin wall.
static const struct level WALL_LEVEL = {
    .cell = 0.07, .voters = 128, .candidates = 128, .keep = 0.9, .min_share = 0.6, .finalists = 12};
static const double WALL_MODEL_RADIUS = 3; // in radii: a larger model's volume takes too long
static const struct round WALL_ROUNDS[] = {
    {{64, 0, 3, 4.0f, 0.0f}, .keep = 1.0 / 4, .merge = 1.5f},
    {{192, 0, 3, 2.8f, 0.2f}, .keep = 1.0 / 16, .merge = 1.4f},
    {{256, 0, 3, 2.0f, 0.4f}, .keep = 0, .merge = 1.0f},
    {.keep = 0}};
static const struct round ROUGH_ROUNDS[] = {{{64, 0, 4, 4, 0}, .keep = 0, .merge = 1.5f},
                                            {{MAX_VOTERS, 0, 2, 2, 0}, .keep = 0, .merge = 1},
                                            {.keep = 0}};

struct local {
    const struct job *job;
    struct problem *problem;
    enum scope scope;
    const struct grids *grids; // from PARTIAL up
    struct ranking *ranking;
    struct symptoms symptoms; // of the leader
    double thinnest;          // of the walls that it lies on, in radii
    unsigned done;            // a bit for each step that runs only once
};

static bool is_thin(const struct local *s) {
    return s->thinnest < 2 * WALL_LEVEL.cell;
}

static bool is_unfinished(const struct local *s) {
    return s->symptoms.misfit || s->symptoms.loose || (s->symptoms.strained && is_thin(s));
}

static void challenge_all(struct ranking *r, struct candidates candidates) {
    for (size_t i = 0; i < candidates.count; i++) {
        if (i >= CHALLENGES_AT_CHANCE && ds_fits_by_chance(r))
            return;
        struct pose pose = ds_pose_widened(&candidates.items[i].pose);
        ds_challenge(r, &pose);
    }
}

// When several poses are wanted, weaker candidates challenge too.
static void challenge_contenders(struct local *s, struct candidates candidates) {
    size_t count = s->job->pose_count > 1 ? MIN(2 * s->job->pose_count, candidates.count) : 0;
    while (count < candidates.count &&
           candidates.items[count].score >= CONTENDING_FIT * candidates.items[0].score)
        count++;
    challenge_all(s->ranking, (struct candidates){candidates.items, count});
}

// For candidates that are only roughly placed. The leader is aligned too, to set the standard.
static void align_and_challenge(struct local *s, struct candidates candidates) {
    struct candidates all = ds_problem_candidates(s->problem, candidates.count + 1);
    ds_problem_add(s->problem, &all, s->ranking->leader.pose);
    candidates_append(&all, candidates);
    struct grid_matcher matcher = ds_grid_matcher(s->problem, s->grids);
    ds_halve(&matcher.base, ROUGH_ROUNDS, (struct breadth){0, MAX(FEW_POSES, s->job->pose_count)},
             &all);
    challenge_contenders(s, all);
}

static void shortlist(struct local *s, struct candidates *candidates, double slack, size_t keep) {
    size_t even = s->problem->colored_surface ? 4 * ODD_POINTS : ODD_POINTS;
    struct batch points = ds_discriminating_points(&s->ranking->verifier, even, ODD_POINTS);
    ds_shortlist(s->problem, &s->ranking->leader, &points, slack, keep + s->job->pose_count - 1,
                 candidates);
}

// Walls. The coarse grid merges the two faces of a thin wall, so a scan may lie on the wrong one.

// Crosses one wall at a time. Returns the thinnest wall that the leader then lies on.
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

// For square tubes and boxes: 1 view of a CAD file in 480.
static bool cross_corners(struct local *s) {
    if (!s->symptoms.misfit || !isfinite(s->thinnest))
        return false;
    challenge_all(s->ranking, ds_through_corners(s->problem, &s->ranking->leader));
    return true;
}

// Each straight of a tube, or leg of a sheet, can come to rest on either face or between them: 2
// bent sheets in 960.
static bool perturb_across_walls(struct local *s) {
    if (!is_unfinished(s) || !is_thin(s))
        return false;
    challenge_all(s->ranking,
                  ds_perturb(s->problem, &s->ranking->leader.pose,
                             ds_ranking_eigenvectors(s->ranking), s->thinnest / 3, PERTURBATIONS));
    return true;
}

// Votes again, on finer cells, for the 24 rotations that keep walls parallel: 4 parts in 4,600.
static bool vote_between_walls(struct local *s) {
    const struct problem *problem = s->problem;
    struct level level = WALL_LEVEL;
    if (!is_unfinished(s) || !is_thin(s))
        return false;
    if (problem->surface->spacing > WALL_LEVEL.cell * problem->radius ||
        problem->model->ball.radius > WALL_MODEL_RADIUS * problem->radius)
        return true;
    level.listed = ds_box_rotations(problem, &s->ranking->leader);
    struct occupancy_request request = {.level = &level, .engines = s->job->engines};
    if (level.listed.count)
        challenge_contenders(s, ds_occupancy_finalists(problem, request, WALL_ROUNDS));
    return true;
}

// A blank with machining stock lies off every face of its model by one distance.
static void fit_offset(struct local *s) {
    enum { FIRST_POINTS = 96, ICP_STEPS = 6 };
    struct ranking *r = s->ranking;
    struct hypothesis *h = &r->challenger;
    if (!ds_symptoms(r).loose || !s->problem->tree->triangles || s->problem->offset != 0)
        return;
    ds_hypothesis_restart(s->problem, h, &r->leader.pose);
    ds_refine_offset(s->problem, h, FIRST_POINTS, ICP_STEPS);
    ds_measure_fully(s->problem, h, h->widths);
    if (!ds_stands_off(s->problem, h))
        return;
    ds_refine_offset(s->problem, h, SIZE_MAX, ICP_STEPS);
    if (ds_rules_out(ds_compare(s->problem, h, &r->leader))) {
        s->problem->offset = h->offset;
        ds_challenge_refined(r);
    }
}

// Symmetries.

static void snap(struct local *s, struct candidates candidates) {
    for (size_t i = 0; i < candidates.count && !ds_watch_poll(s->job->runtime->watch, 0); i++) {
        struct pose pose = ds_pose_widened(&candidates.items[i].pose);
        pose = ds_snap_to_symmetry(s->problem, &s->ranking->leader.pose, &pose);
        candidates.items[i].pose = ds_pose_narrowed(&pose);
    }
}

// The model's near-symmetries. Without them, 15 of 480 views of CAD files are wrong yet accepted.
// Only a few points choose among many, and the grid would not show those points.
static bool try_symmetries(struct local *s) {
    struct candidates candidates =
        ds_symmetric_poses(s->problem, s->grids, &s->ranking->leader.pose);
    if (!ds_shows_symmetry(s->problem)) {
        if (candidates.count)
            align_and_challenge(s, candidates);
        return true;
    }
    if (candidates.count > FEW_POSES)
        shortlist(s, &candidates, s->grids->field.cell / 8,
                  s->symptoms.misfit ? FEW_POSES : SHORTLIST);
    snap(s, candidates);
    challenge_all(s->ranking, candidates);
    return true;
}

// A rough symmetry may not bring a narrow keyway to its place, so this makes each one exact before
// it ranks them: 1 machined part in 400.
static bool try_exact_symmetries(struct local *s) {
    if (!s->symptoms.misfit || s->symptoms.loose || !ds_shows_symmetry(s->problem))
        return false;
    struct candidates candidates =
        ds_symmetric_poses(s->problem, s->grids, &s->ranking->leader.pose);
    if (candidates.count <= FEW_POSES)
        return true;
    snap(s, candidates);
    shortlist(s, &candidates, 0, SHORTLIST);
    challenge_all(s->ranking, candidates);
    return true;
}

// The scanned part may be symmetric though the model is not: 1 bent sheet in 320.
static bool try_scan_symmetries(struct local *s) {
    if (!is_unfinished(s))
        return false;
    align_and_challenge(s, ds_rotated_poses(s->problem, &s->ranking->leader.pose));
    return true;
}

// Weak directions.

// The misfits alone may constrain a direction, as a pin does on a flange: 1 machined part in 400.
static bool polish(struct local *s) {
    if (!(s->symptoms.misfit || s->ranking->verifier.overhangs) || s->symptoms.loose ||
        !ds_ranking_eigenvectors(s->ranking)->weak_count)
        return false;
    ds_ranking_polish(s->ranking);
    return true;
}

// For a keyway or a missing tooth, and for a label, which may look alike at many angles with no
// misfit to show it.
static bool sweep_weak_directions(struct local *s) {
    if (!s->problem->colored_surface && !(s->symptoms.misfit && s->scope >= TILED))
        return false;
    struct pose pose = s->ranking->leader.pose;
    struct eigenvectors eigen = *ds_ranking_eigenvectors(s->ranking);
    for (int i = 0; i < eigen.weak_count; i++) {
        struct sweep sweep = ds_sweep(s->problem, &pose, &eigen, i);
        shortlist(s, &sweep.candidates, sweep.stride / 4, SHORTLIST);
        challenge_all(s->ranking, sweep.candidates);
    }
    return true;
}

// Runners-up.

// Lets a pose that is not the leader cross walls; and if `thorough`, take the other cheap steps.
static struct pose improved(const struct local *s, const struct pose *pose, bool thorough) {
    struct arena_mark mark = s->job->runtime->scratch->top;
    struct local own = *s;
    struct ranking *r = own.ranking = ds_ranking(s->problem, pose, s->job->refine);
    own.thinnest = cross_walls(r);
    own.symptoms = ds_symptoms(r);
    unsigned changes = r->changes;
    if (thorough && !own.symptoms.loose) {
        polish(&own);
        cross_corners(&own);
        perturb_across_walls(&own);
    }
    if (s->symptoms.miscolored)
        sweep_weak_directions(&own);
    if (r->changes != changes)
        cross_walls(r);
    struct pose result = r->leader.pose;
    ds_arena_rewind(s->job->runtime->scratch, mark);
    return result;
}

// The true pose may have lost only by lying on the wrong face of a wall, or at the wrong angle
// about a can's axis. Without this, 5 of 480 views of CAD files are wrong, and 3 of those are
// accepted.
static bool try_runners_up(struct local *s) {
    bool unfinished = s->symptoms.miscolored || (is_unfinished(s) && isfinite(s->thinnest));
    if (!unfinished && !(is_thin(s) && !ds_best_rival(s->ranking)))
        return false;
    double margin = unfinished ? RUNNER_UP_MARGIN : TIE_MARGIN;
    struct pose poses[1 + RUNNERS_UP];
    size_t count = ds_ranking_list(s->ranking, margin, THICK_WALL, poses, COUNT_OF(poses));
    for (size_t i = 1; i < count; i++) {
        poses[i] = improved(s, &poses[i], unfinished || i == 1);
        ds_challenge(s->ranking, &poses[i]);
    }
    return true;
}

// The cheapest first.
// clang-format off
static const struct {
    bool (*run)(struct local *s); // returns whether it applied
    enum scope scope;             // the least that calls for it
    bool once;                    // it would propose the same for any leader
    bool far;                     // it can help a leader that fits only by chance
} STEPS[] = {
    {polish,                NEARBY,  false, false},
    {cross_corners,         TILED,   false, false},
    {try_symmetries,        PARTIAL, false, true},
    {sweep_weak_directions, NEARBY,  false, false},
    {try_scan_symmetries,   WHOLE,   false, true},
    {perturb_across_walls,  WHOLE,   false, false},
    {try_exact_symmetries,  PARTIAL, true,  false},
    {vote_between_walls,    WHOLE,   true,  false},
    {try_runners_up,        WHOLE,   true,  false},
};
// clang-format on

// Crosses walls, and then runs the steps until one changes the leader. Returns whether one did.
static bool run_pass(struct local *s) {
    struct ranking *r = s->ranking;
    s->thinnest = ds_fits_by_chance(r) ? INFINITY : cross_walls(r);
    if (ds_ranking_eigenvectors(r)->weak_count && s->scope >= PARTIAL)
        ds_look_into_misfits(r);
    unsigned changes = r->changes;
    s->symptoms = ds_symptoms(r);
    for (unsigned i = 0; i < COUNT_OF(STEPS) && r->changes == changes; i++) {
        if (s->job->runtime->failure->status || watch_stopped(s->job->runtime->watch))
            return false;
        bool suits = s->scope >= STEPS[i].scope && (STEPS[i].far || !ds_fits_by_chance(r));
        if (s->done >> i & 1 || !suits || !STEPS[i].run(s))
            continue;
        s->done |= (unsigned)STEPS[i].once << i;
        ds_ranking_settle(r, true);
    }
    return r->changes != changes;
}

struct ranking *ds_local_search(const struct local_request *request) {
    struct pose first = request->finalists.count ? ds_pose_widened(&request->finalists.items->pose)
                                                 : *request->seeds;
    struct local s = {.job = request->job,
                      .problem = request->problem,
                      .scope = request->scope,
                      .grids = request->grids,
                      .thinnest = INFINITY,
                      .ranking = ds_ranking(request->problem, &first, request->job->refine)};
    challenge_contenders(&s, request->finalists);
    for (size_t i = 0; i < request->seed_count; i++)
        ds_challenge(s.ranking, &request->seeds[i]);
    if (s.scope == WHOLE)
        fit_offset(&s);
    for (int pass = 0; pass < MAX_PASSES && run_pass(&s); pass++)
        continue;
    return s.ranking;
}
