#include "support.h"

#include <stdlib.h>
#include <time.h>

dses_context *context;
uint64_t rng;
_Atomic long allocations, failing_allocation, clock_reads, late_read;

// NOLINTBEGIN(bugprone-reserved-identifier): the linker's --wrap chooses these names
#define WRAP(name, parameters, arguments)                                                          \
    void *__real_##name parameters, *__wrap_##name parameters;                                     \
    void *__wrap_##name parameters {                                                               \
        return ++allocations == failing_allocation ? NULL : __real_##name arguments;               \
    }
WRAP(malloc, (size_t size), (size))
WRAP(calloc, (size_t count, size_t size), (count, size))
WRAP(realloc, (void *memory, size_t size), (memory, size))

int __real_clock_gettime(clockid_t clock, struct timespec *now),
    __wrap_clock_gettime(clockid_t clock, struct timespec *now);
int __wrap_clock_gettime(clockid_t clock, struct timespec *now) {
    int status = __real_clock_gettime(clock, now);
    now->tv_sec += ++clock_reads >= late_read && late_read ? 3600 : 0;
    return status;
}
// NOLINTEND(bugprone-reserved-identifier)

struct pair pair_make(int pixels, size_t model_points) {
    struct pair pair = {.model = shape_make("bracket", 0, 40)};
    double camera[16];
    pose_from_euler((double[]){2.3, 0.55, 0.9}, (double[]){0.1, -0.2, 0.6}, camera);
    pose_invert(camera, pair.truth);
    pair.scan = shape_scan(&pair.model, camera, pixels, 0.0003, &rng);
    if (model_points) {
        struct shape mesh = pair.model;
        pair.model = shape_sample(&mesh, model_points, 0, &rng);
        shape_free(&mesh);
    }
    pair.source = shape_cloud(&pair.scan);
    pair.target = shape_cloud(&pair.model);
    return pair;
}

void pair_free(struct pair *pair) {
    shape_free(&pair->scan);
    shape_free(&pair->model);
}

struct shot *shot_make(void) {
    static const double CAMERA[4] = {400, 400, 159.5, 119.5};
    struct shot *shot = allocate_or_abort(1, sizeof *shot);
    shot->model = shape_make("organic", 3, 24);
    double size = shape_diameter(&shot->model);
    pose_from_euler((double[]){2.3, 0.55, 0.9}, (double[]){-0.5 * size, 0, 4 * size},
                    shot->truths[0]);
    pose_from_euler((double[]){0.4, -0.9, 2}, (double[]){0.6 * size, 0.3 * size, 4.2 * size},
                    shot->truths[1]);
    for (size_t i = 0; i < COUNT_OF(shot->depth); i++)
        shot->depth[i] = (float)(4.8 * size);
    for (size_t i = 0; i < 2; i++)
        shape_render(&shot->model, shot->truths[i], CAMERA, SHOT_WIDTH, SHOT_HEIGHT, shot->depth);
    for (size_t i = 0; i < COUNT_OF(shot->depth); i++)
        shot->depth[i] += (float)(0.0004 * random_normal(&rng));
    dses_scene_init_depth(&shot->scene, sizeof shot->scene, shot->depth, SHOT_WIDTH, SHOT_HEIGHT,
                          DSES_FLOAT32, CAMERA);
    dses_cloud cloud = shape_cloud(&shot->model);
    ck_assert_int_eq(dses_target_create(context, &cloud, &shot->target), DSES_OK);
    return shot;
}

// Waves along the model's axes, about a third of its diameter long.
static uint8_t paint_at(const double point[3], size_t channel, double diameter) {
    return (uint8_t)(150 + 90 * sin(18 * point[channel] / diameter + (double)channel));
}

// The left half of the frame shows the first copy, and the right half the second.
void shot_paint(struct shot *shot) {
    const double *camera = shot->scene.camera;
    double size = shape_diameter(&shot->model), back[2][16];
    for (size_t i = 0; i < 2; i++)
        pose_invert(shot->truths[i], back[i]);
    for (size_t i = 0; i < sizeof shot->rgb; i++) {
        size_t u = i / 3 % SHOT_WIDTH, v = i / 3 / SHOT_WIDTH;
        double z = shot->depth[i / 3], own[3] = {0};
        const double seen[4] = {((double)u - camera[2]) / camera[0] * z,
                                ((double)v - camera[3]) / camera[1] * z, z, 1};
        for (size_t k = 0; k < 12; k++)
            own[k / 4] += back[2 * u / SHOT_WIDTH][k] * seen[k % 4];
        shot->rgb[i] = z < 4.72 * size ? paint_at(own, i % 3, size) : 40;
    }
    dses_image_init(&shot->picture, sizeof shot->picture, shot->rgb, SHOT_WIDTH, SHOT_HEIGHT,
                    DSES_PIXELS_RGB);
    shot->picture.pixel_stride = 3;
    shot->picture.row_stride = 3 * (size_t)SHOT_WIDTH;
    shot->scene.rgb = &shot->picture;
    uint8_t *colors = allocate_or_abort(shot->model.count, 3);
    for (size_t i = 0; i < 3 * shot->model.count; i++)
        colors[i] = paint_at(shot->model.points + i / 3 * 3, i % 3, size);
    dses_cloud cloud = shape_cloud(&shot->model);
    cloud.colors = colors;
    dses_target_destroy(shot->target);
    ck_assert_int_eq(dses_target_create(context, &cloud, &shot->target), DSES_OK);
    free(colors);
}

void shot_free(struct shot *shot) {
    dses_target_destroy(shot->target);
    shape_free(&shot->model);
    free(shot);
}

dses_find_result shot_find(dses_context *on, struct shot *shot, const dses_find_params *params) {
    dses_find_result result;
    dses_find_result_init(&result, sizeof result, shot->instances, sizeof *shot->instances,
                          COUNT_OF(shot->instances));
    const dses_target *model = shot->target;
    ck_assert_msg(dses_find(on, &shot->scene, &model, 1, params, &result) == DSES_OK, "%s",
                  dses_context_error(on));
    return result;
}

dses_find_result shot_find_in_two_views(dses_context *on, struct shot *shot, uint16_t *labels) {
    const size_t count = COUNT_OF(shot->depth);
    double *points = allocate_or_abort(count, 3 * sizeof *points), poses[2][16];
    ck_assert_int_eq(dses_scene_points(on, &shot->scene, points), DSES_OK);
    dses_cloud cloud = shape_cloud(&(struct shape){.points = points, .count = count});
    dses_scene scenes[2] = {shot->scene};
    dses_scene_init_cloud(&scenes[1], sizeof scenes[1], &cloud);
    for (size_t i = 0; i < 2; i++) {
        pose_from_euler((double[3]){0}, (double[]){0.003 * (double)i, 0, 1}, poses[i]);
        scenes[i].camera_pose = poses[i];
    }
    dses_find_result result;
    dses_find_result_init(&result, sizeof result, shot->instances, sizeof *shot->instances,
                          COUNT_OF(shot->instances));
    result.labels = labels;
    result.label_capacity = labels ? 2 * count : 0;
    const dses_target *model = shot->target;
    const dses_scene *views[] = {&scenes[0], &scenes[1]};
    ck_assert_int_eq(dses_find_views(on, views, 2, &model, 1, NULL, &result), DSES_OK);
    free(points);
    return result;
}

dses_params default_params(void) {
    dses_params params;
    dses_params_init(&params, sizeof params);
    return params;
}

dses_params nearby_params(const struct pair *pair, int32_t method) {
    dses_params params = default_params();
    double error[16];
    pose_from_euler((double[]){0.02, -0.07, 0.05}, (double[]){0.004, 0, -0.003}, error);
    pose_multiply(error, pair->truth, params.initial);
    params.method = method;
    params.rotation_step = 0.08;
    params.translation_step = 0.007;
    for (int axis = 0; axis < 3; axis++) {
        params.rotation_range[axis] = 0.1;
        params.translation_range[axis] = 0.008;
    }
    return params;
}

dses_params endless_params(const struct pair *pair, int32_t method, dses_progress_fn progress,
                           void *user) {
    dses_params params = nearby_params(pair, method);
    params.rotation_step = 0.0005;
    params.progress = progress;
    params.progress_user = user;
    return params;
}

dses_result fresh_result(void) {
    dses_result result;
    dses_result_init(&result, sizeof result);
    return result;
}

dses_result must_register(dses_context *on, const struct pair *pair, const dses_params *params) {
    dses_result result = fresh_result();
    dses_status status = dses_register(on, &pair->source, &pair->target, params, &result);
    ck_assert_msg(status == DSES_OK, "%s", dses_context_error(on));
    return result;
}

bool same_result(dses_result a, dses_result b) {
    a.elapsed_ms = b.elapsed_ms;
    a.engine = b.engine;
    return memcmp((const char *)&a, (const char *)&b, sizeof a) == 0;
}

static void set_up(void) {
    failing_allocation = late_read = 0;
    ck_assert_int_eq(dses_context_create(&context), DSES_OK);
    ds_watch_start(&context->watch, NAN, NULL, NULL);
}

static void tear_down(void) {
    dses_context_destroy(context);
}

int main(int argc, char **argv) {
    (void)argc;
    rng = 1;
    Suite *suite = suite_create(argv[0]);
    TCase *tests = tcase_create("all");
    tcase_add_checked_fixture(tests, set_up, tear_down);
    add_tests(tests);
    suite_add_tcase(suite, tests);
    SRunner *runner = srunner_create(suite);
    // One process, so that the seeds follow on and the sanitizers see everything.
    srunner_set_fork_status(runner, CK_NOFORK);
    srunner_run_all(runner, CK_NORMAL);
    int failed = srunner_ntests_failed(runner);
    srunner_free(runner);
    return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
