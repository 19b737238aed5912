// The kernels for depth images, on every instruction set that can run, against plain loops and
// known shapes. test_engines.c covers the template vote, and test_raster.c the renderings.
#include <stdlib.h>

#include "engine/kernels.h"
#include "judge/confidence.h"
#include "judge/joining.h"
#include "match/projective.h"
#include "match/weights.h"
#include "support.h"

#include "api/target.h"

static const double EVERYWHERE[6] = {-INFINITY, -INFINITY, -INFINITY, INFINITY, INFINITY, INFINITY};
static const struct kernels *sets[MAX_KERNEL_SETS];
static size_t set_count;

static struct scene scene_of(const dses_scene *given, double diameter,
                             const struct kernels *kernels) {
    dses_scene image = *given;
    image.pixel_stride = sizeof(float);
    image.row_stride = image.width * sizeof(float);
    struct scene scene;
    context->runtime.kernels = kernels;
    ck_assert(ds_scene_load(
        &scene, &(struct scene_input){&image, 1, EVERYWHERE, diameter, diameter, false, NULL, 0},
        &context->runtime));
    return scene;
}

// Two planes meet in a step, beside a crack, which is filled, and a hole, which is not. The width
// is no multiple of any vector's.
START_TEST(each_pixel_gets_the_plane_of_its_own_side) {
    enum { WIDTH = 53, HEIGHT = 20, STEP_AT = 25 };
    const double camera[4] = {300, 320, 20, 11};
    const struct vec normals[2] = {vec_unit((struct vec){{uniform(-1, 1), uniform(-1, 1), -1.5}}),
                                   vec_unit((struct vec){{uniform(-1, 1), uniform(-1, 1), -1.5}})};
    float depth[HEIGHT][WIDTH], whole[HEIGHT][WIDTH];
    for (int v = 0; v < HEIGHT; v++) {
        for (int u = 0; u < WIDTH; u++) {
            struct vec ray = {{(u - camera[2]) / camera[0], (v - camera[3]) / camera[1], 1}},
                       n = normals[u >= STEP_AT];
            float z = (float)((u < STEP_AT ? 8 : 11) * n.v[2] / vec_dot(n, ray));
            whole[v][u] = abs(u - 7) < 2 && abs(v - 9) < 2 ? NAN : z;
            depth[v][u] = u == 40 ? NAN : whole[v][u];
        }
    }
    dses_scene image;
    dses_scene_init_depth(&image, sizeof image, depth, WIDTH, HEIGHT, DSES_FLOAT32, camera);
    struct depth_map map = scene_of(&image, 1, sets[0]).map;
    for (size_t set = 1; set < set_count; set++)
        ck_assert_mem_eq(scene_of(&image, 1, sets[set]).map.pixels, map.pixels,
                         sizeof(struct pixel) * WIDTH * HEIGHT);
    for (int i = 0; i < WIDTH * HEIGHT; i++) {
        float given = whole[i / WIDTH][i % WIDTH];
        ck_assert_float_eq_tol(map.pixels[i].z, isnan(given) ? 0 : given, 1e-3);
        ck_assert(isnan(given) || vec_dot(vec_unit(vec_of(pixel_normal(map.pixels[i]))),
                                          normals[i % WIDTH >= STEP_AT]) > 0.999);
    }
}
END_TEST

// The shares of a view's surface points, as engine/projective.h defines them.
static void plain_evidence(const struct projective *matcher, const struct candidate *c,
                           double shares[SURFACE_KINDS]) {
    const struct depth_map *map = &matcher->scene->map;
    struct pose pose = ds_pose_widened(&c->pose);
    for (const struct surfel *s = c->view->surface; s < c->view->surface + SURFACE_POINTS; s++) {
        struct vec at = pose_apply(&pose, vec_of(s->at));
        double facing = -vec_dot(rotate(&pose.rotation, vec_of(view_normal(*s))), at) / at.v[2];
        int32_t u = (int32_t)lround(map->camera.fx * at.v[0] / at.v[2] + map->camera.cx),
                v = (int32_t)lround(map->camera.fy * at.v[1] / at.v[2] + map->camera.cy);
        if (MIN(u, v) < 0 || u >= map->width || v >= map->height) {
            shares[SURFACE_OFF_FRAME] += 1.0 / SURFACE_POINTS;
            continue;
        }
        struct pixel pixel = *map_pixel(map, u, v);
        if (pixel.z > 0 && facing <= 0)
            continue;
        double gap = pixel.z * matcher->per_diameter - at.v[2],
               u2 = square(gap * MAX(facing, 0.35) / c->kernel_scale);
        bool available = is_available(pixel, matcher->widest);
        int kind = pixel.z == 0       ? SURFACE_HOLE
                   : u2 < UNEXPLAINED ? (available ? SURFACE_INLIER : SURFACE_SHARED)
                   : gap > 0          ? SURFACE_FREE_SPACE
                   : is_background(pixel, matcher->widest) && -gap < SUNK_DEPTH
                       ? SURFACE_BEHIND_PLANE
                   : available && gap > -0.2 ? SURFACE_EMBEDDED
                                             : SURFACE_OCCLUDED;
        shares[kind] += 1.0 / SURFACE_POINTS;
        if (kind == SURFACE_INLIER)
            shares[SURFACE_COST] += log((1 + u2) / (1 + u2 / TAIL)) / logf(TAIL) / SURFACE_POINTS;
    }
}

static struct candidate shaken(const struct pose32 *pose, double by) {
    struct pose wide = ds_pose_widened(pose);
    struct twist twist;
    for (int axis = 0; axis < 3; axis++) {
        twist.rotation.v[axis] = 2 * uniform(-by, by);
        twist.translation.v[axis] = uniform(-by, by);
    }
    struct pose moved = ds_pose_moved(&wide, twist, wide.translation);
    return (struct candidate){.pose = ds_pose_narrowed(&moved)};
}

static void expect_plain_evidence(const struct projective *matcher, const struct candidate *c) {
    double shares[SURFACE_KINDS] = {0};
    plain_evidence(matcher, c, shares);
    for (int kind = 0; kind < SURFACE_KINDS; kind++)
        if (kind < SURFACE_NORMAL_ERROR || kind > SURFACE_ON_PLANE)
            ck_assert_double_eq_tol(c->evidence[kind], shares[kind], 3.0 / SURFACE_POINTS);
}

START_TEST(projective_matches_equal_plain_loops_and_converge) {
    enum { COUNT = 19 };
    struct shot *shot = shot_make();
    ck_assert_int_gt(shot_find(context, shot, NULL).count, 0);
    struct scene scene = scene_of(&shot->scene, shape_diameter(&shot->model), sets[0]);
    struct projective matcher;
    ck_assert(
        ds_projective_open(&matcher, target_model(shot->target), &scene, 0, &context->runtime));
    struct pose truth = ds_pose_from_matrix(shot->truths[0]);
    struct pose32 right = ds_import_pose(&matcher, &truth);
    struct candidate start[COUNT], ends[MAX_KERNEL_SETS][COUNT];
    for (size_t i = 0; i < COUNT; i++)
        start[i] = shaken(&right, i < COUNT / 2 ? 0.03 : 0.6);
    ds_match(&matcher.base, FULL_LEVEL, (struct candidates){start, COUNT});
    for (size_t i = 0; i < COUNT; i++)
        expect_plain_evidence(&matcher, &start[i]);
    for (size_t set = 0; set < set_count; set++) {
        context->runtime.kernels = sets[set];
        ds_match(&matcher.base, (struct match_level){128, 32, 8, 0.05f, 0.1f},
                 (struct candidates){memcpy(ends[set], start, sizeof start), COUNT});
        ck_assert_mem_eq(ends[set], ends[0], sizeof start);
    }
    for (size_t i = 0; i < COUNT / 2; i++) {
        const float *e = ends[0][i].evidence;
        ck_assert_float_lt(pose32_gap2(&ends[0][i].pose, &right, 0.5f), 0.015f * 0.015f);
        ck_assert(e[SURFACE_INLIER] > 0.9 && e[CONTOUR_STEP] + e[CONTOUR_CREASE] > 0.6 &&
                  e[CONTOUR_CONTINUES] < 0.1);
    }
    shot_free(shot);
}
END_TEST

START_TEST(each_classifier_has_a_weight_for_each_feature) {
    const struct {
        const struct classifier *classifier;
        size_t features;
    } all[] = {{&ds_detection_weights, SCORE_FEATURES},
               {&ds_preference_weights, SCORE_FEATURES},
               {&ds_rival_weights, RIVAL_FEATURES},
               {&ds_match_weights, MATCH_FEATURES},
               {&ds_blind_overlap_weights, OVERLAP_TERMS},
               {&ds_overlap_weights, OVERLAP_TERMS},
               {&ds_presence_weights, INSTANCE_FEATURES},
               {&ds_identity_weights, INSTANCE_FEATURES},
               {&ds_picture_detection_weights, PICTURE_FEATURES},
               {&ds_picture_preference_weights, PICTURE_FEATURES},
               {&ds_picture_rival_weights, PICTURE_FEATURES},
               {&ds_picture_presence_weights, PICTURE_FEATURES},
               {&ds_cloud_weights, CLOUD_FEATURES},
               {&ds_cloud_rival_weights, CLOUD_RIVAL_FEATURES},
               {&ds_blind_joining_weights, JOINING_FEATURES},
               {&ds_joining_weights, JOINING_FEATURES}};
    for (size_t i = 0; i < COUNT_OF(all); i++)
        ck_assert_uint_eq(all[i].classifier->feature_count, all[i].features);
}
END_TEST

START_TEST(a_hidden_unit_counts_only_above_zero) {
    const float linear[] = {0.5f, 2}, hidden[][HIDDEN_UNITS] = {{1, -1}, {1, -1}, {3, 100}};
    ck_assert_float_eq(ds_logit(&(struct classifier){2, linear, NULL}, (float[]){1, 2}), 4.5f);
    ck_assert_float_eq(ds_logit(&(struct classifier){2, linear, hidden}, (float[]){1, 2}), 13.5f);
}
END_TEST

void add_tests(TCase *tests) {
    set_count = ds_kernels_available(sets);
    tcase_add_loop_test(tests, each_pixel_gets_the_plane_of_its_own_side, 0, 4);
    tcase_add_test(tests, projective_matches_equal_plain_loops_and_converge);
    tcase_add_test(tests, each_classifier_has_a_weight_for_each_feature);
    tcase_add_test(tests, a_hidden_unit_counts_only_above_zero);
}
