// The contract of dses.h: bad arguments, struct sizes, layouts of clouds, and memory.
#include <dirent.h>
#include <setjmp.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "api/target.h"
#include "engine/kernels.h"
#include "support.h"

static struct pair pair;
static dses_cloud source, target;
static dses_params params;
static dses_result result;

static void start_afresh(void) {
    source = pair.source;
    target = pair.target;
    params = default_params();
    result = fresh_result();
}

static void open_pair(void) {
    pair = pair_make(30, 0);
    start_afresh();
}

static void close_pair(void) {
    pair_free(&pair);
}

static void expect_refusal(dses_status status, const char *words) {
    ck_assert_msg(status == DSES_ERROR_ARGUMENT || status == DSES_ERROR_LIMIT,
                  "'%s' gave status %d", words, status);
    ck_assert_msg(strstr(dses_context_error(context), words), "'%s' lacks '%s'",
                  dses_context_error(context), words);
    ck_assert_int_eq(result.explanation[0], 0);
    start_afresh();
}

#define REFUSED(change, words)                                                                     \
    expect_refusal((change, dses_register(context, &source, &target, &params, &result)), words)

START_TEST(null_pointers_are_named) {
    dses_target *prepared = NULL;
    ck_assert_int_eq(dses_register(NULL, &source, &target, NULL, &result), DSES_ERROR_ARGUMENT);
    ck_assert_int_eq(dses_context_create(NULL), DSES_ERROR_ARGUMENT);
    ck_assert_int_eq(dses_params_init(NULL, sizeof params), DSES_ERROR_ARGUMENT);
    expect_refusal(dses_register(context, NULL, &target, NULL, &result), "source is NULL");
    expect_refusal(dses_register(context, &source, NULL, NULL, &result), "target is NULL");
    expect_refusal(dses_register(context, &source, &target, NULL, NULL), "result is NULL");
    expect_refusal(dses_register_prepared(context, &source, NULL, NULL, &result), "target is NULL");
    expect_refusal(dses_target_create(context, NULL, &prepared), "target is NULL");
    expect_refusal(dses_target_create(context, &target, NULL), "nowhere");
    expect_refusal(dses_distances(context, &source, NULL, pair.truth, NULL), "target is NULL");
    REFUSED(source.points = NULL, "source.points is NULL");
    REFUSED(target.triangles = NULL, "target.triangles is NULL");
    REFUSED(result.pose_capacity = 2, "result.poses is NULL");
    dses_context_destroy(NULL);
    dses_target_destroy(NULL);
    dses_cancel(NULL);
    ck_assert_str_eq(dses_status_string(-5), "unknown status");
}
END_TEST

START_TEST(unusable_clouds_are_explained) {
    static const double missing[9] = {NAN, 0, 0, 0, INFINITY, 0, 0, 0, NAN},
                        two[12] = {1, 2, 3, 1, 2, 3, 4, 5, 6, 4, 5, 6};
    REFUSED(source.count = 0, "source is empty");
    REFUSED(source.count = SIZE_MAX, "the limit is");
    REFUSED((source.points = missing, source.count = 3), "source has no finite points");
    REFUSED((source.points = two, source.count = 4), "only 2 distinct");
    REFUSED(source.stride = 23, "source.stride is 23");
    REFUSED(source.stride = (size_t)-24, "source.stride");
    REFUSED(target.color_stride = 2, "target.color_stride");
    REFUSED(target.scalar = 0, "target.scalar");
    REFUSED(target.count /= 2, "uses index");
    REFUSED(params.use_color = 1, "neither cloud has colours");
}
END_TEST

START_TEST(senseless_parameters_are_explained) {
    REFUSED(params.initial[3] = NAN, "not finite");
    REFUSED(params.initial[12] = 1, "transposed");
    REFUSED(params.initial[0] = 2, "scales");
    REFUSED(params.initial[0] = -1, "mirror");
    REFUSED(params.rotation_range[1] = -1, "rotation_range is -1");
    REFUSED(params.translation_range[2] = -1, "translation_range");
    REFUSED(params.pivot[0] = INFINITY, "pivot");
    REFUSED(params.rotation_step = 0, "rotation_step");
    REFUSED(params.translation_step = INFINITY, "translation_step");
    REFUSED(params.keep = 1.5, "keep");
    REFUSED(params.norm = 0, "norm");
    REFUSED(params.truncation = -1, "truncation");
    REFUSED((params.truncation = INFINITY, params.loss = DSES_LOSS_COUNT), "finite for the count");
    REFUSED(params.timeout_ms = -1, "timeout_ms");
    REFUSED(params.method = 3, "method");
    REFUSED(params.effort = -1, "effort");
    REFUSED(params.loss = 4, "loss");
    REFUSED(params.reserved = 1, "reserved");
    REFUSED(result.pose_capacity = DSES_MAX_POSES + 1, "pose_capacity");
    REFUSED((params.method = DSES_METHOD_GRID, params.rotation_step = 1e-4,
             params.translation_step = 0.01),
            "raise the rotation step");
    expect_refusal(dses_context_set_threads(context, -1), "threads is -1");
    expect_refusal(dses_context_set_engine(context, 9, 0), "engine is 9");
    expect_refusal(dses_context_set_engine(context, DSES_ENGINE_AUTO, -1), "device is -1");
}
END_TEST

START_TEST(older_smaller_structs_get_defaults_and_are_not_overrun) {
    REFUSED(params.size = 0, "params.size is 0");
    REFUSED(source.size = 0, "source.size is 0");
    REFUSED(result.size = 0, "result.size is 0");
    dses_result expected = must_register(context, &pair, NULL);
    // Each is allocated at its own size, so that AddressSanitizer sees any access past it.
    size_t sizes[3] = {offsetof(dses_cloud, colors), offsetof(dses_params, pivot),
                       offsetof(dses_result, rmse)};
    void *cloud = malloc(sizes[0]), *options = malloc(sizes[1]), *answer = malloc(sizes[2]);
    ck_assert_int_eq(dses_cloud_init(cloud, sizes[0], source.points, source.count, DSES_FLOAT64),
                     DSES_OK);
    ck_assert_int_eq(dses_params_init(options, sizes[1]), DSES_OK);
    ck_assert_int_eq(dses_result_init(answer, sizes[2]), DSES_OK);
    ck_assert_int_eq(dses_register(context, cloud, &target, options, answer), DSES_OK);
    expected.size = sizes[2];
    ck_assert_mem_eq(answer, &expected, sizes[2]);
    free(cloud);
    free(options);
    free(answer);
}
END_TEST

START_TEST(newer_larger_structs_work_until_they_set_an_unknown_field) {
    struct {
        dses_params known;
        double added;
    } options;
    struct {
        dses_result known;
        double added;
    } answer;
    options.added = answer.added = 7;
    dses_params_init(&options.known, sizeof options);
    dses_result_init(&answer.known, sizeof answer);
    ck_assert_int_eq(dses_register(context, &source, &target, &options.known, &answer.known),
                     DSES_OK);
    ck_assert(answer.known.size == sizeof answer && answer.added == 0);
    ck_assert_double_lt(pose_angle(answer.known.transform, pair.truth), 1);
    options.added = 1;
    expect_refusal(dses_register(context, &source, &target, &options.known, &result),
                   "does not have");
}
END_TEST

START_TEST(unaligned_strided_floats_with_gaps_give_the_same_pose) {
    enum { STRIDE = 19 };
    char *bytes = calloc(2 * source.count + 1, STRIDE);
    for (size_t i = 0; i < 2 * source.count; i++) {
        const double *p = &pair.scan.points[i / 2 * 3];
        memcpy(bytes + 1 + i * STRIDE,
               (float[]){(float)p[0], i % 2 ? NAN : (float)p[1], (float)p[2]}, 3 * sizeof(float));
    }
    dses_cloud_init(&source, sizeof source, bytes + 1, 2 * source.count, DSES_FLOAT32);
    source.stride = STRIDE;
    ck_assert_int_eq(dses_register(context, &source, &target, NULL, &result), DSES_OK);
    ck_assert_int_eq(result.source_skipped, pair.scan.count);
    ck_assert_double_lt(pose_angle(result.transform, must_register(context, &pair, NULL).transform),
                        0.05);
    free(bytes);
}
END_TEST

START_TEST(a_prepared_target_gives_the_same_bits_and_then_allocates_nothing) {
    params = _i ? nearby_params(&pair, _i - 1) : params;
    dses_result expected = must_register(context, &pair, &params);
    dses_target *prepared;
    ck_assert_int_eq(dses_target_create(context, &target, &prepared), DSES_OK);
    memset(pair.model.triangles, 0xff,
           3 * sizeof(uint32_t) * pair.model.triangle_count); // it has its own copy
    for (int call = 0; call < 3; call++) {
        long before = allocations;
        dses_status status = dses_register_prepared(context, &source, prepared, &params, &result);
        long made = allocations - before;
        ck_assert(status == DSES_OK && same_result(result, expected));
        ck_assert(call == 0 || made == 0);
    }
    dses_target_destroy(prepared);
}
END_TEST

START_TEST(each_allocation_may_fail_and_the_next_call_still_works) {
    params = _i ? nearby_params(&pair, _i) : params;
    dses_result expected = must_register(context, &pair, &params);
    long failing = 1;
    for (bool reached = true; reached; failing++) {
        dses_context *own = NULL;
        dses_target *prepared = NULL;
        allocations = 0;
        failing_allocation = failing;
        dses_status status = dses_context_create(&own);
        status = status ? status : dses_target_create(own, &target, &prepared);
        status = status ? status : dses_register_prepared(own, &source, prepared, &params, &result);
        reached = allocations >= failing;
        failing_allocation = 0;
        // Without memory for its threads, a context works alone.
        ck_assert(status == DSES_ERROR_MEMORY ? reached
                                              : status == DSES_OK && same_result(result, expected));
        if (prepared) {
            ck_assert_int_eq(dses_register_prepared(own, &source, prepared, &params, &result),
                             DSES_OK);
            ck_assert(same_result(result, expected));
        }
        dses_target_destroy(prepared);
        dses_context_destroy(own);
    }
    ck_assert_int_gt(failing, 5);
}
END_TEST

START_TEST(unit_ratios_are_exact_or_nan) {
    ck_assert(dses_unit_ratio(DSES_UNIT_INCH, DSES_UNIT_MILLIMETRE) == 25.4);
    ck_assert(dses_unit_ratio(DSES_UNIT_FOOT, DSES_UNIT_INCH) == 12);
    ck_assert(dses_unit_ratio(DSES_UNIT_METRE, DSES_UNIT_MICROMETRE) == 1e6);
    ck_assert(dses_unit_ratio(DSES_UNIT_CENTIMETRE, DSES_UNIT_MILLIMETRE) == 10);
    ck_assert(dses_unit_ratio(DSES_UNIT_NONE, DSES_UNIT_NONE) == 1);
    ck_assert(isnan(dses_unit_ratio(DSES_UNIT_NONE, DSES_UNIT_METRE)));
    ck_assert(isnan(dses_unit_ratio(DSES_UNIT_METRE, DSES_UNIT_FOOT + 1)));
    ck_assert(isnan(dses_unit_ratio(-1, -1)));
}
END_TEST

START_TEST(the_defaults_are_as_stated) {
    const dses_params p = default_params();
    dses_find_params f;
    dses_scene image, points;
    const double camera[4] = {1, 2, 3, 4};
    dses_find_params_init(&f, sizeof f);
    dses_scene_init_depth(&image, sizeof image, camera, 2, 1, DSES_FLOAT64, camera);
    dses_scene_init_cloud(&points, sizeof points, &source);
    for (int i = 0; i < 16; i++)
        ck_assert(p.initial[i] == (i % 5 == 0));
    for (int i = 0; i < 3; i++)
        ck_assert(isinf(p.rotation_range[i]) && isinf(p.translation_range[i]) &&
                  isnan(p.pivot[i]) && f.box[i] == -INFINITY && f.box[3 + i] == INFINITY &&
                  points.viewpoint[i] == 0);
    ck_assert(isnan(p.rotation_step) && isnan(p.translation_step) && isnan(p.keep) &&
              isnan(p.norm) && isnan(p.truncation) && isnan(p.timeout_ms) && isnan(f.timeout_ms));
    ck_assert(p.method == DSES_METHOD_CASCADE && p.effort == DSES_EFFORT_NORMAL &&
              p.loss == DSES_LOSS_AUTO && p.refine == 1 && f.effort == DSES_EFFORT_NORMAL);
    ck_assert(!p.progress && !p.use_color && !p.reserved && !p.tolerance && !p.offset &&
              !p.viewpoint && !p.target_viewpoint && !p.source_unit && !p.target_unit);
    ck_assert(!f.progress && !f.tolerance && !f.count && !f.source_unit && !f.target_unit);
    ck_assert(image.depth == camera && image.width == 2 && image.height == 1 &&
              image.depth_scale == 1 && image.camera[3] == 4 && !image.mask && !image.row_stride &&
              !points.depth && points.cloud == &source);
    ck_assert(p.size == sizeof p && f.size == sizeof f && image.size == sizeof image &&
              points.size == sizeof points && source.size == sizeof source &&
              result.size == sizeof result);
    ck_assert(context->engines.wanted == DSES_ENGINE_AUTO);
    ck_assert(same_result(must_register(context, &pair, &p), must_register(context, &pair, NULL)));
}
END_TEST

START_TEST(the_version_and_the_statuses_have_their_texts) {
    char version[32];
    snprintf(version, sizeof version, "%d.%d.%d", DSES_VERSION_MAJOR, DSES_VERSION_MINOR,
             DSES_VERSION_PATCH);
    ck_assert_str_eq(dses_version(), version);
    for (dses_status status = DSES_OK; status <= DSES_ERROR_CANCELLED; status++)
        ck_assert_str_ne(dses_status_string(status), dses_status_string(status + 1));
    ck_assert_str_eq(dses_status_string(INT32_MAX), "unknown status");
    REFUSED(params.keep = 2, "keep");
    must_register(context, &pair, NULL);
    ck_assert_str_eq(dses_context_error(context), "");
}
END_TEST

START_TEST(a_target_needs_neither_its_cloud_nor_its_context_and_only_reads_them) {
    size_t bytes = 3 * sizeof(double) * target.count;
    void *points = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    target.points = memcpy(points, target.points, bytes);
    ck_assert_int_eq(mprotect(points, bytes, PROT_READ), 0);
    ck_assert_int_eq(dses_register(context, &target, &target, NULL, &result), DSES_OK);
    dses_context *own = NULL;
    dses_target *prepared = NULL;
    ck_assert(!dses_context_create(&own) && !dses_target_create(own, &target, &prepared));
    dses_context_destroy(own);
    munmap(points, bytes);
    ck_assert_int_eq(dses_register_prepared(context, &source, prepared, NULL, &result), DSES_OK);
    ck_assert(same_result(result, must_register(context, &pair, NULL)));
    dses_target_destroy(prepared);
}
END_TEST

START_TEST(a_full_target_keeps_no_more_volumes) {
    dses_target *prepared = NULL;
    ck_assert_int_eq(dses_target_create(context, &target, &prepared), DSES_OK);
    prepared->arena.top.taken += (size_t)256 << 20;
    ck_assert_int_eq(dses_register_prepared(context, &source, prepared, NULL, &result), DSES_OK);
    ck_assert(same_result(result, must_register(context, &pair, NULL)));
    ck_assert_uint_lt(prepared->arena.reserved, (size_t)8 << 20);
    dses_target_destroy(prepared);
}
END_TEST

START_TEST(colours_may_be_strided_and_run_backwards) {
    struct shape can = shape_make("can", 0, 24);
    pair.source = pair.target = shape_cloud(&can);
    params.use_color = 1;
    dses_result expected = must_register(context, &pair, &params);
    uint8_t *bgra = allocate_or_abort(can.count, 4);
    for (size_t i = 0; i < 3 * can.count; i++)
        bgra[i / 3 * 4 + 2 - i % 3] = can.colors[i];
    pair.source.colors = bgra;
    pair.source.color_stride = 4;
    ck_assert(!same_result(must_register(context, &pair, &params), expected));
    pair.source.color_bgr = 1;
    ck_assert(same_result(must_register(context, &pair, &params), expected));
    free(bgra);
    shape_free(&can);
}
END_TEST

// A thread that has been joined stays listed for a moment.
static bool has_threads(int wanted) {
    for (int tries = 0; tries < 1000; tries++, usleep(1000)) {
        int count = -2; // the folder itself, and its parent
        DIR *tasks = opendir("/proc/self/task");
        while (readdir(tasks))
            count++;
        closedir(tasks);
        if (count == wanted)
            return true;
    }
    return false;
}

START_TEST(threads_start_with_the_work_and_end_with_the_context) {
    dses_context *own = NULL;
    ck_assert(!dses_context_create(&own) && !dses_context_set_threads(own, 4));
    ck_assert(has_threads(1) && !own->engines.gpu);
    must_register(own, &pair, NULL);
    ck_assert(has_threads(4));
    ck_assert_int_eq(dses_context_set_threads(own, 257), DSES_ERROR_ARGUMENT);
    dses_context_destroy(own);
    ck_assert(has_threads(1));
}
END_TEST

START_TEST(the_environment_may_pick_the_kernels) {
    const char *const names[] = {"portable", "none of them"};
    for (int i = 0; i < 2; i++) {
        dses_context *own = NULL;
        setenv("DSES_ISA", names[i], 1);
        dses_context_create(&own);
        unsetenv("DSES_ISA");
        ck_assert_str_eq(own->runtime.kernels->name,
                         i ? ds_kernels_choose(NULL)->name : "portable");
        dses_context_destroy(own);
    }
}
END_TEST

START_TEST(a_gpu_that_is_missing_is_refused_at_once) {
    ck_assert_int_eq(dses_context_set_engine(context, DSES_ENGINE_CUDA, 0), DSES_ERROR_ENGINE);
    ck_assert_int_eq(must_register(context, &pair, NULL).engine, DSES_ENGINE_CPU);
}
END_TEST

static int32_t cancel_at_once(void *calls, double fraction) {
    (void)fraction;
    return ++*(int *)calls;
}

static int32_t jump_out(void *escape, double fraction) {
    (void)fraction;
    longjmp(*(jmp_buf *)escape, 1);
}

// So many triangles take over the 25 ms that pass before the first report.
START_TEST(preparing_a_large_mesh_can_be_cancelled_or_left) {
    enum { TRIANGLES = 3000000 };
    uint32_t(*triangles)[3] = malloc(TRIANGLES * sizeof *triangles);
    for (size_t i = 0; i < TRIANGLES; i++)
        memcpy(triangles[i], target.triangles + 3 * (i % target.triangle_count), sizeof *triangles);
    target.triangles = *triangles;
    target.triangle_count = TRIANGLES;
    dses_target *prepared = NULL;
    int calls = 0;
    jmp_buf escape;
    dses_context_set_prepare_progress(context, jump_out, &escape);
    if (!setjmp(escape))
        dses_target_create(context, &target, &prepared);
    dses_context_set_prepare_progress(context, cancel_at_once, &calls);
    ck_assert_int_eq(dses_target_create(context, &target, &prepared), DSES_ERROR_CANCELLED);
    ck_assert(calls == 1 && !prepared);
    free(triangles);
    must_register(context, &pair, NULL);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, unit_ratios_are_exact_or_nan);
    tcase_add_checked_fixture(tests, open_pair, close_pair);
    tcase_add_test(tests, null_pointers_are_named);
    tcase_add_test(tests, the_defaults_are_as_stated);
    tcase_add_test(tests, the_version_and_the_statuses_have_their_texts);
    tcase_add_test(tests, a_target_needs_neither_its_cloud_nor_its_context_and_only_reads_them);
    tcase_add_test(tests, preparing_a_large_mesh_can_be_cancelled_or_left);
    tcase_add_test(tests, a_full_target_keeps_no_more_volumes);
    tcase_add_test(tests, colours_may_be_strided_and_run_backwards);
    tcase_add_test(tests, threads_start_with_the_work_and_end_with_the_context);
    tcase_add_test(tests, the_environment_may_pick_the_kernels);
    tcase_add_test(tests, a_gpu_that_is_missing_is_refused_at_once);
    tcase_add_test(tests, unusable_clouds_are_explained);
    tcase_add_test(tests, senseless_parameters_are_explained);
    tcase_add_test(tests, older_smaller_structs_get_defaults_and_are_not_overrun);
    tcase_add_test(tests, newer_larger_structs_work_until_they_set_an_unknown_field);
    tcase_add_test(tests, unaligned_strided_floats_with_gaps_give_the_same_pose);
    tcase_add_loop_test(tests, a_prepared_target_gives_the_same_bits_and_then_allocates_nothing, 0,
                        3);
    tcase_add_loop_test(tests, each_allocation_may_fail_and_the_next_call_still_works, 0, 3);
}
