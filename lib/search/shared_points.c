// Two sparse clouds may have been cut from one, as in the paper's benchmark, and so share points.
// Those fix a pose far more exactly than the shape does, but only from within about a spacing of
// it. So this last stage scatters candidates around every pose that the shape allows, and aligns
// them point to point. match/mixture.c has the likelihood of shared points.
#include "match/shared_fit.h"
#include "propose/sweep.h"
#include "search/clouds.h"
#include "search/stages.h"

// Every constant here was fitted to ModelNet, on seeds 1 to 4.
enum { MAX_CENTERS = 8, SURVIVORS = 6, EM_STEPS = 4, SHAPE_STEPS = 10 };
// The second pass runs only if the first finds no shared points.
static const struct {
    double across; // in radii: how far a perturbation moves the scan across the surface
    size_t count;
} PASSES[] = {{0.015, 64}, {0.03, 192}};
static const double CENTER_MARGIN =
    0.1;                         // in cost above the leader: worse poses are not searched around
static const double CELL = 0.45; // in spacings: such a field cell mostly names the nearest point
// In standard errors of the evidence for shared points: enough to take a fit, and to stop looking.
static const double ACCEPT_Z = 3, SURE_Z = 5;
// In standard errors: a significant difference between two nearby poses, in how their shapes fit.
static const double SHAPE_Z = 3;
static const double SHAPE_WEIGHT = 3; // nats, for each point whose cost rises from 0 to 1
// A fit that is this far from the leader may be a flip of a nearly symmetric shape. It is dropped
// only if ds_rules_out() rejects it, and not by SHAPE_Z.
static const double FAR_GAP = 0.3;

struct state {
    struct attempt *attempt;
    struct ranking *ranking;
    struct grid_matcher matcher;
    struct point_fit best;
    double best_score;
    double z; // of the best fit, or NaN until it is needed
    size_t pass;
};

// The evidence for shared points at a fit, in standard errors. A pose that is a spacing away along
// the weakest direction fits the shape nearly as well and shares no point, so it is the control.
static double shared_z(const struct state *s) {
    struct ranking *r = s->ranking;
    const struct eigenvectors *eigen = ds_ranking_eigenvectors(r);
    struct pose over = pose_between(&r->leader.pose, &s->best.pose);
    double spacing = r->problem->surface->spacing / r->problem->radius, control = 0;
    for (int way = -1; way <= 1; way += 2) {
        struct pose aside = ds_pose_moved(
            &r->leader.pose, twist_scaled(eigen->twists[0], way * spacing), eigen->center);
        aside = ds_pose_product(&over, &aside);
        control +=
            ds_fit_shared_points(r->problem, &aside, r->leader.sigma, EXPECTED_SHARE, 0).gain / 2;
    }
    return (s->best.gain - control) / sqrt(s->best.variance + 1e-12);
}

// The margin is above 0 if the leader fits better.
static struct comparison compare_shapes(struct ranking *r, const struct pose *pose) {
    struct arena *scratch = r->problem->runtime->scratch;
    struct arena_mark mark = scratch->top;
    struct hypothesis h = ds_hypothesis_on(&r->leader, r->leader.batch, scratch);
    h.pose = *pose;
    ds_measure(r->problem, &h, SIZE_MAX);
    struct comparison comparison = ds_compare(r->problem, &r->leader, &h);
    ds_arena_rewind(scratch, mark);
    return comparison;
}

// Fits a pose to shared points, and keeps it if it is the best so far.
static void consider(struct state *s, const struct pose *pose) {
    struct ranking *r = s->ranking;
    struct point_fit fit =
        ds_fit_shared_points(r->problem, pose, r->leader.sigma, EXPECTED_SHARE, EM_STEPS);
    struct comparison shape = compare_shapes(r, &fit.pose);
    double score = fit.gain - SHAPE_WEIGHT * (double)r->leader.count * shape.margin;
    bool far = ds_problem_gap(r->problem, &fit.pose, &r->leader.pose) > FAR_GAP;
    if (score > s->best_score && (far ? !ds_rules_out(shape) : shape.z < SHAPE_Z)) {
        s->best = fit;
        s->best_score = score;
        s->z = NAN;
    }
}

static bool has_shared_points(struct state *s, double z) {
    if (isnan(s->z))
        s->z = shared_z(s);
    return s->z > z;
}

static void *open_stage(const struct search *search, const struct stage *stage) {
    (void)stage;
    struct attempt *attempt = (struct attempt *)ds_best_attempt(search->clouds);
    struct ranking *r = attempt->finding.searched.ranking;
    struct state *s = ARENA_NEW(search->runtime->scratch, struct state, 1);
    *s = (struct state){.attempt = attempt,
                        .ranking = r,
                        .best_score = -INFINITY,
                        .z = -INFINITY,
                        .pass = COUNT_OF(PASSES)};
    consider(s, &r->leader.pose);
    const struct surface *surface = r->problem->surface;
    struct grids_key key = {surface, ds_ladder_step(2 * CELL * surface->spacing), 0};
    if (ds_grids_fits(key, surface->box) && (ds_best_rival(r) || !has_shared_points(s, SURE_Z))) {
        s->matcher = ds_grid_matcher(
            r->problem, ds_model_grids(r->problem->model, key, surface->box, search->runtime));
        s->pass = 0;
    }
    return s;
}

// The leader, its perturbations, and in the first pass its sweeps along the weak directions.
static struct candidates moves_of_leader(struct ranking *r, size_t pass) {
    const struct eigenvectors *eigen = ds_ranking_eigenvectors(r);
    int sweeps = pass == 0 ? eigen->weak_count : 0;
    struct candidates moves =
        ds_problem_candidates(r->problem, 1 + PASSES[pass].count + (size_t)sweeps * SWEEP_POSES);
    candidates_add(&moves, ds_pose_narrowed(&r->leader.pose));
    candidates_append(&moves, ds_perturb(r->problem, &r->leader.pose, eigen, PASSES[pass].across,
                                         PASSES[pass].count));
    for (int i = 0; i < sweeps; i++)
        candidates_append(&moves, ds_sweep(r->problem, &r->leader.pose, eigen, i).candidates);
    return moves;
}

// The moves are laid out about the leader, and carried over to each other centre.
static bool propose(void *state, struct proposal *proposal) {
    struct state *s = state;
    struct ranking *r = s->ranking;
    if (s->pass == COUNT_OF(PASSES) || (s->pass > 0 && has_shared_points(s, SURE_Z)))
        return false;
    struct pose centers[MAX_CENTERS + 1];
    size_t count = ds_ranking_list(r, CENTER_MARGIN, DISTINCT, centers, MAX_CENTERS);
    if (s->pass > 0 && isfinite(s->best_score))
        centers[count++] = s->best.pose;
    struct candidates moves = moves_of_leader(r, s->pass++);
    *proposal = (struct proposal){
        &s->matcher.base, ds_problem_candidates(r->problem, count * moves.count), {1, SURVIVORS}};
    for (size_t i = 0; i < count; i++) {
        struct pose over = pose_between(&r->leader.pose, &centers[i]);
        for (size_t k = 0; k < moves.count; k++) {
            struct pose moved = ds_pose_widened(&moves.items[k].pose);
            ds_problem_add(r->problem, &proposal->candidates, ds_pose_product(&over, &moved));
        }
    }
    return true;
}

static void collect(void *state, struct candidates survivors) {
    for (size_t i = 0; i < survivors.count; i++) {
        struct pose pose = cleaned_pose(&survivors.items[i].pose);
        consider(state, &pose);
    }
}

// If no points are shared, the mixture has paired some by chance, which biases the pose. This
// refits it to the surface alone.
static void fit_shape_alone(struct ranking *r) {
    struct pose pose =
        ds_fit_shared_points(r->problem, &r->leader.pose, r->leader.sigma, 0, SHAPE_STEPS).pose;
    if (compare_shapes(r, &pose).z < SHAPE_Z)
        ds_ranking_move(r, &pose);
}

static void select_leader(void *state) {
    struct state *s = state;
    struct ranking *r = s->ranking;
    if (!has_shared_points(s, ACCEPT_Z)) {
        if (isfinite(s->best_score) && compare_shapes(r, &s->best.pose).z < -SHAPE_Z)
            ds_challenge(r, &s->best.pose);
        fit_shape_alone(r);
    } else if (ds_problem_gap(r->problem, &s->best.pose, &r->leader.pose) < DISTINCT) {
        ds_ranking_move(r, &s->best.pose);
    } else {
        ds_ranking_impose(r, &s->best.pose);
    }
    s->attempt->finding = ds_finding(s->attempt->job, r);
}

const struct stage_ops ds_shared_points_stage = {open_stage, propose, collect, select_leader};
