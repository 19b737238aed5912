// How the library treats a GPU that is missing, faulty or failing, on the emulator.
#include "emulator/controls.h"
#include "support.h"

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

START_TEST(a_failure_at_any_call_is_an_error_and_leaks_nothing) {
    dses_params params;
    struct pair pair = small_pair(&params, _i);
    for (long failing = 1;; failing++) {
        emulator_controls.calls = emulator_controls.current_device = 0;
        emulator_controls.failing_call = failing;
        dses_context *own;
        dses_context_create(&own);
        dses_result result = fresh_result();
        dses_status status = dses_context_set_engine(own, DSES_ENGINE_CUDA, 1);
        status = status ? status : dses_register(own, &pair.source, &pair.target, &params, &result);
        bool reached = emulator_controls.calls >= failing;
        ck_assert_int_eq(status, reached ? DSES_ERROR_ENGINE : DSES_OK);
        ck_assert(!reached || (strstr(dses_context_error(own), "injected failure") &&
                               same_result(result, fresh_result())));
        emulator_controls.failing_call = 0;
        dses_context_destroy(own);
        ck_assert_int_eq(emulator_controls.live_objects, 0);
        if (!reached)
            break;
    }
    ck_assert_int_gt(emulator_controls.calls, 50);
    pair_free(&pair);
}
END_TEST

START_TEST(auto_leaves_small_work_on_the_cpu) {
    struct pair pair = pair_make(30, 1000);
    emulator_controls.calls = 0;
    ck_assert_int_eq(must_register(context, &pair, NULL).engine, DSES_ENGINE_CPU);
    ck_assert_int_eq(emulator_controls.calls, 0);
    ck_assert_int_eq(engine_for_large_work(context), DSES_ENGINE_CUDA);
    pair_free(&pair);
}
END_TEST

START_TEST(auto_rejects_a_gpu_that_fails_or_miscounts_its_trial) {
    emulator_controls.corrupt_downloads = _i == 0;
    emulator_controls.calls = 0;
    emulator_controls.failing_call = 7L * _i;
    ck_assert_int_eq(engine_for_large_work(context), DSES_ENGINE_CPU);
    ck_assert_int_eq(context->failure.status, DSES_OK);
    ck_assert_int_eq(emulator_controls.live_objects, 0);
    emulator_controls.corrupt_downloads = 0;
    emulator_controls.failing_call = 0;
}
END_TEST

START_TEST(auto_falls_back_when_a_later_call_fails) {
    struct pair pair = pair_make(30, 1000);
    dses_params params = nearby_params(&pair, DSES_METHOD_GRID);
    params.rotation_step = 0.03;
    dses_context_set_threads(context, 1);
    dses_result expected = must_register(context, &pair, &params);
    ck_assert_int_eq(engine_for_large_work(context), DSES_ENGINE_CUDA);
    emulator_controls.calls = 0;
    emulator_controls.failing_call = 1 + 6L * _i;
    dses_result actual = must_register(context, &pair, &params);
    ck_assert_int_ge(emulator_controls.calls, emulator_controls.failing_call);
    ck_assert_int_eq(actual.engine, DSES_ENGINE_CPU);
    ck_assert(same_result(actual, expected));
    ck_assert_int_eq(emulator_controls.live_objects, 0);
    emulator_controls.failing_call = 0;
    pair_free(&pair);
}
END_TEST

START_TEST(the_callers_device_is_kept_and_buffers_are_reused) {
    dses_params params;
    struct pair pair = small_pair(&params, DSES_METHOD_GRID);
    emulator_controls.current_device = 0;
    ck_assert_int_eq(dses_context_set_engine(context, DSES_ENGINE_CUDA, 2), DSES_ERROR_ENGINE);
    ck_assert_ptr_nonnull(strstr(dses_context_error(context), "no device 2"));
    ck_assert_int_eq(dses_context_set_engine(context, DSES_ENGINE_CUDA, 1), DSES_OK);
    must_register(context, &pair, &params);
    long warm = emulator_controls.allocations;
    ck_assert_int_eq(must_register(context, &pair, &params).engine, DSES_ENGINE_CUDA);
    ck_assert_int_eq(emulator_controls.allocations, warm);
    ck_assert_int_eq(emulator_controls.current_device, 0);
    pair_free(&pair);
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
                        DSES_METHOD_CASCADE, DSES_METHOD_BRUTE + 1);
    tcase_add_test(tests, auto_leaves_small_work_on_the_cpu);
    tcase_add_loop_test(tests, auto_rejects_a_gpu_that_fails_or_miscounts_its_trial, 0, 10);
    tcase_add_loop_test(tests, auto_falls_back_when_a_later_call_fails, 0, 5);
    tcase_add_test(tests, the_callers_device_is_kept_and_buffers_are_reused);
    tcase_add_test(tests, a_deadline_ends_a_hopeless_vote_between_launches);
}
