// The pool, and what dses.h promises about threads. CI also runs this under ThreadSanitizer.
#include <pthread.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "geometry/sample.h"
#include "parts.h"

enum { USERS = 3, MAX_TASKS = 200 };

static void count_task(void *counts, size_t task, unsigned worker) {
    ((unsigned *)counts)[task] += worker < context->pool.threads;
}

START_TEST(the_pool_runs_every_task_once) {
    dses_context_set_threads(context, 2 + 3 * _i);
    for (int round = 0; round < 300; round++) {
        unsigned counts[MAX_TASKS] = {0};
        size_t count = (size_t)pick(0, MAX_TASKS), right = 0;
        ds_pool_run(&context->pool, count, count_task, counts);
        for (size_t i = 0; i < MAX_TASKS; i++)
            right += counts[i] == (i < count);
        ck_assert_int_eq(right, MAX_TASKS);
        if (round % 100 == 0)
            usleep(3000); // long enough for the helpers to fall asleep
    }
}
END_TEST

static void count_span(void *counts, size_t first, size_t end) {
    for (; first < end; first++)
        ((unsigned *)counts)[first]++;
}

static void count_row(void *rows, size_t row, unsigned worker) {
    (void)worker;
    ds_pool_for(&context->pool, row, 1 + row % 7, count_span, ((unsigned(*)[MAX_TASKS])rows)[row]);
}

START_TEST(a_task_may_run_a_loop_of_its_own) {
    static unsigned rows[MAX_TASKS][MAX_TASKS];
    memset(rows, 0, sizeof rows);
    dses_context_set_threads(context, 3);
    ds_pool_run(&context->pool, MAX_TASKS, count_row, rows);
    size_t wrong = 0;
    for (size_t row = 0; row < MAX_TASKS; row++)
        for (size_t i = 0; i < MAX_TASKS; i++)
            wrong += rows[row][i] != (i < row);
    ck_assert_int_eq(wrong, 0);
}
END_TEST

START_TEST(any_number_of_threads_gives_the_same_bytes) {
    struct pair pair = pair_make(_i ? 20 : 60, _i ? 500 : 5000);
    dses_params params = _i ? nearby_params(&pair, _i) : default_params();
    dses_result first = must_register(context, &pair, &params);
    static const int32_t THREADS[] = {1, 2, 8, 2, 8, 1};
    for (size_t run = 0; run < COUNT_OF(THREADS); run++) {
        dses_context_set_threads(context, THREADS[run]);
        ck_assert(same_result(must_register(context, &pair, &params), first));
    }
    pair_free(&pair);
}
END_TEST

// Large enough for each thread to hash a stretch of its own, with repeats among the stretches.
START_TEST(threads_inspect_and_merge_alike) {
    struct inspected *part = inspected_make();
    struct merged_views *views = views_make();
    double poses[2][2][16];
    for (int i = 0; i < 2; i++) {
        ck_assert_int_eq(dses_context_set_threads(context, 1 + 2 * i), DSES_OK);
        ck_assert(inspected_run(context, part) == DSES_OK &&
                  views_merge(context, views) == DSES_OK);
        memcpy(poses[i][0], part->result.transform, sizeof **poses);
        memcpy(poses[i][1], views->merged[2].scan_to_world, sizeof **poses);
    }
    ck_assert(!memcmp((const char *)poses[0], (const char *)poses[1], sizeof *poses));
    inspected_free(part);
    views_free(views);
}
END_TEST

START_TEST(threads_measure_a_large_cloud_alike) {
    enum { COUNT = 50000, DISTINCT_POINTS = 20011 };
    static float points[COUNT][3];
    for (size_t i = 0; i < COUNT; i++)
        for (int axis = 0; axis < 3; axis++)
            points[i][axis] =
                i < DISTINCT_POINTS ? (float)uniform(-1, 1) : points[i - DISTINCT_POINTS][axis];
    dses_cloud cloud = {.points = points, .stride = sizeof *points, .scalar = DSES_FLOAT32};
    struct ball balls[2];
    for (int i = 0; i < 2; i++) {
        cloud.count = i ? COUNT : DISTINCT_POINTS;
        dses_context_set_threads(context, i ? _i : 1);
        ck_assert_int_eq(ds_cloud_measure(&cloud, &context->scratch, &context->pool, &balls[i]), 3);
    }
    ck_assert_mem_eq(&balls[0], &balls[1], sizeof *balls);
}
END_TEST

struct user {
    const struct pair *pair;
    const dses_target *target;
    dses_result result;
};

static void *use_shared_target(void *argument) {
    struct user *user = argument;
    dses_context *own = NULL;
    dses_context_create(&own);
    dses_register_prepared(own, &user->pair->source, user->target, NULL, &user->result);
    dses_context_destroy(own);
    return NULL;
}

START_TEST(threads_may_share_a_cold_target) {
    struct pair pair = pair_make(40, _i ? 0 : 4000);
    dses_target *target;
    ck_assert_int_eq(dses_target_create(context, &pair.target, &target), DSES_OK);
    struct user users[USERS];
    pthread_t threads[USERS];
    for (size_t i = 0; i < USERS; i++) {
        users[i] = (struct user){&pair, target, fresh_result()};
        pthread_create(&threads[i], NULL, use_shared_target, &users[i]);
    }
    for (size_t i = 0; i < USERS; i++)
        pthread_join(threads[i], NULL);
    for (size_t i = 0; i < USERS; i++)
        ck_assert(same_result(users[i].result, must_register(context, &pair, NULL)));
    dses_target_destroy(target);
    pair_free(&pair);
}
END_TEST

struct watcher {
    pthread_t caller;
    double fraction;
    int reports;
    bool orderly, from_thread;
};

static void *cancel_now(void *argument) {
    dses_cancel(argument);
    return NULL;
}

static int32_t cancel_at_third_report(void *argument, double fraction) {
    struct watcher *w = argument;
    w->orderly &=
        pthread_equal(pthread_self(), w->caller) && fraction >= w->fraction && fraction <= 1;
    w->fraction = fraction;
    pthread_t other;
    if (++w->reports == 3 && w->from_thread &&
        pthread_create(&other, NULL, cancel_now, context) == 0)
        pthread_join(other, NULL);
    return w->reports == 3 && !w->from_thread;
}

START_TEST(a_cancel_returns_the_best_so_far_and_does_not_outlive_the_call) {
    struct pair pair = pair_make(20, 500);
    struct watcher watcher = {pthread_self(), 0, 0, true, _i % 2};
    dses_params params =
        endless_params(&pair, DSES_METHOD_GRID + _i / 2, cancel_at_third_report, &watcher);
    dses_result result = must_register(context, &pair, &params);
    ck_assert(watcher.orderly && watcher.reports == 3);
    ck_assert(result.stopped == DSES_STOP_CANCELLED && result.verdict == DSES_VERDICT_AMBIGUOUS);
    ck_assert_double_lt(pose_angle(result.transform, pair.truth), 6);
    dses_cancel(context);
    ck_assert_int_eq(must_register(context, &pair, NULL).stopped, DSES_STOP_FINISHED);
    pair_free(&pair);
}
END_TEST

static void *find_in_own_context(void *shot) {
    dses_context *own = NULL;
    dses_context_create(&own);
    dses_context_set_threads(own, 2);
    shot_find(own, shot, NULL);
    dses_context_destroy(own);
    return NULL;
}

START_TEST(threads_may_draw_one_targets_views_together) {
    struct shot *shot = shot_make(),
                *twin = memcpy(allocate_or_abort(1, sizeof *twin), shot, sizeof *twin);
    pthread_t thread;
    pthread_create(&thread, NULL, find_in_own_context, twin);
    find_in_own_context(shot);
    pthread_join(thread, NULL);
    ck_assert(shot->instances[1].confidence > 0.9);
    ck_assert_mem_eq(twin->instances, shot->instances, sizeof shot->instances);
    free(twin);
    shot_free(shot);
}
END_TEST

START_TEST(a_context_works_after_fork) {
    struct pair pair = pair_make(30, 2000);
    dses_context_set_threads(context, 3);
    dses_result before = must_register(context, &pair, NULL), after = fresh_result();
    pid_t child = fork();
    if (child == 0) {
        dses_register(context, &pair.source, &pair.target, NULL, &after);
        dses_context_destroy(context);
        _exit(same_result(before, after) ? 0 : 1);
    }
    int status = -1;
    waitpid(child, &status, 0);
    ck_assert_int_eq(status, 0);
    pair_free(&pair);
}
END_TEST

static int32_t jump_out(void *to, double fraction) {
    (void)fraction;
    longjmp(*(jmp_buf *)to, 1);
}

__attribute__((noinline)) static void overwrite_stack(void) {
    volatile char bytes[DSES_STACK_BYTES];
    for (size_t i = 0; i < sizeof bytes; i++)
        bytes[i] = 0x55;
}

static void leave_by_a_jump(dses_context *on, const struct pair *pair, const dses_target *target,
                            int32_t method) {
    jmp_buf escape;
    dses_params params = endless_params(pair, method, jump_out, &escape);
    dses_result result = fresh_result();
    if (!setjmp(escape)) {
        dses_register_prepared(on, &pair->source, target, &params, &result);
        ck_abort_msg("the callback was never called");
    }
    ck_assert(same_result(result, fresh_result()));
    overwrite_stack();
    usleep(5000);
}

START_TEST(a_jump_out_of_the_callback_leaves_the_context_and_the_target_usable) {
    struct pair pair = pair_make(30, 500);
    dses_context *own;
    dses_target *target;
    dses_result expected = must_register(context, &pair, NULL), result = fresh_result();
    ck_assert(!dses_context_create(&own) && !dses_context_set_threads(own, 1 + _i / 2 * 3));
    ck_assert_int_eq(dses_target_create(own, &pair.target, &target), DSES_OK);
    leave_by_a_jump(own, &pair, target, DSES_METHOD_GRID + _i % 2);
    ck_assert_int_eq(dses_register_prepared(own, &pair.source, target, NULL, &result), DSES_OK);
    ck_assert(same_result(result, expected));
    leave_by_a_jump(own, &pair, target, DSES_METHOD_GRID + _i % 2);
    dses_context_destroy(own);
    dses_target_destroy(target);
    pair_free(&pair);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, threads_inspect_and_merge_alike);
    tcase_add_loop_test(tests, a_jump_out_of_the_callback_leaves_the_context_and_the_target_usable,
                        0, 4);
    tcase_add_loop_test(tests, the_pool_runs_every_task_once, 0, 3);
    tcase_add_test(tests, a_task_may_run_a_loop_of_its_own);
    tcase_add_loop_test(tests, any_number_of_threads_gives_the_same_bytes, DSES_METHOD_CASCADE,
                        DSES_METHOD_BRUTE + 1);
    tcase_add_loop_test(tests, threads_measure_a_large_cloud_alike, 2, 6);
    tcase_add_loop_test(tests, threads_may_share_a_cold_target, 0, 2);
    tcase_add_test(tests, threads_may_draw_one_targets_views_together);
    tcase_add_loop_test(tests, a_cancel_returns_the_best_so_far_and_does_not_outlive_the_call, 0,
                        4);
#ifdef __SANITIZE_THREAD__
    (void)a_context_works_after_fork;
    puts("SKIPPED: the fork test, as ThreadSanitizer cannot start threads after a fork");
#else
    tcase_add_test(tests, a_context_works_after_fork);
#endif
}
