// The Hessian only suggests the degenerate directions: noisy normals make a free one look
// constrained, and a keyway that the sample misses constrains a weak one. So each is tried. The
// pose is moved along it and refined; the direction is free if the pose stays away, and fits as
// well there.
#include "judge/freedom.h"

#include "match/refine.h"
#include "match/term.h"

enum { FIRST_POINTS = 128, STEPS = 3 }; // most trials converge back on this many
// Fitted to machined parts. A trial moves the points by this many deviations of the noise, within
// bounds in radii, and rotates them by no more than the last, in radians.
static const double TRIAL_SIGMAS = 25, MIN_TRIAL = 0.03, MAX_TRIAL = 1.2 * DISTINCT,
                    MAX_ROTATION = 0.35;

struct trial {
    struct problem
        // It has no bounds but its locked axes, and ignores a cloud's boundary.
        problem;
    struct hypothesis leader, moved;
    struct verifier own, *verifier;
};

static void begin(struct trial *t, struct ranking *ranking) {
    struct arena *scratch = ranking->problem->runtime->scratch;
    t->problem = *ranking->problem;
    t->problem.term = t->problem.term->endless;
    for (int i = 0; i < 6; i++)
        t->problem.region.range[i] = t->problem.region.range[i] > 0 ? INFINITY : 0;
    t->leader = t->problem.term == ranking->problem->term
                    ? ranking->leader
                    : ds_hypothesis_on(&ranking->leader, ranking->leader.batch, scratch);
    t->leader.copy_share = 0;
    t->moved = ds_hypothesis_on(&t->leader, t->leader.batch, scratch);
    t->verifier = t->problem.term == ranking->problem->term ? &ranking->verifier : NULL;
}

// Only a trial that stays away needs the leader under the same term.
static void measure_leader(struct trial *t) {
    if (t->verifier)
        return;
    ds_measure(&t->problem, &t->leader, SIZE_MAX);
    ds_measure_fully(&t->problem, &t->leader, t->leader.widths);
    t->own = ds_verifier(&t->problem);
    t->verifier = &t->own;
    ds_verify_leader(t->verifier, &t->leader);
}

static bool stays_away(struct trial *t, size_t count, double start_gap) {
    ds_measure(&t->problem, &t->moved, count);
    for (int step = 0; step < STEPS; step++) {
        bool settled = ds_refine_step(&t->problem, &t->moved);
        if (ds_problem_gap(&t->problem, &t->moved.pose, &t->leader.pose) < start_gap / 2)
            return false;
        if (settled)
            break;
    }
    return true;
}

static bool is_free(struct trial *t, struct twist twist, struct vec center) {
    const struct problem *problem = &t->problem;
    double distance =
        clamp(TRIAL_SIGMAS * t->leader.widths.distance / 2 / problem->radius, MIN_TRIAL, MAX_TRIAL);
    distance = MIN(distance, MAX_ROTATION / MAX(vec_length(twist.rotation), 1e-9));
    struct matches *rows = t->moved.rows;
    t->moved = t->leader;
    t->moved.rows = rows;
    t->moved.count = 0;
    t->moved.pose = ds_pose_moved(&t->leader.pose, twist_scaled(twist, distance), center);
    t->moved.widths.distance = MAX(t->leader.widths.distance, distance * problem->radius / 4);
    double gap = ds_problem_gap(problem, &t->moved.pose, &t->leader.pose);
    if (!stays_away(t, FIRST_POINTS, gap) || !stays_away(t, SIZE_MAX, gap))
        return false;
    measure_leader(t);
    return !ds_rules_out(ds_compare(problem, &t->leader, &t->moved)) &&
           ds_verify_rival(t->verifier, &t->moved.pose, true) != RULED_OUT &&
           ds_problem_gap(problem, &t->moved.pose, &t->leader.pose) > gap / 2;
}

static struct pose far_along(const struct ranking *r, struct twist twist, struct vec center) {
    double amount = MAX_ROTATION / MAX(vec_length(twist.rotation),
                                       r->problem->radius / r->problem->model->ball.radius);
    return ds_pose_moved(&r->leader.pose, twist_scaled(twist, amount), center);
}

struct freedom ds_freedom(struct ranking *ranking) {
    struct freedom freedom = {.eigen = *ds_ranking_eigenvectors(ranking)};
    if (freedom.eigen.weak_count == 0)
        return freedom;
    struct trial trial;
    begin(&trial, ranking);
    for (int i = 0; i < freedom.eigen.weak_count; i++) {
        struct twist twist = freedom.eigen.twists[i];
        if (is_free(&trial, twist, freedom.eigen.center) ||
            is_free(&trial, twist_scaled(twist, -1), freedom.eigen.center)) {
            freedom.reached[freedom.count] = far_along(ranking, twist, freedom.eigen.center);
            freedom.free[freedom.count++] = twist;
        }
    }
    return freedom;
}
