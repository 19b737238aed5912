// The kernels for depth images, on every instruction set that can run, against plain loops and
// known shapes. test_engines.c covers the template vote.
#include "engine/kernels.h"
#include "measure/sight.h"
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
    ck_assert(ds_scene_load(&scene,
                            &(struct scene_input){&image, 1, EVERYWHERE, diameter, diameter},
                            &context->runtime));
    return scene;
}

// Two planes meet in a step, beside a hole. The width is no multiple of any vector's.
START_TEST(each_pixel_gets_the_plane_of_its_own_side) {
    enum { WIDTH = 53, HEIGHT = 20, STEP_AT = 25 };
    const double camera[4] = {300, 320, 20, 11};
    const struct vec normals[2] = {vec_unit((struct vec){{uniform(-1, 1), uniform(-1, 1), -1.5}}),
                                   vec_unit((struct vec){{uniform(-1, 1), uniform(-1, 1), -1.5}})};
    float depth[HEIGHT][WIDTH];
    for (int v = 0; v < HEIGHT; v++) {
        for (int u = 0; u < WIDTH; u++) {
            struct vec ray = {{(u - camera[2]) / camera[0], (v - camera[3]) / camera[1], 1}},
                       n = normals[u >= STEP_AT];
            depth[v][u] =
                u == 7 && v == 9 ? NAN : (float)((u < STEP_AT ? 8 : 11) * n.v[2] / vec_dot(n, ray));
        }
    }
    dses_scene image;
    dses_scene_init_depth(&image, sizeof image, depth, WIDTH, HEIGHT, DSES_FLOAT32, camera);
    struct depth_map map = scene_of(&image, 1, sets[0]).map;
    for (size_t set = 1; set < set_count; set++)
        ck_assert_mem_eq(scene_of(&image, 1, sets[set]).map.pixels, map.pixels,
                         sizeof(struct pixel) * WIDTH * HEIGHT);
    for (int i = 0; i < WIDTH * HEIGHT; i++) {
        float given = depth[i / WIDTH][i % WIDTH];
        ck_assert_float_eq_tol(map.pixels[i].z, isnan(given) ? 0 : given, 1e-3);
        ck_assert(isnan(given) || vec_dot(vec_unit(vec_of(packed_normal(map.pixels[i].tags))),
                                          normals[i % WIDTH >= STEP_AT]) > 0.999);
    }
}
END_TEST

// The shares of faces that are met, pierced and hidden, as sight.h defines them.
static void plain_tallies(const struct sight *sight, const struct placement *p,
                          double shares[TALLY_COUNT]) {
    const struct depth_map *map = &sight->scene->map;
    struct pose pose = ds_pose_widened(&p->pose);
    for (size_t i = 0; i < VIEW_FACES; i++) {
        struct vec at = pose_apply(&pose, vec_of(p->view->faces[i].at));
        double facing =
            -vec_dot(rotate(&pose.rotation, vec_of(packed_normal(p->view->faces[i].normal))), at) /
            at.v[2];
        int32_t u = (int32_t)lround(map->camera.fx * at.v[0] / at.v[2] + map->camera.cx),
                v = (int32_t)lround(map->camera.fy * at.v[1] / at.v[2] + map->camera.cy);
        if (MIN(u, v) < 0 || u >= map->width || v >= map->height ||
            !(map_pixel(map, u, v)->z > 0) || facing <= 0)
            continue;
        struct pixel pixel = *map_pixel(map, u, v);
        double behind = (pixel.z * sight->per_diameter - at.v[2]) * MAX(facing, 0.35) / p->width,
               square = behind * behind;
        int kind = square < UNEXPLAINED ? (flat_level(pixel) > sight->widest ? SHARED : MET)
                   : behind > 0         ? PIERCED
                                        : HIDDEN;
        shares[kind] += 1.0 / VIEW_FACES;
        shares[COST] +=
            kind == MET ? log((1 + square) / (1 + square / TAIL)) / logf(TAIL) / VIEW_FACES : 0;
    }
}

static struct placement shaken(const struct pose32 *pose, double by) {
    struct pose wide = ds_pose_widened(pose);
    struct twist twist;
    for (int axis = 0; axis < 3; axis++) {
        twist.turn.v[axis] = 2 * uniform(-by, by);
        twist.shift.v[axis] = uniform(-by, by);
    }
    struct pose moved = ds_pose_moved(&wide, twist, wide.shift);
    return (struct placement){.pose = ds_pose_narrowed(&moved)};
}

START_TEST(overlays_match_plain_loops_and_converge) {
    enum { COUNT = 19 };
    struct shot *shot = shot_make();
    struct model *model = target_model(shot->target);
    dses_find_result warm = shot_find(context, shot, NULL);
    ck_assert_int_gt(warm.count, 0);
    struct scene scene = scene_of(&shot->scene, shape_diameter(&shot->model), sets[0]);
    struct sight sight;
    ck_assert(ds_sight_open(&sight, model, &scene, 0, &context->runtime));
    struct pose truth = ds_pose_from_matrix(shot->truths[0]);
    struct pose32 right = ds_sight_import(&sight, &truth);
    struct placement start[COUNT], ends[MAX_KERNEL_SETS][COUNT];
    for (size_t i = 0; i < COUNT; i++)
        start[i] = shaken(&right, i < COUNT / 2 ? 0.03 : 0.6);
    ds_overlay(&sight, FULL_LOOK, (struct placements){start, COUNT});
    for (size_t i = 0; i < COUNT; i++) {
        double shares[TALLY_COUNT] = {0};
        plain_tallies(&sight, &start[i], shares);
        for (const int *kind = (const int[]){MET, COST, SHARED, PIERCED, HIDDEN, -1}; *kind >= 0;
             kind++)
            ck_assert_double_eq_tol(start[i].tallies[*kind], shares[*kind], 3.0 / VIEW_FACES);
    }
    for (size_t set = 0; set < set_count; set++) {
        context->runtime.kernels = sets[set];
        ds_overlay(&sight, (struct look){128, 32, 8, 0.1f, 0.05f},
                   (struct placements){memcpy(ends[set], start, sizeof start), COUNT});
        ck_assert_mem_eq(ends[set], ends[0], sizeof start);
    }
    for (size_t i = 0; i < COUNT / 2; i++) {
        const float *t = ends[0][i].tallies;
        ck_assert_float_lt(pose32_gap2(&ends[0][i].pose, &right, 0.5f), 0.015f * 0.015f);
        ck_assert(t[MET] > 0.9 && t[STEP] + t[CREASE] > 0.6 && t[RUNS_ON] < 0.1);
    }
    shot_free(shot);
}
END_TEST

void add_tests(TCase *tests) {
    set_count = ds_kernels_available(sets);
    tcase_add_loop_test(tests, each_pixel_gets_the_plane_of_its_own_side, 0, 4);
    tcase_add_test(tests, overlays_match_plain_loops_and_converge);
}
