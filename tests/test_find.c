// dses_find() and dses_register_scene(), through the header alone.
#include <stdlib.h>

#include "api/target.h"
#include "support.h"

static dses_find_params default_find_params(void) {
    dses_find_params params;
    ck_assert_int_eq(dses_find_params_init(&params, sizeof params), DSES_OK);
    return params;
}

// How far the nearest of the instances puts the model from one of its true poses.
static double miss_of(const struct shot *shot, size_t truth, size_t count) {
    double least = INFINITY, back[16], found[16];
    pose_invert(shot->truths[truth], back);
    for (size_t i = 0; i < count; i++) {
        pose_invert(shot->instances[i].model_to_scene, found);
        least = fmin(least, pose_displacement(&shot->model, back, found));
    }
    return least;
}

static void expect_both(struct shot *shot) {
    ck_assert_int_eq(shot_find(context, shot, NULL).count, 2);
    for (size_t i = 0; i < 2; i++) {
        ck_assert_double_lt(miss_of(shot, i, 2), 0.0015);
        ck_assert_double_ge(shot->instances[i].confidence, 0.9);
    }
}

START_TEST(every_thread_count_and_engine_gives_the_same_bytes) {
    struct shot *shot = shot_make();
    expect_both(shot);
    dses_instance first[2];
    memcpy(first, shot->instances, sizeof first);
    dses_context_set_threads(context, 3);
    expect_both(shot);
    ck_assert_mem_eq(shot->instances, first, sizeof first);

    static uint8_t mask[SHOT_HEIGHT][SHOT_WIDTH]; // keeps the reference to a few blocks
    for (int v = 100; v < 140; v++)
        memset(&mask[v][90], 1, 40);
    shot->scene.mask = &mask[0][0];
    dses_find_params params = default_find_params();
    params.effort = DSES_EFFORT_FAST;
    params.count = 1;
    ck_assert_int_eq(shot_find(context, shot, &params).count, 1);
    first[0] = shot->instances[0];
    dses_context_set_engine(context, DSES_ENGINE_REFERENCE, 0);
    ck_assert_int_eq(shot_find(context, shot, &params).engine, DSES_ENGINE_REFERENCE);
    ck_assert_mem_eq(shot->instances, first, sizeof *first);
    shot_free(shot);
}
END_TEST

START_TEST(images_of_any_type_and_stride_are_read) {
    enum { PIXEL = 11, ROW_BYTES = PIXEL * SHOT_WIDTH + 3 };
    struct shot *shot = shot_make();
    char *bytes = calloc(SHOT_HEIGHT, ROW_BYTES);
    for (size_t i = 0; i < (size_t)SHOT_WIDTH * SHOT_HEIGHT; i++) {
        uint16_t whole = i % 97 ? (uint16_t)lroundf(shot->depth[i] * 1e4f) : UINT16_MAX;
        double wide = i % 97 ? shot->depth[i] * 1e4 : (double[]){NAN, INFINITY, -3}[i % 3];
        memcpy(bytes + 1 + i / SHOT_WIDTH * ROW_BYTES + i % SHOT_WIDTH * PIXEL,
               _i ? (void *)&wide : &whole, _i ? sizeof wide : sizeof whole);
    }
    shot->scene.depth = bytes + 1;
    shot->scene.scalar = _i ? DSES_FLOAT64 : DSES_UINT16;
    shot->scene.pixel_stride = PIXEL;
    shot->scene.row_stride = ROW_BYTES;
    shot->scene.depth_scale = 1e-4;
    expect_both(shot);
    free(bytes);
    shot_free(shot);
}
END_TEST

START_TEST(a_warm_call_allocates_nothing_and_any_allocation_may_fail) {
    struct shot *shot = shot_make();
    dses_find_result result;
    dses_find_result_init(&result, sizeof result, shot->instances, sizeof *shot->instances, 4);
    const dses_target *model = shot->target;
    dses_context_set_threads(context, 1);
    long failed = 0;
    for (;; failed++) {
        failing_allocation = allocations + 1 + failed;
        dses_status status = dses_find(context, &shot->scene, &model, 1, NULL, &result);
        if (status == DSES_OK)
            break;
        ck_assert(status == DSES_ERROR_MEMORY && result.count == 0);
    }
    failing_allocation = 0;
    ck_assert_int_gt(failed, 1);
    expect_both(shot);
    long before = allocations;
    dses_find(context, &shot->scene, &model, 1, NULL, &result);
    ck_assert_int_eq(allocations, before);
    shot_free(shot);
}
END_TEST

START_TEST(stopped_calls_go_on_preparing_and_vouch_for_nothing) {
    struct shot *shot = shot_make();
    dses_find_params params = default_find_params();
    params.timeout_ms = 0;
    params.count = 5;
    for (int call = 0; call < 3; call++) {
        dses_find_result result = shot_find(context, shot, &params);
        ck_assert(result.stopped == DSES_STOP_DEADLINE && result.count == 0);
    }
    expect_both(shot);
    for (params.timeout_ms = 0.5; shot_find(context, shot, &params).stopped;
         params.timeout_ms *= 1.3) {
        dses_find_result result = shot_find(context, shot, &params);
        for (size_t i = 2; i < result.count; i++)
            ck_assert_double_le(shot->instances[i].confidence, 0.5);
    }
    shot_free(shot);
}
END_TEST

// Verifying takes milliseconds for each instance, so a stop must bound how many are.
START_TEST(a_stop_bounds_the_instances_that_are_verified) {
    struct shot *shot = shot_make();
    dses_find_params params = default_find_params();
    size_t unverified = 0;
    params.count = COUNT_OF(shot->instances);
    expect_both(shot);
    for (params.timeout_ms = 0.5;; params.timeout_ms *= 1.05) {
        dses_find_result result = shot_find(context, shot, &params);
        if (!result.stopped)
            break;
        for (const dses_instance *i = shot->instances; i < shot->instances + result.count; i++) {
            bool is_estimate = i->covariance[0] > 9 && i->covariance[1] == 0;
            unverified += is_estimate;
            ck_assert(!is_estimate || (i->confidence <= 0.5 && i->rmse >= 0 && i->rmse < 1e3));
        }
    }
    ck_assert_uint_gt(unverified, 0);
    shot_free(shot);
}
END_TEST

START_TEST(older_and_newer_instances_get_their_own_size) {
    struct shot *shot = shot_make();
    struct {
        double pose[16], after[sizeof(dses_instance) / sizeof(double)];
    } roomy[2];
    size_t size = _i ? sizeof *roomy : sizeof roomy->pose;
    dses_find_result result;
    dses_find_result_init(&result, sizeof result, memset(roomy, 0x7f, sizeof roomy), size, 1);
    const dses_target *model = shot->target;
    ck_assert_int_eq(dses_find(context, &shot->scene, &model, 1, NULL, &result), DSES_OK);
    ck_assert(result.count == 1 && roomy->pose[15] == 1 && roomy[1].pose[0] > 1e300);
    ck_assert(_i ? roomy->after[COUNT_OF(roomy->after) - 1] == 0 : roomy->after[0] > 1e300);
    shot_free(shot);
}
END_TEST

static void expect_refusal(struct shot *shot, const dses_scene *scene,
                           const dses_find_params *params, const char *words) {
    dses_find_result result;
    dses_find_result_init(&result, sizeof result, shot->instances, sizeof *shot->instances, 1);
    const dses_target *model = shot->target;
    ck_assert_int_ne(dses_find(context, scene, &model, 1, params, &result), DSES_OK);
    ck_assert_msg(strstr(dses_context_error(context), words), "%s", dses_context_error(context));
    ck_assert(result.elapsed_ms == 0);
}

#define REFUSES(change, words)                                                                     \
    do {                                                                                           \
        dses_scene scene = shot->scene;                                                            \
        dses_find_params params = default_find_params();                                           \
        (change);                                                                                  \
        expect_refusal(shot, &scene, &params, words);                                              \
    } while (0)

START_TEST(bad_arguments_are_named) {
    static const uint8_t NOTHING[sizeof(float) * SHOT_WIDTH * SHOT_HEIGHT];
    struct shot *shot = shot_make();
    expect_refusal(shot, NULL, NULL, "scene is NULL");
    REFUSES(memset(scene.camera, 0, sizeof scene.camera), "needs its camera");
    REFUSES(scene.camera[1] = -300, "above 0");
    REFUSES(scene.camera[2] = NAN, "finite");
    REFUSES(scene.camera[0] = scene.camera[1] = 4, "in pixels");
    REFUSES(scene.camera[0] = 3000, "order");
    REFUSES(scene.depth = NULL, "either");
    REFUSES(scene.depth = NOTHING, "image is empty");
    REFUSES(scene.mask = NOTHING, "mask is empty");
    REFUSES(scene.width = 0, "empty");
    REFUSES(scene.height = DSES_MAX_IMAGE_SIDE + 1, "no side");
    REFUSES(scene.scalar = 9, "scalar");
    REFUSES(scene.row_stride = 16, "row_stride");
    REFUSES(scene.depth_scale = 0, "depth_scale");
    REFUSES(scene.depth_scale = 1000, "far too large");
    REFUSES(scene.depth_scale = 0.001, "far too small");
    REFUSES(params.box[5] = params.box[2] = 1, "box");
    REFUSES(params.count = -1, "count");
    REFUSES(params.count = DSES_MAX_INSTANCES + 1, "count");
    REFUSES(scene.width = DSES_MAX_IMAGE_SIDE + 1, "no side");
    REFUSES(scene.reserved = 1, "reserved");
    REFUSES(params.tolerance = 1, "diameter");
    REFUSES(params.source_unit = DSES_UNIT_METRE, "target_unit");
    shot_free(shot);
}
END_TEST

static float wild_depth(int kind, size_t index, float real) {
    static const float EXTREMES[] = {0, NAN, 1e-38f, 3e38f, 1e-9f, 1e8f, 0.5f, 0.5f, 0.5f, 0.5f};
    return kind == 0    ? (float)uniform(0.05, 2)
           : kind == 1  ? EXTREMES[scramble(index / 3) % COUNT_OF(EXTREMES)]
           : kind == 2  ? 0.5f
           : index % 50 ? real
                        : (float)exp(uniform(-30, 30));
}

START_TEST(wild_scenes_give_rigid_poses_or_a_refusal) {
    struct shot *shot = shot_make();
    static float depth[SHOT_WIDTH * SHOT_HEIGHT];
    const dses_target *model = shot->target;
    for (int round = 0; round < 24; round++) {
        double focal = exp(uniform(3.5, 8)),
               camera[4] = {focal, focal * uniform(0.5, 2), uniform(-20, 90), uniform(-20, 90)};
        size_t width = round % 3 ? (size_t)pick(1, 90) : 1, height = (size_t)pick(1, 90);
        for (size_t i = 0; i < width * height; i++)
            depth[i] = wild_depth(round % 4, i,
                                  shot->depth[(80 + i / width) * SHOT_WIDTH + 60 + i % width]);
        dses_scene scene;
        dses_cloud cloud;
        dses_cloud_init(&cloud, sizeof cloud, depth, width * height / 3, DSES_FLOAT32);
        if (round % 5 == 4)
            dses_scene_init_cloud(&scene, sizeof scene, &cloud);
        else
            dses_scene_init_depth(&scene, sizeof scene, depth, width, height, DSES_FLOAT32, camera);
        scene.mask = round % 7 < 2 ? (const uint8_t *)shot->depth : NULL;
        dses_find_params params = default_find_params();
        params.count = 2;
        params.effort = DSES_EFFORT_FAST;
        dses_find_result result;
        dses_find_result_init(&result, sizeof result, shot->instances, sizeof *shot->instances, 2);
        dses_status status = dses_find(context, &scene, &model, 1, &params, &result);
        ck_assert(status == DSES_OK ||
                  (status == DSES_ERROR_ARGUMENT && *dses_context_error(context)));
        for (const dses_instance *instance = shot->instances;
             instance < shot->instances + result.count; instance++) {
            double back[16], product[16];
            pose_invert(instance->model_to_scene, back);
            pose_multiply(back, instance->model_to_scene, product);
            ck_assert(fabs(product[0] + product[5] + product[10] - 3) < 1e-9 &&
                      isfinite(product[3]));
            ck_assert(instance->confidence >= 0 && instance->confidence <= 1 &&
                      instance->visible >= 0 && instance->visible <= 1);
        }
    }
    shot_free(shot);
}
END_TEST

START_TEST(register_takes_a_scene_with_or_without_a_prior) {
    struct shot *shot = shot_make();
    dses_params params = default_params();
    dses_result result = fresh_result();
    double truth[16], error[16];
    ck_assert_int_eq(dses_register_scene(context, &shot->scene, shot->target, &params, &result),
                     DSES_OK);
    ck_assert_msg(strstr(result.explanation, "ambiguous: another instance"), "%s",
                  result.explanation);
    pose_invert(result.transform, shot->instances->model_to_scene);
    ck_assert_double_lt(fmin(miss_of(shot, 0, 1), miss_of(shot, 1, 1)), 0.0005);

    pose_invert(shot->truths[1], truth);
    pose_from_euler((double[]){0.07, -0.05, 0.06}, (double[]){0.008, 0.01, -0.006}, error);
    pose_multiply(error, truth, params.initial);
    for (int axis = 0; axis < 3; axis++) {
        params.rotation_range[axis] = 0.14;
        params.translation_range[axis] = 0.025;
    }
    ck_assert_int_eq(dses_register_scene(context, &shot->scene, shot->target, &params, &result),
                     DSES_OK);
    ck_assert_msg(result.verdict == DSES_VERDICT_UNIQUE, "%s", result.explanation);
    ck_assert_double_lt(pose_displacement(&shot->model, truth, result.transform), 0.0005);
    shot_free(shot);
}
END_TEST

START_TEST(the_capacity_ends_the_search_and_only_the_first_call_prepares) {
    struct shot *shot = shot_make();
    const dses_target *models[DSES_MAX_MODELS + 1] = {shot->target};
    dses_find_result result;
    dses_find_result_init(&result, sizeof result, shot->instances, sizeof *shot->instances, 1);
    size_t kept[2];
    for (int call = 0; call < 2; call++) {
        ck_assert_int_eq(dses_find(context, &shot->scene, models, 1, NULL, &result), DSES_OK);
        ck_assert(result.count == 1 && shot->instances[1].confidence == 0);
        ck_assert(result.prepare_ms > 0 && result.prepare_ms < result.elapsed_ms);
        kept[call] = shot->target->arena.top.taken;
    }
    ck_assert_uint_eq(kept[0], kept[1]);
    ck_assert_int_eq(dses_find(context, &shot->scene, models, COUNT_OF(models), NULL, &result),
                     DSES_ERROR_LIMIT);
    shot_free(shot);
}
END_TEST

START_TEST(a_scene_brings_its_own_viewpoint) {
    struct shot *shot = shot_make();
    const double behind[3] = {0, 0, 100};
    dses_params params = default_params();
    dses_result results[2] = {fresh_result(), fresh_result()};
    for (int i = 0; i < 2; i++, params.viewpoint = behind)
        ck_assert_int_eq(
            dses_register_scene(context, &shot->scene, shot->target, &params, &results[i]),
            DSES_OK);
    ck_assert(same_result(results[0], results[1]));
    shot_free(shot);
}
END_TEST

START_TEST(two_views_list_each_instance_once_in_the_world) {
    static uint16_t labels[2][SHOT_WIDTH * SHOT_HEIGHT];
    struct shot *shot = shot_make();
    ck_assert_int_eq(shot_find_in_two_views(context, shot, labels[0]).count, 2);
    for (size_t i = 0; i < 2; i++) {
        shot->truths[i][11] += 1;
        ck_assert_double_lt(miss_of(shot, i, 2), 0.0015);
        ck_assert(shot->instances[i].view_count == 2 && shot->instances[i].covered_count == 0);
    }
    size_t labelled = 0, differing = 0;
    for (size_t i = 0; i < COUNT_OF(labels[0]); i++) {
        labelled += labels[0][i] > 0;
        differing += labels[0][i] != labels[1][i];
    }
    ck_assert_uint_gt(labelled, 20 * differing);
    shot_free(shot);
}
END_TEST

START_TEST(wild_lenses_and_pitches_give_poses_or_a_refusal) {
    static const double VALUES[] = {-1e300, -30, -0.3, 1e-300, 1e-3, 0.4, 1e9, INFINITY, NAN};
    static uint16_t labels[SHOT_WIDTH * SHOT_HEIGHT];
    struct shot *shot = shot_make();
    const dses_target *model = shot->target;
    dses_find_result result;
    dses_find_result_init(&result, sizeof result, shot->instances, sizeof *shot->instances, 2);
    result.labels = labels;
    result.label_capacity = COUNT_OF(labels);
    for (size_t i = 0; i < 4 * COUNT_OF(VALUES); i++) {
        dses_scene scene = shot->scene;
        if (i % 4 == 3) {
            memset(scene.camera, 0, sizeof scene.camera);
            scene.pitch[1] = 1e-3;
        }
        *(i % 4 == 3 ? scene.pitch : &scene.distortion[(size_t[]){0, 2, 5}[i % 4]]) = VALUES[i / 4];
        dses_status status = dses_find(context, &scene, &model, 1, NULL, &result);
        ck_assert(status == DSES_ERROR_ARGUMENT || (status == DSES_OK && isfinite(VALUES[i / 4])));
    }
    result.label_capacity--;
    ck_assert_int_eq(dses_find(context, &shot->scene, &model, 1, NULL, &result),
                     DSES_ERROR_ARGUMENT);
    shot_free(shot);
}
END_TEST

START_TEST(a_result_is_tracked_into_itself_without_allocating) {
    struct shot *shot = shot_make();
    const dses_target *model = shot->target;
    dses_find_result result = shot_find(context, shot, NULL);
    dses_find_params params = default_find_params();
    params.previous = &result;
    params.track_only = _i;
    shot->instances[1].id = 70;
    for (int call = 0; call < 3; call++) {
        long before = allocations;
        dses_status status = dses_find(context, &shot->scene, &model, 1, &params, &result);
        ck_assert(call < 2 || allocations == before);
        ck_assert(status == DSES_OK && result.count == 2 && result.next_id == 71);
        ck_assert_int_eq(shot->instances[0].id + shot->instances[1].id, 71);
        ck_assert_double_lt(fmax(miss_of(shot, 0, 2), miss_of(shot, 1, 2)), 0.0015);
    }
    shot_free(shot);
}
END_TEST

START_TEST(a_track_may_be_anywhere) {
    static const double PLACES[] = {-1e90, -3, -0.5, -1e-9, 0, 0.02, 0.2, 40, 1e90};
    struct shot *shot = shot_make();
    shot_paint(shot);
    dses_instance last = {.confidence = 1};
    dses_find_result previous;
    dses_find_result_init(&previous, sizeof previous, &last, sizeof last, 1);
    previous.count = 1;
    dses_find_params params = default_find_params();
    params.previous = &previous;
    params.track_only = 1;
    for (size_t i = 0; i < 3 * COUNT_OF(PLACES); i++) {
        memcpy(last.model_to_scene, shot->truths[0], sizeof last.model_to_scene);
        last.model_to_scene[3 + 4 * (i % 3)] = PLACES[i / 3];
        params.translation_range = (double[]){NAN, NAN, 0, NAN, INFINITY}[i % 5];
        shot->scene.distortion[0] = i % 2 ? 0 : 0.01;
        if (shot_find(context, shot, &params).count)
            ck_assert_double_lt(fmin(miss_of(shot, 0, 1), miss_of(shot, 1, 1)), 0.003);
    }
    shot_free(shot);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_result_is_tracked_into_itself_without_allocating, 0, 2);
    tcase_add_test(tests, a_track_may_be_anywhere);
    tcase_add_test(tests, two_views_list_each_instance_once_in_the_world);
    tcase_add_test(tests, wild_lenses_and_pitches_give_poses_or_a_refusal);
    tcase_add_test(tests, the_capacity_ends_the_search_and_only_the_first_call_prepares);
    tcase_add_test(tests, a_scene_brings_its_own_viewpoint);
    tcase_add_test(tests, every_thread_count_and_engine_gives_the_same_bytes);
    tcase_add_loop_test(tests, images_of_any_type_and_stride_are_read, 0, 2);
    tcase_add_test(tests, a_warm_call_allocates_nothing_and_any_allocation_may_fail);
    tcase_add_test(tests, stopped_calls_go_on_preparing_and_vouch_for_nothing);
    tcase_add_test(tests, a_stop_bounds_the_instances_that_are_verified);
    tcase_add_loop_test(tests, older_and_newer_instances_get_their_own_size, 0, 2);
    tcase_add_test(tests, bad_arguments_are_named);
    tcase_add_test(tests, wild_scenes_give_rigid_poses_or_a_refusal);
    tcase_add_test(tests, register_takes_a_scene_with_or_without_a_prior);
}
