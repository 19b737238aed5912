// What must hold of any result, under seeded random parameters, extreme ones included.
// $DSES_TEST_SECONDS goes on with further seeds for that long, and $DSES_TEST_SEED is the first.
#include <stdlib.h>

#include "geometry/pose.h"
#include "support.h"

enum { POSES = 5, ROUNDS = 250 };

static double one_of(const double *values, int32_t count) {
    return values[pick(0, count - 1)];
}
#define ONE_OF(...) one_of((const double[]){__VA_ARGS__}, COUNT_OF(((const double[]){__VA_ARGS__})))

// Mostly about `usual`; otherwise 0, automatic, or extreme.
static double amount(double usual) {
    if (pick(0, 5))
        return usual * uniform(0.3, 2);
    return ONE_OF(0, NAN, INFINITY, 5e-324, 1e-310, 1.7e308, 1e39, pow(10, uniform(-30, 30)));
}

static void maybe(int32_t one_in, double *field, double usual) {
    *field = pick(1, one_in) == 1 ? amount(usual) : *field;
}

struct trial {
    struct pair pair;
    dses_params params;
    double eyes[2][3];
    double poses[POSES][16], losses[POSES];
};

static void choose_region(struct trial *t) {
    dses_params *p = &t->params;
    double error[16];
    pose_from_euler((double[]){uniform(-0.1, 0.1), 0, uniform(-0.1, 0.1)},
                    (double[]){0, pick(0, 15) ? 0.003 : amount(1), 0}, error);
    pose_multiply(error, t->pair.truth, p->initial);
    for (int axis = 0, far = pick(0, 2); axis < 3; axis++) {
        p->rotation_range[axis] = pick(0, 4) ? amount(0.15) : 0;
        p->translation_range[axis] = pick(0, 5) ? amount(0.01) : 0;
        p->pivot[axis] =
            far == 2 ? NAN : ONE_OF(-1, 1) * amount(far ? pow(10, uniform(-1, 4)) : 0.03);
    }
}

static void choose_params(struct trial *t) {
    dses_params *p = &t->params;
    *p = default_params();
    p->method = pick(0, 2) ? DSES_METHOD_CASCADE : pick(1, 2);
    p->effort = pick(0, 9) ? DSES_EFFORT_FAST : pick(0, 2);
    p->refine = pick(0, 3) > 0;
    p->timeout_ms = pick(0, 9) ? (p->method ? 40 : 300) : ONE_OF(0, 5e-324, 1);
    if (pick(0, 3))
        choose_region(t);
    p->loss = pick(0, 2) ? DSES_LOSS_AUTO : pick(1, 3);
    maybe(5, &p->norm, 1.5);
    maybe(4, &p->truncation, 0.01);
    maybe(2, &p->rotation_step, 0.15);
    maybe(2, &p->translation_step, 0.01);
    maybe(4, &p->keep, 0.5);
    maybe(6, &p->tolerance, 0.001);
    maybe(8, &p->offset, ONE_OF(-0.001, 0.001));
    for (int i = 0; i < 6; i++)
        t->eyes[i / 3][i % 3] = ONE_OF(-1, 1) * (pick(0, 2) ? uniform(0, 1) : amount(1));
    p->viewpoint = pick(0, 3) ? NULL : t->eyes[0];
    p->target_viewpoint = pick(0, 3) ? NULL : t->eyes[1];
    p->source_unit = pick(0, 7) ? DSES_UNIT_NONE : pick(1, 6);
    p->target_unit = p->source_unit && pick(0, 1) ? pick(1, 6) : p->source_unit;
}

static struct pose rigid_pose(const double matrix[16]) {
    struct pose pose = ds_pose_from_matrix(matrix);
    const struct vec *row = pose.rotation.row;
    for (int i = 0; i < 9; i++)
        ck_assert_double_eq_tol(vec_dot(row[i / 3], row[i % 3]), i / 3 == i % 3, 1e-9);
    ck_assert_double_gt(vec_dot(vec_cross(row[0], row[1]), row[2]), 0);
    ck_assert(isfinite(vec_length(pose.translation)));
    ck_assert(matrix[12] == 0 && matrix[13] == 0 && matrix[14] == 0 && matrix[15] == 1);
    return pose;
}

static bool is_within(struct vec values, const double range[3], double slack) {
    for (int axis = 0; axis < 3; axis++)
        if (fabs(values.v[axis]) > range[axis] + slack)
            return false;
    return true;
}

// The shift can only be checked about a pivot that the caller has given.
static void check_in_region(const dses_params *p, const struct pose *pose) {
    struct pose initial = ds_pose_from_matrix(p->initial), motion = pose_between(&initial, pose);
    struct vec angles = ds_rotation_to_euler(&motion.rotation), other, pivot;
    for (int axis = 0; axis < 3; axis++)
        other.v[axis] = (angles.v[axis] - copysign(PI, angles.v[axis])) * (axis == 1 ? -1 : 1);
    bool gimbal_lock = fabs(angles.v[1]) > PI / 2 - 1e-3;
    ck_assert(gimbal_lock || is_within(angles, p->rotation_range, 1e-9) ||
              is_within(other, p->rotation_range, 1e-9));
    memcpy(pivot.v, p->pivot, sizeof pivot.v);
    double sizes = 1 + dses_unit_ratio(p->source_unit, p->target_unit) + vec_length(pivot) +
                   vec_length(initial.translation) + vec_length(pose->translation);
    if (sizes < 1e12)
        ck_assert(is_within(vec_sub(pose_apply(&motion, pivot), pivot), p->translation_range,
                            1e-12 * sizes));
}

static double plain_distance(const struct shape *model, struct vec p, double norm) {
    double least = INFINITY;
    for (const double *q = model->points; q < model->points + 3 * model->count; q += 3) {
        double gaps[3] = {fabs(p.v[0] - q[0]), fabs(p.v[1] - q[1]), fabs(p.v[2] - q[2])};
        double largest = MAX(MAX(gaps[0], gaps[1]), gaps[2]), sum = 0;
        for (int axis = 0; axis < 3 && largest < least; axis++)
            sum += pow(gaps[axis] / largest, norm);
        least = largest < least ? MIN(least, largest * pow(sum, 1 / norm)) : least;
    }
    return least;
}

// On a cloud, for a source small enough that its sample is all of it. Rounding may put a point on
// either side of the truncation, so each figure is checked between two.
static void check_figures(const struct trial *t, const dses_result *r, const struct pose *pose) {
    const dses_params *p = &t->params;
    bool named = p->loss || !isnan(p->norm) || !isnan(p->truncation);
    int32_t kind = p->loss ? p->loss : named || p->method ? DSES_LOSS_SUM : DSES_LOSS_BIWEIGHT;
    double norm = !isnan(p->norm) ? p->norm : kind == DSES_LOSS_SUM ? 1 : 2;
    double ratio = dses_unit_ratio(p->source_unit, p->target_unit),
           count = (double)t->pair.scan.count;
    if (t->pair.model.triangles || r->stopped || norm < 0.2 || count > 1000 || ratio != 1 ||
        vec_length(pose->translation) > 100)
        return;
    double loss[2] = {0}, inliers[2] = {0}, squares[2] = {0};
    for (const double *at = t->pair.scan.points; at < t->pair.scan.points + 3 * t->pair.scan.count;
         at += 3) {
        double exact = plain_distance(&t->pair.model,
                                      pose_apply(pose, (struct vec){{at[0], at[1], at[2]}}), norm);
        for (int far = 0; far < 2; far++) {
            double d = MAX(exact + (far ? 1 : -1) * (1e-4 * exact + 3e-6), 0);
            double c = isinf(p->truncation) ? INFINITY : r->inlier_distance;
            loss[far] += kind == DSES_LOSS_SUM     ? MIN(d, c)
                         : kind == DSES_LOSS_COUNT ? d > c
                                                   : 1 - pow(1 - square(MIN(d / c, 1)), 3);
            inliers[far] += d <= r->inlier_distance;
            squares[far] += d <= r->inlier_distance ? d * d : 0;
        }
    }
    ck_assert_msg(r->loss >= loss[0] * (1 - 1e-5) - 1e-12 &&
                      r->loss <= loss[1] * (1 + 1e-5) + 1e-12,
                  "loss %g, not %g", r->loss, loss[0]);
    ck_assert_msg(r->inlier_fraction <= inliers[0] / count + 1e-9 &&
                      r->inlier_fraction >= inliers[1] / count - 1e-9,
                  "%g within %g, not %g", r->inlier_fraction, r->inlier_distance,
                  inliers[0] / count);
    if (inliers[0] == inliers[1])
        ck_assert_double_eq_tol(r->rmse, inliers[0] ? sqrt(squares[0] / inliers[0]) : 0,
                                1e-5 + 1e-3 * r->rmse);
}

static bool is_share(double value) {
    return value >= 0 && value <= 1;
}

static void check_verdict(const dses_result *r) {
    ck_assert(is_share(r->confidence) && is_share(r->inlier_fraction) && is_share(r->coverage) &&
              is_share(r->misfit_fraction));
    ck_assert(r->verdict != DSES_VERDICT_UNIQUE || r->confidence >= 0.9);
    ck_assert(!(r->symmetric || r->stopped) || r->verdict == DSES_VERDICT_AMBIGUOUS);
    ck_assert(isfinite(r->loss + r->rmse + r->noise + r->center[0] + r->center[1] + r->center[2]));
    ck_assert(r->reserved == 0 && r->reserved2 == 0 && r->engine == DSES_ENGINE_CPU &&
              r->elapsed_ms > 0);
    ck_assert(strnlen(r->explanation, sizeof r->explanation) < sizeof r->explanation &&
              *r->explanation);
}

// A locked axis is one of the target's only while the axes that act after it cannot turn it.
static void check_motions(const dses_params *p, const dses_result *r) {
    const double *turn = p->rotation_range, *shift = p->translation_range;
    bool still = turn[0] == 0 && turn[1] == 0 && turn[2] == 0, level = turn[0] == 0 && turn[1] == 0;
    bool locked[6] = {level,
                      level,
                      still,
                      still && shift[0] == 0,
                      still && shift[1] == 0,
                      level && shift[2] == 0};
    for (int a = 0; a < 6; a++) {
        ck_assert_double_ge(r->covariance[6 * a + a], 0);
        for (int b = 0; b < 6; b++) {
            double entry = r->covariance[6 * a + b];
            ck_assert(isfinite(entry) && entry == r->covariance[6 * b + a]);
            ck_assert_msg(!locked[a] || entry == 0, "covariance %d, %d is %g", a, b, entry);
        }
    }
    ck_assert(r->free_count >= 0 && r->free_count <= 6);
    for (const double *m = r->free_directions;
         m < r->free_directions + (size_t)6 * (size_t)r->free_count; m += 6) {
        double turning = hypot(hypot(m[0], m[1]), m[2]);
        ck_assert_double_eq_tol(turning ? turning : hypot(hypot(m[3], m[4]), m[5]), 1, 1e-9);
    }
}

static void check_poses(const struct trial *t, const dses_result *r) {
    ck_assert(r->pose_count >= 1 && r->pose_count <= r->pose_capacity);
    ck_assert(memcmp((const char *)t->poses, (const char *)r->transform, sizeof r->transform) ==
                  0 &&
              t->losses[0] == r->loss);
    for (int32_t i = 0; i < r->pose_count; i++) {
        struct pose pose = rigid_pose(t->poses[i]);
        check_in_region(&t->params, &pose);
        ck_assert(i < 2 || t->losses[i - 1] <= t->losses[i]);
        ck_assert(t->params.method || !t->params.loss || r->stopped ||
                  t->losses[0] <= t->losses[i] * (1 + 1e-5));
        for (int32_t j = 0; j < i && t->params.source_unit == t->params.target_unit; j++)
            ck_assert_double_gt(pose_displacement(&t->pair.model, t->poses[i], t->poses[j]), 1e-4);
    }
}

static void check_refusal(dses_status status) {
    static const char *const NAMES[] = {"initial", "_range",   "pivot",      "step",
                                        "keep",    "norm",     "truncation", "tolerance",
                                        "offset",  "viewpoint"};
    const char *message = dses_context_error(context);
    bool named = false;
    for (size_t i = 0; i < COUNT_OF(NAMES); i++)
        named |= strstr(message, NAMES[i]) != NULL;
    ck_assert_msg(named && (status == DSES_ERROR_ARGUMENT || status == DSES_ERROR_LIMIT), "%s",
                  message);
}

static void shuffle(struct shape *cloud) {
    for (size_t i = 1; i < cloud->count && !cloud->triangles; i++) {
        double *a = &cloud->points[3 * i], *b = &cloud->points[3 * (size_t)pick(0, (int32_t)i)],
               held[3];
        memcpy(held, a, sizeof held);
        memmove(a, b, sizeof held);
        memcpy(b, held, sizeof held);
    }
}

// From a prepared target, on other threads, and with the points in another order.
static void check_repeats(struct trial *t, const dses_result *first) {
    dses_target *prepared;
    dses_result again = *first;
    shuffle(&t->pair.scan);
    shuffle(&t->pair.model);
    ck_assert_int_eq(dses_context_set_threads(context, 2), DSES_OK);
    ck_assert_int_eq(dses_target_create(context, &t->pair.target, &prepared), DSES_OK);
    ck_assert_int_eq(dses_register_prepared(context, &t->pair.source, prepared, &t->params, &again),
                     DSES_OK);
    dses_target_destroy(prepared);
    if (first->stopped || again.stopped)
        return;
    // Of a source that was cropped, these are summed or sampled in the caller's order.
    again.loss = first->loss, again.rmse = first->rmse,
    again.inlier_fraction = first->inlier_fraction;
    again.misfit_fraction = first->misfit_fraction;
    ck_assert_msg(same_result(again, *first), "%s; then %s", first->explanation, again.explanation);
}

static void start_trial(struct trial *t, uint64_t seed) {
    rng = seed;
    *t = (struct trial){
        .pair = pair_make(pick(0, 5) ? pick(8, 30) : 64, pick(0, 2) ? (size_t)pick(40, 1500) : 0)};
    choose_params(t);
}

static void try_seed(uint64_t seed) {
    struct trial t;
    start_trial(&t, seed);
    dses_result result = fresh_result();
    result.poses = *t.poses;
    result.pose_losses = t.losses;
    result.pose_capacity = pick(0, 2) ? 1 : POSES;
    dses_result before = result;
    ck_assert_int_eq(dses_context_set_threads(context, 1), DSES_OK);
    dses_status status = dses_register(context, &t.pair.source, &t.pair.target, &t.params, &result);
    if (status == DSES_OK) {
        struct pose pose = rigid_pose(result.transform);
        check_poses(&t, &result);
        check_verdict(&result);
        check_motions(&t.params, &result);
        check_figures(&t, &result, &pose);
        check_repeats(&t, &result);
    } else {
        check_refusal(status);
        ck_assert(memcmp((const char *)&result, (const char *)&before, sizeof result) == 0 &&
                  t.poses[0][15] == 0);
    }
    pair_free(&t.pair);
}

START_TEST(any_parameters_give_a_sound_result_or_a_named_refusal) {
    try_seed((uint64_t)_i);
}
END_TEST

// Longer runs found these: the covariance of a reversed search, and a truncation that overflows.
static const uint64_t FOUND[] = {954, 1186};

START_TEST(seeds_that_once_failed_hold) {
    try_seed(FOUND[_i]);
}
END_TEST

// The deadline passes when the clock is read for the given time; 0 is never.
static dses_result result_if_late_at(struct trial *t, long read) {
    dses_result result = fresh_result();
    result.poses = *t->poses;
    result.pose_losses = t->losses;
    result.pose_capacity = POSES;
    t->params.timeout_ms = 1e6;
    clock_reads = 0;
    late_read = read;
    dses_status status =
        dses_register(context, &t->pair.source, &t->pair.target, &t->params, &result);
    late_read = 0;
    ck_assert_int_eq(status, DSES_OK);
    return result;
}

// Seeds that take milliseconds. The deadline falls at each of the last reads of the clock, where
// the report is written, and at fewer and fewer of the earlier ones.
static const uint64_t QUICK_SEEDS[] = {46, 954};

START_TEST(a_deadline_that_changes_the_result_is_reported) {
    struct trial t;
    start_trial(&t, QUICK_SEEDS[_i]);
    ck_assert_int_eq(dses_context_set_threads(context, 1), DSES_OK);
    dses_result whole = result_if_late_at(&t, 0);
    for (long reads = clock_reads, back = 0; back < reads - 1; back += 1 + back / 16) {
        dses_result result = result_if_late_at(&t, reads - back);
        ck_assert_msg(result.stopped || same_result(result, whole), "read %ld of %ld", reads - back,
                      reads);
    }
    pair_free(&t.pair);
}
END_TEST

static void check_instances(const dses_find_result *r, const dses_find_params *p) {
    ck_assert(r->count <= r->capacity && (!p->count || r->count <= (size_t)p->count));
    ck_assert(r->prepare_ms >= 0 && r->prepare_ms <= r->elapsed_ms);
    for (const dses_instance *copy = r->instances; copy < r->instances + r->count; copy++) {
        rigid_pose(copy->model_to_scene);
        ck_assert(is_share(copy->confidence) && is_share(copy->visible) && copy->model == 0);
        ck_assert(copy == r->instances || copy[-1].confidence >= copy->confidence);
    }
}

static void try_find(struct shot *shot) {
    dses_find_params p;
    dses_find_params_init(&p, sizeof p);
    dses_scene scene = shot->scene;
    for (int i = 0, boxed = pick(0, 1); boxed && i < 6; i++)
        p.box[i] = (i < 3 ? -1 : 1) * amount(0.7);
    maybe(3, &p.tolerance, 0.002);
    maybe(3, &p.timeout_ms, 10);
    maybe(4, &scene.depth_scale, 1);
    for (int i = 0; i < 4; i++)
        maybe(8, &scene.camera[i], scene.camera[i]);
    p.count = pick(0, 3);
    p.effort = DSES_EFFORT_FAST;
    p.source_unit = pick(0, 4) ? DSES_UNIT_NONE : pick(1, 6);
    p.target_unit = p.source_unit ? pick(1, 6) : DSES_UNIT_NONE;
    dses_find_result r;
    dses_find_result_init(&r, sizeof r, shot->instances, sizeof *shot->instances,
                          (size_t)pick(1, 4));
    const dses_target *model = shot->target;
    dses_status status = dses_find(context, &scene, &model, 1, &p, &r);
    ck_assert_msg(status == DSES_OK ||
                      (status == DSES_ERROR_ARGUMENT && *dses_context_error(context)),
                  "%s", dses_context_error(context));
    if (status == DSES_OK)
        check_instances(&r, &p);
}

START_TEST(any_find_parameters_give_sound_copies_or_a_refusal) {
    struct shot *shot = shot_make();
    for (int round = 0; round < ROUNDS / 5; round++)
        try_find(shot);
    shot_free(shot);
}
END_TEST

START_TEST(further_seeds_hold_too) {
    const char *first = getenv("DSES_TEST_SEED");
    struct shot *shot = shot_make();
    uint64_t seed = first ? strtoull(first, NULL, 10) : ROUNDS;
    for (double end = now_ms() + 1000.0 * _i; now_ms() < end; seed++) {
        printf("seed %llu\n", (unsigned long long)seed);
        fflush(stdout);
        try_seed(seed);
        try_find(shot);
    }
    shot_free(shot);
}
END_TEST

void add_tests(TCase *tests) {
    const char *text = getenv("DSES_TEST_SECONDS");
    int seconds = text ? (int)strtol(text, NULL, 10) : 0;
    if (seconds) {
        tcase_add_loop_test(tests, further_seeds_hold_too, seconds, seconds + 1);
        return;
    }
    tcase_add_loop_test(tests, any_parameters_give_a_sound_result_or_a_named_refusal, 0, ROUNDS);
    tcase_add_loop_test(tests, seeds_that_once_failed_hold, 0, COUNT_OF(FOUND));
    tcase_add_loop_test(tests, a_deadline_that_changes_the_result_is_reported, 0,
                        COUNT_OF(QUICK_SEEDS));
    tcase_add_test(tests, any_find_parameters_give_sound_copies_or_a_refusal);
}
