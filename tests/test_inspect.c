// The contract of dses_inspect(). tests/python/test_inspect.py has its verdicts and its exactness.
#include "model/queries.h"
#include "parts.h"

START_TEST(a_bump_is_a_defect_and_the_table_is_left_out) {
    struct inspected *own = inspected_make();
    ck_assert_int_eq(inspected_run(context, own), DSES_OK);
    ck_assert_msg(!own->result.passed && own->result.count > 0 && own->result.is_signed, "%s",
                  own->result.explanation);
    ck_assert_int_gt(own->labels[0], 0);
    for (size_t i = PART_POINTS; i < INSPECTED_POINTS; i++)
        ck_assert(own->labels[i] == DSES_LABEL_LEFT_OUT && own->deviations[i] > 0);
    dses_inspection_init(&own->result, sizeof own->result, NULL, 0, 0);
    ck_assert_int_eq(inspected_run(context, own), DSES_OK);
    ck_assert(own->result.count == 0 && own->result.defect_count > 0);
    inspected_free(own);
}
END_TEST

static void check_refused(dses_status status, const char *words) {
    ck_assert_int_eq(status, DSES_ERROR_ARGUMENT);
    ck_assert_msg(strstr(dses_context_error(context), words), "%s", dses_context_error(context));
}

START_TEST(bad_arguments_are_named_and_leave_the_result_alone) {
    struct inspected *own = inspected_make();
    dses_inspection before = own->result;
    ck_assert_int_eq(inspected_run(NULL, own), DSES_ERROR_ARGUMENT);
    check_refused(dses_inspect(context, NULL, own->target, &own->params, &own->result),
                  "scan is NULL");
    check_refused(dses_inspect(context, &own->scan, NULL, &own->params, &own->result),
                  "model is NULL");
    check_refused(dses_inspect(context, &own->scan, own->target, NULL, &own->result),
                  "params is NULL");
    check_refused(dses_inspect(context, &own->scan, own->target, &own->params, NULL),
                  "result is NULL");
    own->params.datum_count = 1;
    check_refused(inspected_run(context, own), "datums is NULL");
    own->params.datums = (const double[]){90, 90, 90, 99, 99, 99};
    check_refused(inspected_run(context, own), "datum 1 holds no");
    ck_assert(!memcmp((const char *)&before, (const char *)&own->result, sizeof before) &&
              !own->deviations[0]);
    own->result.defect_size = 3;
    check_refused(inspected_run(context, own), "sizeof(dses_defect)");
    inspected_free(own);
}
END_TEST

// Three points; a line; and points at the ends of a double's range.
START_TEST(a_senseless_scan_never_passes_for_a_whole_part) {
    struct inspected *own = inspected_make();
    own->scan.count = _i ? 400 : 3;
    for (size_t i = 0; _i == 1 && i < own->scan.count; i++)
        memcpy(own->points[i], (double[]){0.001 * (double)i, 0, 0}, sizeof *own->points);
    for (size_t i = 0; _i == 2 && i < 30; i++)
        own->points[i][i % 3] = (const double[]){1e300, -1e30, INFINITY, NAN, 1e12}[i % 5];
    ck_assert_int_eq(inspected_run(context, own), DSES_OK);
    ck_assert(isfinite(own->result.transform[3]) && own->result.unscanned >= 0 &&
              own->result.unscanned <= 1);
    ck_assert(_i != 1 || !own->result.passed || own->result.unscanned > 0.9);
    inspected_free(own);
}
END_TEST

START_TEST(a_deadline_at_any_time_fails_the_part) {
    struct inspected *own = inspected_make();
    own->params.low *= 20;
    own->params.high *= 20;
    own->search.timeout_ms = 1e6;
    ck_assert_int_eq(dses_context_set_threads(context, 1), DSES_OK);
    clock_reads = 0;
    ck_assert_int_eq(inspected_run(context, own), DSES_OK);
    ck_assert_msg(own->result.passed, "%s", own->result.explanation);
    for (long reads = clock_reads, back = 2; back < reads - 1; back *= 3) {
        clock_reads = 0;
        late_read = reads - back;
        ck_assert_int_eq(inspected_run(context, own), DSES_OK);
        ck_assert(own->result.passed == !own->result.stopped && isfinite(own->deviations[0]));
    }
    ck_assert_int_eq(own->result.stopped, DSES_STOP_DEADLINE);
    inspected_free(own);
}
END_TEST

START_TEST(too_little_memory_is_refused_and_enough_gives_the_same_bits) {
    struct inspected *own = inspected_make();
    ck_assert_int_eq(inspected_run(context, own), DSES_OK);
    dses_inspection first = own->result;
    size_t peak = dses_context_peak(context);
    ck_assert_int_eq(dses_context_reserve(context, peak / 16), DSES_OK);
    ck_assert_int_eq(inspected_run(context, own), DSES_ERROR_MEMORY);
    ck_assert_int_eq(dses_context_reserve(context, peak), DSES_OK);
    ck_assert_int_eq(inspected_run(context, own), DSES_OK);
    first.elapsed_ms = own->result.elapsed_ms;
    ck_assert(!memcmp((const char *)&first, (const char *)&own->result, sizeof first));
    inspected_free(own);
}
END_TEST

// The density rises a thousand times towards one corner.
START_TEST(the_nearest_few_are_those_of_a_plain_search) {
    enum { COUNT = 3000 };
    static struct point points[COUNT];
    for (size_t i = 0; i < COUNT; i++)
        points[i] = (struct point){{(float)pow(uniform(0, 1), 3), (float)pow(uniform(0, 1), 3), 0}};
    struct tree tree = ds_tree_build(points, COUNT, KEEP_REPEATS, &context->scratch,
                                     &context->scratch, &context->pool);
    float radius = 0.01f;
    for (size_t first = 0; first < 160; first += ROW) {
        struct nearest_few near[ROW];
        ds_nearest_few(&tree, context->runtime.kernels, points + first, ROW, 1, &radius, near);
        for (size_t i = 0; i < ROW; i++) {
            uint32_t last = near[i].count - 1, nearer = 0;
            float limit = point_distance2(points[near[i].indices[last]], points[first + i]);
            for (size_t k = 0; k < COUNT; k++)
                nearer += point_distance2(points[k], points[first + i]) < limit;
            ck_assert(nearer == last && last >= FEW_NEAREST / 2 && near[i].indices[0] == first + i);
        }
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_bump_is_a_defect_and_the_table_is_left_out);
    tcase_add_test(tests, bad_arguments_are_named_and_leave_the_result_alone);
    tcase_add_loop_test(tests, a_senseless_scan_never_passes_for_a_whole_part, 0, 3);
    tcase_add_test(tests, a_deadline_at_any_time_fails_the_part);
    tcase_add_test(tests, too_little_memory_is_refused_and_enough_gives_the_same_bits);
    tcase_add_test(tests, the_nearest_few_are_those_of_a_plain_search);
}
