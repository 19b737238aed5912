// How the library treats a GPU that is missing, faulty or failing, through the PTX runner.
#include <cuda_runtime_api.h>
#include <limits.h>

#include "engine/voting.h"
#include "ptx/controls.h"
#include "vote_inputs.h"

static struct pair small_pair(dses_params *params, int32_t method) {
    struct pair pair = pair_make(8, 60);
    *params = nearby_params(&pair, method);
    params->effort = DSES_EFFORT_FAST;
    params->rotation_range[0] = params->rotation_range[1] = 0;
    params->translation_range[0] = 0;
    return pair;
}

// An estimate far above any threshold makes `auto` start the GPU.
static int32_t engine_for_large_work(dses_context *on) {
    ds_watch_start(&on->watch, NAN, NULL, NULL);
    return ds_choice_engine(&on->engines, &on->runtime, 1e6)->ops->id;
}

// One of the three methods, or `find`, kept as small as still reaches the GPU.
struct call {
    struct pair pair;
    dses_params params;
    struct shot *shot;
};

enum { FIND = DSES_METHOD_BRUTE + 1 };

static struct call call_make(int32_t kind) {
    struct call call = {.shot = kind == FIND ? shot_make() : NULL};
    call.pair = small_pair(&call.params, kind);
    return call;
}

static void call_free(struct call *call) {
    pair_free(&call->pair);
    if (call->shot)
        shot_free(call->shot);
}

// A call that fails leaves its result alone.
static dses_status run_call(dses_context *on, struct call *call) {
    if (!call->shot) {
        dses_result result = fresh_result();
        dses_status status =
            dses_register(on, &call->pair.source, &call->pair.target, &call->params, &result);
        ck_assert(same_result(result, fresh_result()) == (status != DSES_OK));
        return status;
    }
    dses_find_result found;
    dses_find_result_init(&found, sizeof found, call->shot->instances, sizeof(dses_instance), 1);
    dses_status status = dses_find(on, &call->shot->scene,
                                   (const dses_target *[]){call->shot->target}, 1, NULL, &found);
    ck_assert_int_eq(found.count, status == DSES_OK);
    return status;
}

// Returns whether the call that fails was reached.
static bool survives_failure(struct call *call, long failing, bool stays_failed) {
    long before = ptx.live_objects;
    ptx.calls = 0;
    ptx.failing_call = failing;
    ptx.stays_failed = stays_failed;
    dses_context *own;
    dses_context_create(&own);
    dses_status status = dses_context_set_engine(own, DSES_ENGINE_CUDA, 1);
    status = status ? status : run_call(own, call);
    bool reached = ptx.calls >= failing;
    ck_assert_msg(status == (reached ? DSES_ERROR_ENGINE : DSES_OK), "%s was ignored", ptx.failed);
    ck_assert(!reached || strstr(dses_context_error(own), "engine cuda: "));
    ptx.failing_call = reached ? failing : 0;
    ck_assert_int_eq(dses_context_set_engine(own, DSES_ENGINE_CPU, 0), DSES_OK);
    ck_assert_int_eq(run_call(own, call), DSES_OK);
    dses_context_destroy(own);
    ck_assert_int_eq(ptx_current_device(), -1);
    ck_assert(stays_failed || ptx.live_objects == before); // a dead context can free nothing
    ptx.failing_call = ptx.live_objects = 0;
    ptx.stays_failed = false;
    return reached;
}

// CUB asks about a device once, and keeps even an error; so one call goes before.
START_TEST(a_failure_at_any_call_is_an_error_and_leaks_nothing) {
    struct call call = call_make(_i);
    ck_assert(!survives_failure(&call, LONG_MAX, false));
    // Later shells of `find` only repeat the first one's calls.
    long failing = 1, last = _i == FIND ? 75 : LONG_MAX;
    while (failing <= last && survives_failure(&call, failing, false))
        failing++;
    ck_assert_int_gt(failing, 50);
    call_free(&call);
}
END_TEST

START_TEST(a_gpu_that_stays_dead_leaves_the_cpu_working) {
    struct call call = call_make(DSES_METHOD_BRUTE);
    for (long failing = 1; survives_failure(&call, failing, true); failing++) {
    }
    call_free(&call);
}
END_TEST

START_TEST(auto_says_why_it_cannot_use_a_gpu) {
    static const char *const REASONS[] = {"no CUDA-capable device", "no PTX that old",
                                          "update the driver", "miscounted a trial vote"};
    struct ptx_machine healthy = ptx;
    ptx.devices *= _i != 0;
    ptx.capability = _i == 1 ? 61 : ptx.capability;
    ptx.old_driver = _i == 2;
    ptx.corrupt_downloads = _i == 3;
    ck_assert_str_eq(dses_context_fallback(context), "");
    ck_assert_int_eq(engine_for_large_work(context), DSES_ENGINE_CPU);
    ck_assert_int_eq(ptx.live_objects, 0);
    ptx = healthy;
    ck_assert_int_eq(engine_for_large_work(context), DSES_ENGINE_CPU);
    ck_assert_str_eq(dses_context_error(context), "");
    ck_assert_ptr_nonnull(strstr(dses_context_fallback(context), REASONS[_i]));
    ck_assert_int_eq(dses_context_set_engine(context, DSES_ENGINE_AUTO, 1), DSES_OK);
    ck_assert_str_eq(dses_context_fallback(context), "");
    ck_assert_int_eq(engine_for_large_work(context), DSES_ENGINE_CUDA);
}
END_TEST

START_TEST(auto_leaves_small_work_on_the_cpu) {
    struct pair pair = pair_make(30, 1000);
    ptx.calls = 0;
    ck_assert_int_eq(must_register(context, &pair, NULL).engine, DSES_ENGINE_CPU);
    ck_assert_int_eq(ptx.calls, 0);
    ck_assert_int_eq(engine_for_large_work(context), DSES_ENGINE_CUDA);
    pair_free(&pair);
}
END_TEST

START_TEST(auto_rejects_a_gpu_that_fails_its_trial) {
    ptx.calls = 0;
    ptx.failing_call = 1 + 23L * _i;
    ck_assert_int_eq(engine_for_large_work(context), DSES_ENGINE_CPU);
    ck_assert_int_eq(context->failure.status, DSES_OK);
    ck_assert_str_ne(dses_context_fallback(context), "");
    ck_assert_int_eq(ptx.live_objects, 0);
    ptx.failing_call = 0;
}
END_TEST

START_TEST(auto_falls_back_when_a_later_call_fails) {
    struct pair pair = pair_make(30, 1000);
    dses_params params = nearby_params(&pair, DSES_METHOD_GRID);
    params.rotation_step = 0.03;
    dses_context_set_threads(context, 1);
    dses_result expected = must_register(context, &pair, &params);
    ck_assert_int_eq(engine_for_large_work(context), DSES_ENGINE_CUDA);
    ptx.calls = 0;
    ptx.failing_call = 1 + 4L * _i;
    dses_result actual = must_register(context, &pair, &params);
    ck_assert_int_ge(ptx.calls, ptx.failing_call);
    ck_assert_int_eq(actual.engine, DSES_ENGINE_CPU);
    ck_assert(same_result(actual, expected));
    ck_assert_ptr_nonnull(strstr(dses_context_fallback(context), "injected failure"));
    ck_assert_int_eq(ptx.live_objects, 0);
    ptx.failing_call = 0;
    pair_free(&pair);
}
END_TEST

// First with no context current, as in a program that does not use CUDA itself.
START_TEST(the_callers_device_is_kept_and_buffers_are_reused) {
    dses_params params;
    struct pair pair = small_pair(&params, DSES_METHOD_GRID);
    ptx.contexts = 0;
    ck_assert(!_i || cudaSetDevice(0) == cudaSuccess);
    ck_assert_int_eq(dses_context_set_engine(context, DSES_ENGINE_CUDA, 2), DSES_ERROR_ENGINE);
    ck_assert_ptr_nonnull(strstr(dses_context_error(context), "no device 2"));
    ck_assert_int_eq(dses_context_set_engine(context, DSES_ENGINE_CUDA, 1), DSES_OK);
    must_register(context, &pair, &params);
    long warm = ptx.allocations;
    ck_assert_int_eq(must_register(context, &pair, &params).engine, DSES_ENGINE_CUDA);
    ck_assert_int_eq(ptx.allocations, warm);
    ck_assert_int_eq(dses_context_set_engine(context, DSES_ENGINE_CPU, 0), DSES_OK);
    ck_assert_int_eq(ptx_current_device(), _i ? 0 : -1);
    ck_assert_uint_eq(ptx.contexts, _i ? 3 : 2);
    pair_free(&pair);
}
END_TEST

START_TEST(a_stop_leaves_no_vote_or_loss_half_made) {
    struct vote_input input = {
        ds_rotations_uniform(5, &context->scratch),
        random_points(40, -1, 1, false),
        40,
        5,
        BY_PAIRS,
        .pairs = {random_points(40, 0, 4, false), 40, {4, 4, 4}, {DSES_LOSS_SUM, 2, 1}}};
    dses_context_set_engine(context, DSES_ENGINE_CUDA, 0);
    struct engine *engine = ds_choice_engine(&context->engines, &context->runtime, 0);
    struct voting voting = {.engine = engine, .input = &input};
    struct peak last;
    ck_assert(ds_voting_run(&voting));
    dses_cancel(context);
    ptx_reset_counts();
    ck_assert(engine->ops->rescore(engine, 0, 5, INFINITY) &&
              engine->ops->fetch(engine, 4, 1, &last));
    ck_assert(isinf(last.loss));
    voting.next_rotation = 0;
    ck_assert(engine->ops->load(engine, NULL, 0) && ds_voting_step(&voting));
    ck_assert_uint_eq(voting.top_k.size, 0);
    ck_assert_int_eq(
        ptx_count("pairs_kernel", "").launches + ptx_count("rescore_kernel", "").launches, 0);
}
END_TEST

START_TEST(a_deadline_ends_a_hopeless_vote_between_launches) {
    dses_params params;
    struct pair pair = small_pair(&params, DSES_METHOD_GRID);
    params.rotation_step = 1e-6;
    params.timeout_ms = 20;
    dses_context_set_engine(context, DSES_ENGINE_CUDA, 0);
    ck_assert_int_eq(must_register(context, &pair, &params).stopped, DSES_STOP_DEADLINE);
    pair_free(&pair);
}
END_TEST

START_TEST(a_reserved_context_keeps_auto_on_the_cpu) {
    ck_assert_int_eq(dses_context_reserve(context, (size_t)32 << 20), DSES_OK);
    ck_assert_int_eq(engine_for_large_work(context), DSES_ENGINE_CPU);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_reserved_context_keeps_auto_on_the_cpu);
    tcase_add_loop_test(tests, a_failure_at_any_call_is_an_error_and_leaks_nothing,
                        DSES_METHOD_CASCADE, FIND + 1);
    tcase_add_test(tests, a_gpu_that_stays_dead_leaves_the_cpu_working);
    tcase_add_loop_test(tests, auto_says_why_it_cannot_use_a_gpu, 0, 4);
    tcase_add_test(tests, auto_leaves_small_work_on_the_cpu);
    tcase_add_loop_test(tests, auto_rejects_a_gpu_that_fails_its_trial, 0, 8);
    tcase_add_loop_test(tests, auto_falls_back_when_a_later_call_fails, 0, 5);
    tcase_add_test(tests, a_deadline_ends_a_hopeless_vote_between_launches);
    tcase_add_test(tests, a_stop_leaves_no_vote_or_loss_half_made);
    tcase_add_loop_test(tests, the_callers_device_is_kept_and_buffers_are_reused, 0, 2);
}
