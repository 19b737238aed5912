// Refinement, the comparison of poses, the local search and the verdict, from poses that are given.
#include "jobs.h"
#include "match/refine.h"
#include "match/shared_fit.h"
#include "match/symmetry.h"
#include "search/finding.h"
#include "search/local_search.h"

// The first shows the boss of "boss_box", and the second hides it.
static const double FROM_ABOVE[3] = {2.6, 0.3, 0.9}, FROM_BELOW[3] = {0.5, 0.3, 0.9};
static const double NOISE = 0.0002;
static const struct vec X = {{1, 0, 0}}, Z = {{0, 0, 1}};

struct fit {
    const struct job *job;
    struct problem *problem;
    struct pose truth;
};

static struct fit fit_of(const struct job *job) {
    struct problem *problem = ds_close_problem(job, job_source_points(job));
    return (struct fit){job, problem, true_pose(job, problem)};
}

// The true pose, rotated about the origin of the generated shape.
static struct pose truth_rotated(const struct fit *fit, struct vec axis, double angle) {
    const struct frame *frame = &fit->job->target->frame;
    return pose_rotated(&fit->truth, axis, angle, vec_scale(frame->origin, -1 / frame->unit));
}

static double error_of(const struct fit *fit, const struct pose *pose) {
    return ds_problem_gap(fit->problem, pose, &fit->truth);
}

static struct verdict verdict_on(const struct fit *fit, struct ranking *ranking) {
    struct finding finding = ds_finding(fit->job, ranking);
    return ds_verdict(&finding);
}

START_TEST(refinement_finds_the_pose_and_the_noise) {
    double noise = NOISE * (1 + 2 * _i);
    struct fit fit = fit_of(job_of_kind("bracket", FROM_ABOVE, noise));
    struct pose start = truth_rotated(&fit, vec_unit((struct vec){{1, 2, 3}}), 0.05);
    struct hypothesis h = ds_hypothesis(fit.problem, &start);
    ds_refine(fit.problem, &h, SIZE_MAX, 20);
    ck_assert_double_lt(error_of(&fit, &h.pose), 0.003);
    // The noise is along the rays, so less of it is across the surface.
    ck_assert_double_eq_tol(h.sigma * fit.job->target->frame.unit / noise, 0.75, 0.25);
}
END_TEST

START_TEST(a_comparison_is_antisymmetric_and_rules_out_only_the_wrong_pose) {
    struct fit fit = fit_of(job_of_kind("bracket", FROM_ABOVE, NOISE));
    struct pose off = truth_rotated(&fit, X, 0.2);
    struct hypothesis *right = &ds_ranking_at(fit.problem, &fit.truth, false)->leader,
                      *wrong = &ds_ranking_at(fit.problem, &off, false)->leader;
    struct comparison forward = ds_compare(fit.problem, right, wrong),
                      backward = ds_compare(fit.problem, wrong, right);
    ck_assert(ds_rules_out(forward) && !ds_rules_out(backward));
    ck_assert_double_eq_tol(forward.margin, -backward.margin, 1e-6);
    ck_assert_double_eq(forward.discordant.won, backward.discordant.lost);
    ck_assert(!ds_rules_out(ds_compare(fit.problem, right, right)));
}
END_TEST

START_TEST(discordant_points_must_outnumber_chance_and_the_unexplained) {
    ck_assert(!ds_is_significant((struct discordance){9, 0, 0}));
    ck_assert(ds_is_significant((struct discordance){10, 0, 0}));
    ck_assert(!ds_is_significant((struct discordance){120, 80, 0}));
    ck_assert(ds_is_decisive((struct discordance){40, 0, 30}));
    ck_assert(!ds_is_decisive((struct discordance){40, 0, 40}));
}
END_TEST

START_TEST(a_small_boss_decides_between_two_poses_in_either_order) {
    struct fit fit = fit_of(job_of_kind("boss_box", FROM_ABOVE, NOISE));
    struct pose poses[] = {fit.truth, truth_rotated(&fit, Z, PI)};
    struct ranking *r = ds_ranking(fit.problem, &poses[_i], true);
    ds_challenge(r, &poses[1 - _i]);
    ds_ranking_settle(r, true);
    ck_assert_double_lt(error_of(&fit, &r->leader.pose), 0.003);
    ck_assert_ptr_null(ds_best_rival(r));
    ck_assert_int_eq(verdict_on(&fit, r).kind, DSES_VERDICT_UNIQUE);
}
END_TEST

START_TEST(a_hidden_boss_leaves_a_rival_that_is_no_symmetry) {
    struct fit fit = fit_of(job_of_kind("boss_box", FROM_BELOW, 4 * NOISE));
    struct pose flipped = truth_rotated(&fit, Z, PI);
    struct ranking *r = ds_ranking(fit.problem, &fit.truth, true);
    ds_challenge(r, &flipped);
    struct verdict verdict = verdict_on(&fit, r);
    ck_assert_int_eq(verdict.reason, RIVAL);
    ck_assert(!verdict.symmetric);
    ck_assert_double_lt(verdict.confidence, CERTAIN);
    ck_assert_double_eq_tol(verdict.rival_angle, PI, 0.01);
}
END_TEST

START_TEST(a_sphere_is_free_to_rotate_and_still_trusted) {
    struct fit fit = fit_of(job_of_kind("sphere", FROM_ABOVE, NOISE));
    struct ranking *r = ds_ranking(fit.problem, &fit.truth, true);
    struct verdict verdict = verdict_on(&fit, r);
    struct pose other = truth_rotated(&fit, X, 1);
    ck_assert_int_eq(verdict.reason, FREE);
    ck_assert_int_eq(verdict.motions.rotation_count, 3);
    ck_assert_int_eq(verdict.motions.free_count, 3);
    ck_assert(ds_differ_by_symmetry(fit.problem, &r->leader, &other));
}
END_TEST

START_TEST(a_wrong_pose_is_no_match) {
    struct fit fit = fit_of(job_of_kind("gripper", FROM_ABOVE, NOISE));
    struct pose wrong = truth_rotated(&fit, vec_unit((struct vec){{1, 1, 0}}), 1.3);
    struct verdict verdict = verdict_on(&fit, ds_ranking(fit.problem, &wrong, true));
    ck_assert_int_eq(verdict.kind, DSES_VERDICT_NO_MATCH);
    ck_assert_double_lt(verdict.confidence, PLAUSIBLE);
}
END_TEST

START_TEST(the_local_search_tries_symmetries_unless_there_is_a_prior) {
    struct fit fit = fit_of(job_of_kind("boss_box", FROM_ABOVE, NOISE));
    struct pose flipped = truth_rotated(&fit, Z, PI);
    const struct surface *surface = fit.problem->surface;
    struct grids_key key = {surface, ds_ladder_step(0.14 * fit.problem->radius), 0};
    struct local_request request = {
        .job = fit.job,
        .problem = fit.problem,
        .scope = _i ? WHOLE : NEARBY,
        .grids = ds_model_grids(fit.job->target, key, surface->box, &context->runtime),
        .seeds = &flipped,
        .seed_count = 1};
    ck_assert_int_eq(error_of(&fit, &ds_local_search(&request)->leader.pose) < 0.003, _i);
}
END_TEST

// The two samples have the same points if they are drawn with one seed.
START_TEST(only_shared_points_gain) {
    struct shape mesh = shape_make("bracket", 0, 40);
    uint64_t seed = 1, other = _i ? 1 : 2;
    dses_params params = default_params();
    struct fit fit = fit_of(
        job_of(shape_sample(&mesh, 1000, 0, &seed), shape_sample(&mesh, 1000, 0, &other), &params));
    shape_free(&mesh);
    ck_assert_ptr_eq(fit.problem->term, &ds_mixture);
    struct point_fit shared =
        ds_fit_shared_points(fit.problem, &fit.truth, 0.1 * fit.problem->surface->spacing, 0.5, 0);
    ck_assert_double_gt((_i ? 1 : -1) * shared.gain, 5 * sqrt(shared.variance));
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, refinement_finds_the_pose_and_the_noise, 0, 2);
    tcase_add_test(tests, a_comparison_is_antisymmetric_and_rules_out_only_the_wrong_pose);
    tcase_add_test(tests, discordant_points_must_outnumber_chance_and_the_unexplained);
    tcase_add_loop_test(tests, a_small_boss_decides_between_two_poses_in_either_order, 0, 2);
    tcase_add_test(tests, a_hidden_boss_leaves_a_rival_that_is_no_symmetry);
    tcase_add_test(tests, a_sphere_is_free_to_rotate_and_still_trusted);
    tcase_add_test(tests, a_wrong_pose_is_no_match);
    tcase_add_loop_test(tests, the_local_search_tries_symmetries_unless_there_is_a_prior, 0, 2);
    tcase_add_loop_test(tests, only_shared_points_gain, 0, 2);
}
