// The parts that every search shares: suppression, halving, the loop, and the plans.
#include "jobs.h"
#include "search/clouds.h"
#include "search/plan.h"

static const double SLANT[3] = {2.3, 0.55, 0.9};

static struct candidate at(float x, double angle, float score) {
    struct pose pose = {ds_rotation_from_vector((struct vec){{0, 0, angle}}), {{x, 0, 0}}};
    return (struct candidate){.pose = ds_pose_narrowed(&pose), .score = score};
}

static void check_scores(struct candidates list, const float *scores, size_t count) {
    ck_assert_uint_eq(list.count, count);
    for (size_t i = 0; i < count; i++)
        ck_assert_float_eq(list.items[i].score, scores[i]);
}

START_TEST(suppression_keeps_the_best_of_each_place) {
    struct candidate items[] = {at(0, 0, 1),    at(0.05f, 0, 3),     at(1, 0, 2),
                                at(0, 1, 0.5f), at(2, 0, -INFINITY), at(3, 0, -4)};
    struct candidates list = {items, COUNT_OF(items)};
    struct suppression rule = {.radius = 1, .merge = 0.1f, .keep = 10};
    ds_suppress(&rule, &list, context->runtime.scratch);
    check_scores(list, (float[]){3, 2, 0.5f, -4}, 4);
    rule.keep = 2;
    ds_suppress(&rule, &list, context->runtime.scratch);
    check_scores(list, (float[]){3, 2}, 2);
}
END_TEST

START_TEST(poses_that_differ_by_a_symmetry_are_duplicates) {
    struct candidate half = at(0, PI, 0);
    struct candidate items[] = {at(1, 0.3, 1), at(1, 0.3 + PI, 2), at(1, 0.3 + PI / 2, 3)};
    struct candidates list = {items, COUNT_OF(items)};
    struct suppression rule = {.radius = 1, .merge = 0.1f, .keep = 10, .symmetries = {&half, 1}};
    ds_suppress(&rule, &list, context->runtime.scratch);
    check_scores(list, (float[]){3, 2}, 2);
}
END_TEST

START_TEST(a_quota_leaves_room_for_a_weaker_instance) {
    struct candidate items[] = {at(0.5f, 0, 9), at(0.5f, 1, 8), at(0.5f, 2, 7), at(5.5f, 0, 1)};
    struct candidates list = {items, COUNT_OF(items)};
    struct suppression rule = {
        .radius = 1, .merge = 0.1f, .keep = 3, .quota = 2, .cell = 1, .extra_score = INFINITY};
    ds_suppress(&rule, &list, context->runtime.scratch);
    check_scores(list, (float[]){9, 8, 1}, 3);
}
END_TEST

static _Atomic size_t matched[3]; // by the level's points

// The best translation is 37.
static void match_by_distance(const struct matcher *matcher, struct match_level level,
                              struct candidates group) {
    (void)matcher;
    matched[level.points] += group.count;
    for (size_t i = 0; i < group.count; i++)
        group.items[i].score = -fabsf(group.items[i].pose.translation[0] - 37);
}

static const struct round ROUNDS[] = {
    {{.points = 1}, .keep = 0.25}, {{.points = 2}, .keep = 0}, {.keep = 0}};

static struct proposal row_of_candidates(struct matcher *matcher) {
    enum { COUNT = 200 };
    *matcher = (struct matcher){
        .runtime = &context->runtime, .match = match_by_distance, .unit = 1, .radius = 1};
    struct candidates list = ds_candidates(COUNT, context->runtime.scratch);
    for (int i = 0; i < COUNT; i++)
        list.items[list.count++] = at((float)i, 0, 0);
    return (struct proposal){matcher, list, {COUNT, 3}};
}

START_TEST(each_round_of_halving_matches_only_the_survivors) {
    struct matcher matcher;
    struct proposal p = row_of_candidates(&matcher);
    matched[1] = matched[2] = 0;
    ds_halve(p.matcher, ROUNDS, p.breadth, &p.candidates);
    ck_assert_uint_eq(matched[1], 200);
    ck_assert_uint_eq(matched[2], 50);
    check_scores(p.candidates, (float[]){0, -1, -1}, 3);
}
END_TEST

// A stage that writes a letter for each call, and has two proposals.
static struct {
    char calls[32];
    struct matcher matcher;
    int proposals, selections;
    bool fails;
} logged;

static void log_call(char letter) {
    logged.calls[strlen(logged.calls)] = letter;
}

static void *open_logged(const struct search *search, const struct stage *stage) {
    (void)search;
    (void)stage;
    log_call('o');
    logged.proposals = 0;
    return &logged;
}

static bool propose_logged(void *state, struct proposal *proposal) {
    (void)state;
    if (logged.fails)
        return fail(&context->failure, DSES_ERROR_ENGINE, "planted");
    *proposal = row_of_candidates(&logged.matcher);
    return logged.proposals++ < 2;
}

static void collect_logged(void *state, struct candidates survivors) {
    (void)state;
    log_call(survivors.count == 3 && survivors.items->pose.translation[0] == 37 ? 'c' : '?');
}

static void select_logged(void *state) {
    (void)state;
    log_call('s');
    logged.selections++;
}

static bool before_three_selections(const struct search *search, const struct stage *stage) {
    (void)search;
    (void)stage;
    return logged.selections < 3;
}

START_TEST(the_loop_runs_the_stages_that_are_needed_until_one_fails) {
    static const struct stage_ops OPS = {open_logged, propose_logged, collect_logged,
                                         select_logged};
    static const struct stage ONCE = {&OPS, ROUNDS, .is_needed = before_three_selections},
                              REPEATED = {&OPS, ROUNDS, before_three_selections, .repeats = true};
    const struct stage *const plan[] = {&ONCE, &REPEATED, &ONCE, NULL};
    memset(&logged, 0, sizeof logged);
    logged.fails = _i;
    bool working = ds_search(&(struct search){.runtime = &context->runtime}, plan);
    ck_assert_int_eq(working, !logged.fails);
    ck_assert_str_eq(logged.calls, logged.fails ? "o" : "occsoccsoccs");
}
END_TEST

static struct cloud_search searched(const struct job *job) {
    struct cloud_search clouds = ds_cloud_search(job, NULL);
    ck_assert(ds_run_plan(&(struct search){job->runtime, &clouds, NULL}));
    return clouds;
}

static void check_pose(const struct attempt *attempt) {
    const struct ranking *r = attempt->finding.searched.ranking;
    struct pose truth = true_pose(attempt->job, r->problem);
    ck_assert_double_lt(ds_problem_gap(r->problem, &r->leader.pose, &truth), 0.005);
}

static int attempts_made(const struct cloud_search *clouds) {
    int count = 0;
    for (int i = 0; i < ATTEMPTS; i++)
        count += clouds->attempts[i].finding.searched.ranking != NULL;
    return count;
}

START_TEST(an_easy_scan_takes_one_coarse_vote) {
    struct cloud_search clouds = searched(job_of_kind("bracket", SLANT, 0.0003));
    ck_assert_int_eq(attempts_made(&clouds), 1);
    ck_assert_int_eq(clouds.attempts[FIRST_CLOUD].rank, 0);
    check_pose(ds_best_attempt(&clouds));
}
END_TEST

// The scan is of another part, so no vote is convincing.
START_TEST(more_effort_runs_finer_votes) {
    const int32_t efforts[] = {DSES_EFFORT_FAST, DSES_EFFORT_NORMAL, DSES_EFFORT_THOROUGH};
    struct shape other = shape_make("organic", 3, 40);
    dses_params params = default_params();
    params.effort = efforts[_i];
    struct job *job =
        job_of(scan_in_place(&other, SLANT, 0.0003), shape_make("bracket", 0, 40), &params);
    shape_free(&other);
    ck_assert_int_eq(searched(job).attempts[FIRST_CLOUD].rank, _i);
}
END_TEST

// A table of 160 by 140 mm, at the height `z`.
static struct shape with_table(struct shape scan, double z) {
    enum { SIDE = 60 };
    double points[SIDE * SIDE][3], identity[16];
    struct shape table = {.points = *points};
    for (int row = 0; row < SIDE; row++) {
        for (int column = 0; column < SIDE; column++) {
            double *p = points[table.count];
            p[0] = 0.16 * ((double)column / SIDE - 0.5);
            p[1] = 0.14 * ((double)row / SIDE - 0.5);
            p[2] = z + 0.0001 * random_normal(&rng);
            table.count += fabs(p[0]) > 0.05 || fabs(p[1]) > 0.032;
        }
    }
    pose_from_euler((double[3]){0}, (double[3]){0}, identity);
    shape_add(&scan, &table, identity);
    return scan;
}

static struct shape above(struct shape scan, double z) {
    size_t count = 0;
    for (size_t i = 0; i < scan.count; i++) {
        memmove(&scan.points[3 * count], &scan.points[3 * i], 3 * sizeof(double));
        count += scan.points[3 * i + 2] > z;
    }
    scan.count = count;
    return scan;
}

// The box reaches down to -20 mm. A plane through its middle is not a table that it lies on.
START_TEST(a_plane_is_set_aside_only_if_the_part_lies_on_it) {
    struct shape mesh = shape_make("boss_box", 0, 40);
    dses_params params = default_params();
    double z = _i ? -0.02 : 0;
    struct shape scan = above(scan_in_place(&mesh, (double[]){2.6, 0.3, 0.9}, 0.0001), z);
    struct cloud_search clouds = searched(job_of(with_table(scan, z), mesh, &params));
    check_pose(&clouds.attempts[ABOVE_TABLE]);
    ck_assert_int_eq(ds_best_attempt(&clouds) == &clouds.attempts[ABOVE_TABLE], _i);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, suppression_keeps_the_best_of_each_place);
    tcase_add_test(tests, poses_that_differ_by_a_symmetry_are_duplicates);
    tcase_add_test(tests, a_quota_leaves_room_for_a_weaker_instance);
    tcase_add_test(tests, each_round_of_halving_matches_only_the_survivors);
    tcase_add_loop_test(tests, the_loop_runs_the_stages_that_are_needed_until_one_fails, 0, 2);
    tcase_add_test(tests, an_easy_scan_takes_one_coarse_vote);
    tcase_add_loop_test(tests, more_effort_runs_finer_votes, 0, 3);
    tcase_add_loop_test(tests, a_plane_is_set_aside_only_if_the_part_lies_on_it, 0, 2);
}
