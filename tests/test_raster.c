// The rasteriser against ray casting, and the labels of a rendering against plain loops; on every
// instruction set that can run.
#include "api/target.h"
#include "model/render.h"
#include "support.h"

enum { WIDTH = 75, HEIGHT = 52, BAND = 3, PITCH = 96, ROWS = HEIGHT + 2 * BAND };
enum { FIRST = BAND * PITCH + BAND }; // the index of the first pixel, inside a border of zeros

static const struct kernels *sets[MAX_KERNEL_SETS];
static size_t set_count;

static struct raster raster_in(float *values) {
    return (struct raster){values, WIDTH, HEIGHT, PITCH};
}

// The value that a pixel's ray gives.
static double cast_value(const struct solid *solid, const struct viewport *view, int x, int y) {
    const double parallel_start = -1, far = 100;
    struct pose pose = ds_pose_widened(&view->pose), back = ds_pose_inverse(&pose);
    struct vec ray = vec_of(camera_point(&view->camera, (float)x, (float)y, 1)), origin = {{0}};
    if (view->parallel) {
        origin = (struct vec){{ray.v[0], ray.v[1], parallel_start}};
        ray = (struct vec){{0, 0, 1}};
    }
    double t = sets[0]->cast(solid->tree, point_of(solid_point(solid, pose_apply(&back, origin))),
                             point_of(rotate(&back.rotation, ray)), 0, (float)far);
    double z = origin.v[2] + t / solid->diameter;
    return t == far ? 0 : view->parallel ? PARALLEL_HORIZON - z : 1 / z;
}

// Kind 0 has parallel rays, 1 is so near that the model overfills the image, and 2 and 3 are
// farther.
static struct viewport random_viewport(int kind) {
    double matrix[16];
    pose_from_euler((double[]){uniform(0, 7), uniform(0, 7), uniform(0, 7)},
                    (double[]){uniform(-0.2, 0.2), uniform(-0.2, 0.2), 0.8 * kind}, matrix);
    struct pose pose = ds_pose_from_matrix(matrix);
    float focal = kind ? 110 : 50;
    return (struct viewport){ds_pose_narrowed(&pose), {focal, 1.1f * focal, 36.3f, 27}, !kind};
}

// The first mesh has triangles of many pixels, and the last of less than one.
START_TEST(renderings_equal_ray_casting) {
    struct shape mesh = shape_make(_i % 2 ? "organic" : "bracket", (uint64_t)_i, 10 + 16 * _i);
    dses_cloud cloud = shape_cloud(&mesh);
    dses_target *target = NULL;
    ck_assert_int_eq(dses_target_create(context, &cloud, &target), DSES_OK);
    const struct solid *solid = ds_model_solid(target_model(target), &context->runtime);
    static float images[MAX_KERNEL_SETS][HEIGHT][PITCH];
    for (int kind = 0; kind < 4; kind++) {
        struct viewport viewport = random_viewport(kind);
        for (size_t set = 0; set < set_count; set++) {
            struct raster raster = raster_in(images[set][0]);
            ds_render(solid, &viewport, sets[set], &raster);
            ck_assert_mem_eq(images[set], images[0], sizeof *images);
        }
        int covered = 0, differing = 0;
        for (int i = 0; i < WIDTH * HEIGHT; i++) {
            double expected = cast_value(solid, &viewport, i % WIDTH, i / WIDTH);
            covered += expected > 0;
            differing += fabs(images[0][i / WIDTH][i % WIDTH] - expected) > 1e-3;
        }
        ck_assert_int_gt(covered, 100);
        ck_assert_int_le(differing, 2); // a ray may graze an edge to within rounding
    }
    dses_target_destroy(target);
    shape_free(&mesh);
}
END_TEST

// Boxes at three depths, over nothing.
static void draw_boxes(float image[ROWS * PITCH]) {
    memset(image, 0, sizeof(float) * ROWS * PITCH);
    for (int box = 0; box < 3; box++) {
        int32_t x = pick(0, WIDTH - 30), y = pick(0, HEIGHT - 25);
        for (int i = 0; i < 30 * 25; i++)
            image[FIRST + (y + i / 30) * PITCH + x + i % 30] = 0.5f + 0.125f * (float)box;
    }
}

static enum pixel_label plain_label(const float *at, float measured, float margin) {
    float nearest = 0, farthest = INFINITY;
    for (int dy = -BAND; dy <= BAND; dy++) {
        for (int dx = -BAND; dx <= BAND; dx++) {
            nearest = MAX(nearest, at[dy * PITCH + dx]);
            farthest = MIN(farthest, at[dy * PITCH + dx]);
        }
    }
    float slack = margin * nearest * nearest;
    if (*at == 0)
        return measured > 0 && fabsf(measured - nearest) <= slack ? PIXEL_FRINGE : PIXEL_OUTSIDE;
    if (measured == 0)
        return PIXEL_HOLE;
    if (measured > nearest + slack)
        return PIXEL_IN_FRONT;
    if (measured >= (farthest > 0 ? farthest : 2 * *at - nearest) - slack)
        return PIXEL_AGREES;
    return farthest > 0 ? PIXEL_FREE_SPACE : PIXEL_EDGE;
}

static float renderings[2][ROWS * PITCH], measured[ROWS * PITCH];
static uint8_t labels[2][ROWS * PITCH];
static const float MARGIN = 0.1f;

static void label(const struct kernels *kernels, int which) {
    static float nearest[ROWS * PITCH], farthest[ROWS * PITCH];
    kernels->label_pixels(&(struct labelling){raster_in(renderings[which] + FIRST),
                                              nearest + FIRST,
                                              farthest + FIRST,
                                              {measured + FIRST, PITCH},
                                              1,
                                              MARGIN,
                                              BAND,
                                              labels[which] + FIRST});
}

START_TEST(labels_equal_plain_loops) {
    draw_boxes(renderings[0]);
    for (int i = 0; i < ROWS * PITCH; i++)
        measured[i] = pick(0, 9) ? (float)uniform(0.3, 0.9) : 0;
    for (size_t set = 0; set < set_count; set++) {
        unsigned seen = 0;
        label(sets[set], 0);
        for (int i = 0; i < WIDTH * HEIGHT; i++) {
            int at = FIRST + i / WIDTH * PITCH + i % WIDTH;
            ck_assert_int_eq(labels[0][at], plain_label(renderings[0] + at, measured[at], MARGIN));
            seen |= 1u << labels[0][at];
        }
        ck_assert_uint_eq(seen, (1u << PIXEL_EXCESS) - 1);
    }
}
END_TEST

// The image shows the first of two renderings. Only the second has a boss, of 12 by 12 pixels.
START_TEST(only_the_rendering_that_differs_from_the_image_is_at_fault) {
    enum { SIDE = 12 };
    static uint8_t available[ROWS * PITCH];
    memset(available, 1, sizeof available);
    for (int i = 0; i < ROWS * PITCH; i++) {
        int x = i % PITCH, y = i / PITCH;
        measured[i] = renderings[0][i] = x > 5 && x < 70 && y > 5 && y < 50 ? 0.5f : 0;
        renderings[1][i] =
            x >= 20 && x < 20 + SIDE && y >= 20 && y < 20 + SIDE ? 0.75f : measured[i];
    }
    const struct rendering_difference expected = {
        .covered = 64 * 44,
        .differing = SIDE * SIDE - 4, // its corners have two neighbours that do not differ
        .faults[1] = {[FAULT_CONTRADICTED] = (SIDE - 2 * BAND) * (SIDE - 2 * BAND),
                      [FAULT_TOO_NEAR] = SIDE * SIDE - 4}};
    for (size_t set = 0; set < set_count; set++) {
        label(sets[set], 0);
        label(sets[set], 1);
        struct rendering_difference difference =
            sets[set]->compare_renderings(&(struct rendering_pair){
                {raster_in(renderings[0] + FIRST), raster_in(renderings[1] + FIRST)},
                {labels[0] + FIRST, labels[1] + FIRST},
                {1, 1},
                {measured + FIRST, PITCH},
                available + FIRST,
                MARGIN / 4});
        ck_assert_mem_eq(&difference, &expected, sizeof expected);
    }
}
END_TEST

void add_tests(TCase *tests) {
    set_count = ds_kernels_available(sets);
    tcase_add_loop_test(tests, renderings_equal_ray_casting, 0, 4);
    tcase_add_loop_test(tests, labels_equal_plain_loops, 0, 4);
    tcase_add_test(tests, only_the_rendering_that_differs_from_the_image_is_at_fault);
}
