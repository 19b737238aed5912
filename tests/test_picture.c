// The colour picture: its kernels against plain loops on every instruction set, and its arguments.
#include <stdlib.h>

#include "api/target.h"
#include "match/projective.h"
#include "model/creases.h"
#include "support.h"

enum { COUNT = 19 };

struct opened {
    struct shot *shot;
    struct scene scene;
    struct projective matcher;
    struct pose32 truth;
    struct candidate candidates[COUNT]; // the first is the truth; the rest are ever farther off
};

static struct opened *open_shot(void) {
    static const double EVERYWHERE[6] = {-INFINITY, -INFINITY, -INFINITY,
                                         INFINITY,  INFINITY,  INFINITY};
    struct opened *o = allocate_or_abort(1, sizeof *o);
    o->shot = shot_make();
    shot_paint(o->shot);
    ck_assert_int_eq(shot_find(context, o->shot, NULL).count, 2);
    dses_scene image = o->shot->scene;
    image.pixel_stride = sizeof(float);
    image.row_stride = image.width * sizeof(float);
    double diameter = shape_diameter(&o->shot->model);
    ck_assert(ds_scene_load(
        &o->scene, &(struct scene_input){&image, 1, EVERYWHERE, diameter, diameter, true, NULL, 0},
        &context->runtime));
    ck_assert(ds_projective_open(&o->matcher, target_model(o->shot->target), &o->scene, 0,
                                 &context->runtime));
    struct pose truth = ds_pose_from_matrix(o->shot->truths[0]);
    o->truth = ds_import_pose(&o->matcher, &truth);
    for (size_t i = 0; i < COUNT; i++) {
        o->candidates[i].pose = o->truth;
        o->candidates[i].pose.translation[i % 2] += 0.01f * (float)i;
    }
    return o;
}

static void close_shot(struct opened *o) {
    shot_free(o->shot);
    free(o);
}

// The map's pixel at a point, moved by so many pixels; or -1 beyond the frame.
static ptrdiff_t pixel_at(const struct depth_map *map, struct vec at, double du, double dv) {
    long u = lround(map->camera.fx * at.v[0] / at.v[2] + map->camera.cx + du),
         v = lround(map->camera.fy * at.v[1] / at.v[2] + map->camera.cy + dv);
    return MIN(u, v) < 0 || u >= map->width || v >= map->height ? -1 : v * map->width + u;
}

static double chroma_of(uint32_t code, int axis) {
    return ((double)(code >> 8 * axis & 255) - 128) / CHROMA_UNIT;
}

static void expect_plain_colors(const struct opened *o, const struct candidate *c) {
    const struct depth_map *map = &o->scene.map;
    const struct picture *picture = o->scene.picture;
    struct pose pose = ds_pose_widened(&c->pose);
    double count = 0, sums[2][2] = {0}, products[3] = {0}, agreement = 0;
    for (size_t i = 0; i < SURFACE_POINTS; i++) {
        struct vec at = pose_apply(&pose, vec_of(c->view->surface[i].at));
        double z = map->pixels[pixel_at(map, at, 0, 0)].z * o->matcher.per_diameter, gap2 = 0;
        if (vec_dot(rotate(&pose.rotation, vec_of(view_normal(c->view->surface[i]))), at) >= 0 ||
            fabs(z - at.v[2]) >= 3 * c->kernel_scale)
            continue;
        uint32_t seen = picture->colors[pixel_at(map, at, picture->shift[0], picture->shift[1])];
        for (int axis = 0; axis < 2; axis++) {
            double a = chroma_of(o->matcher.print->colors[c->view->index][i], axis),
                   b = chroma_of(seen, axis);
            sums[0][axis] += a, sums[1][axis] += b;
            products[0] += a * a, products[1] += a * b, products[2] += b * b;
            gap2 += square(a - b);
        }
        agreement += 1 / (1 + gap2 / square(0.25));
        count++;
    }
    for (int k = 0; k < 3; k++)
        products[k] =
            products[k] / count + (k != 1) * 2 * square(0.03) -
            (sums[k / 2][0] * sums[(k + 1) / 2][0] + sums[k / 2][1] * sums[(k + 1) / 2][1]) /
                square(count);
    ck_assert_double_eq_tol(c->picture[COLOR_COMPARED], count / SURFACE_POINTS, 0.01);
    ck_assert_double_eq_tol(c->picture[COLOR_AGREEMENT], agreement / count - 0.4, 0.01);
    ck_assert_double_eq_tol(c->picture[COLOR_CHROMA], products[1] / sqrt(products[0] * products[2]),
                            0.01);
}

// The strongest of the four taps around an edge's point, which faces `angle` in the image.
static double plain_strength(const struct opened *o, struct vec at, double angle) {
    const struct picture *picture = o->scene.picture;
    double strongest = 0;
    for (int tap = 0; tap < 4; tap++) {
        double aside = 1.5 * (tap - 1.5);
        uint16_t edge =
            picture->edges[pixel_at(&o->scene.map, at, picture->shift[0] + aside * cos(angle),
                                    picture->shift[1] + aside * sin(angle))];
        double off = atan2(edge_byte(edge, 1), edge_byte(edge, 0)) - 2 * angle;
        strongest = MAX(strongest, hypot(edge_byte(edge, 1), edge_byte(edge, 0)) *
                                       (cos(off) - 2 * fabs(sin(off))));
    }
    return strongest / EDGE_UNIT - picture->usual;
}

// Nothing covers the part, so all of its edges count.
static void expect_plain_edges(const struct opened *o, const struct candidate *c) {
    const struct view_edges *edges = o->matcher.edges[c->view->index];
    struct pose pose = ds_pose_widened(&c->pose);
    double sum = 0;
    for (const struct surfel *p = edges->points; p < edges->points + CONTOUR_POINTS; p++) {
        struct vec at = pose_apply(&pose, vec_of(p->at)),
                   across = vec_cross(rotate(&pose.rotation, vec_of(view_normal(*p))), at);
        sum += plain_strength(o, at, atan2(across.v[1], across.v[0]));
    }
    ck_assert_double_eq_tol(c->picture[OUTLINE_STRENGTH] + c->picture[SEAM_STRENGTH] +
                                c->picture[CREASE_STRENGTH],
                            sum * edges->length / CONTOUR_POINTS, 0.04);
}

START_TEST(the_evidence_equals_plain_loops_and_peaks_at_the_truth) {
    struct opened *o = open_shot();
    ck_assert(o->scene.picture->alignment == 1 && o->matcher.print);
    ds_match(&o->matcher.base, FULL_LEVEL, (struct candidates){o->candidates, COUNT});
    for (size_t i = 0; i < COUNT; i++)
        expect_plain_colors(o, &o->candidates[i]);
    for (size_t i = 0; i < 3; i++)
        expect_plain_edges(o, &o->candidates[i]);
    const float *right = o->candidates[0].picture, *wrong = o->candidates[COUNT - 1].picture;
    ck_assert(right[COLOR_CHROMA] > 0.9 && wrong[COLOR_CHROMA] < 0.6);
    ck_assert(right[COLOR_BRIGHTNESS] > 0.7 && wrong[COLOR_BRIGHTNESS] < 0.5);
    ck_assert(right[OUTLINE_GAIN] > 0.4 && wrong[OUTLINE_GAIN] < 0.2);
    close_shot(o);
}
END_TEST

START_TEST(every_instruction_set_gives_the_same_bits) {
    struct opened *o = open_shot();
    const struct kernels *sets[MAX_KERNEL_SETS];
    struct candidate ends[MAX_KERNEL_SETS][COUNT];
    for (size_t set = 0, count = ds_kernels_available(sets); set < count; set++) {
        context->runtime.kernels = sets[set];
        ds_match(&o->matcher.base, (struct match_level){128, 32, 6, 0.05f, ROUGH_CONTOUR},
                 (struct candidates){memcpy(ends[set], o->candidates, sizeof ends[set]), COUNT});
        ck_assert_mem_eq(ends[set], ends[0], sizeof ends[set]);
        ck_assert_float_lt(pose32_gap2(&ends[set][4].pose, &o->truth, 0.5f), 0.015f * 0.015f);
    }
    close_shot(o);
}
END_TEST

START_TEST(every_format_stride_and_thread_count_gives_the_same_bytes) {
    enum { PITCH = 5 * SHOT_WIDTH + 3 };
    static uint8_t padded[SHOT_HEIGHT][PITCH];
    struct shot *shot = shot_make();
    shot_paint(shot);
    dses_instance first[2];
    ck_assert_int_eq(shot_find(context, shot, NULL).count, 2);
    memcpy(first, shot->instances, sizeof first);
    for (int32_t format = DSES_PIXELS_RGB; format < DSES_PIXELS_GREY; format++) {
        for (size_t i = 0; i < sizeof shot->rgb; i++)
            padded[i / 3 / SHOT_WIDTH][i / 3 % SHOT_WIDTH * 5 + (format % 2 ? 2 - i % 3 : i % 3)] =
                shot->rgb[i];
        dses_image_init(&shot->picture, sizeof shot->picture, padded[0], SHOT_WIDTH, SHOT_HEIGHT,
                        format);
        shot->picture.pixel_stride = 5;
        shot->picture.row_stride = PITCH;
        dses_context_set_threads(context, 1 + format);
        shot_find(context, shot, NULL);
        ck_assert_mem_eq(shot->instances, first, sizeof first);
    }
    dses_context_set_threads(context, 1);
    dses_find_result result = shot_find(context, shot, NULL);
    long before = allocations;
    dses_find(context, &shot->scene, (const dses_target *[]){shot->target}, 1, NULL, &result);
    ck_assert_int_eq(allocations, before);
    shot_free(shot);
}
END_TEST

START_TEST(a_reserved_context_gives_the_same_bytes_with_a_cold_target) {
    struct shot *shot = shot_make();
    shot_paint(shot);
    dses_instance first[2];
    ck_assert_int_eq(dses_context_reserve(context, (size_t)96 << 20), DSES_OK);
    ck_assert_int_eq(shot_find(context, shot, NULL).count, 2);
    memcpy(first, shot->instances, sizeof first);
    dses_context_reserve(context, 0);
    shot_find(context, shot, NULL);
    ck_assert_mem_eq(shot->instances, first, sizeof first);
    shot_free(shot);
}
END_TEST

START_TEST(tiny_and_random_pictures_are_safe) {
    struct shot *shot = shot_make();
    shot_paint(shot);
    for (size_t i = 0; i < sizeof shot->rgb; i++)
        shot->rgb[i] = (uint8_t)(_i % 2 ? pick(0, 255) : 255 * pick(0, 1));
    shot->picture.width = shot->scene.width = (size_t)pick(1, 1 + 12 * _i);
    shot->picture.height = shot->scene.height = (size_t)pick(1, 1 + 12 * _i);
    shot->picture.format = pick(DSES_PIXELS_RGB, DSES_PIXELS_GREY);
    shot->picture.pixel_stride = shot->picture.row_stride = 0;
    ck_assert_int_eq(shot_find(context, shot, NULL).count, 0);
    shot_free(shot);
}
END_TEST

static void expect_refusal(struct shot *shot, dses_image image, const char *cause) {
    dses_scene scene = shot->scene;
    dses_find_result result;
    const dses_target *model = shot->target;
    scene.rgb = &image;
    dses_find_result_init(&result, sizeof result, shot->instances, sizeof *shot->instances, 1);
    ck_assert_int_ne(dses_find(context, &scene, &model, 1, NULL, &result), DSES_OK);
    ck_assert_msg(strstr(dses_context_error(context), cause), "%s", dses_context_error(context));
}

START_TEST(bad_pictures_are_named) {
    struct shot *shot = shot_make();
    shot_paint(shot);
    dses_image bad[6];
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        bad[i] = shot->picture;
    bad[0].size = 0, bad[1].pixels = NULL, bad[2].format = 5, bad[3].pixel_stride = 2;
    bad[4].row_stride = SHOT_WIDTH, bad[5].height--;
    const char *const causes[] = {"rgb.size",         "no pixels",      "rgb.format",
                                  "rgb.pixel_stride", "rgb.row_stride", "align them"};
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        expect_refusal(shot, bad[i], causes[i]);
    shot_free(shot);
}
END_TEST

// The unit square, in two triangles; its texture has two rows of two texels.
START_TEST(a_texture_starts_at_its_bottom_left_and_repeats) {
    static const float POINTS[] = {0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0};
    static const uint32_t TRIANGLES[] = {0, 1, 2, 0, 2, 3};
    float uvs[] = {0, 0, 1, 0, 1, 1, 2, -1, 3, 0, 2, 0};
    dses_image image;
    dses_cloud cloud;
    dses_target *target = NULL;
    dses_image_init(&image, sizeof image, (const uint8_t[]){10, 20, 30, 40}, 2, 2,
                    DSES_PIXELS_GREY);
    dses_cloud_init(&cloud, sizeof cloud, POINTS, 4, DSES_FLOAT32);
    cloud.triangles = TRIANGLES, cloud.triangle_count = 2;
    cloud.textures = (const dses_image *[]){&image}, cloud.texture_count = 1;
    ck_assert_int_eq(dses_target_create(context, &cloud, &target), DSES_ERROR_ARGUMENT);
    ck_assert(strstr(dses_context_error(context), "no uvs"));
    cloud.uvs = uvs;
    ck_assert_int_eq(dses_target_create(context, &cloud, &target), DSES_OK);
    const struct texturing *texturing = &target_model(target)->mesh.texturing;
    ck_assert_int_eq(ds_texture_color(texturing, 0, (float[]){1, 0, 0}).v[0], 30);
    ck_assert_int_eq(ds_texture_color(texturing, 0, (float[]){0, 0, 1}).v[1], 20);
    ck_assert_int_eq(ds_texture_color(texturing, 0, (float[]){0.5f, 0.5f, 0}).v[2], 35);
    ck_assert_int_eq(ds_texture_color(texturing, 1, (float[]){0.1f, 0.1f, 0.8f}).v[0], 10);
    dses_target_destroy(target);
}
END_TEST

// Its triangles share no vertices, as in an STL file, and half of them are wound backwards.
START_TEST(the_creases_of_a_cube_are_its_twelve_edges) {
    static const float SQUARE[6][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 0}, {0, 1}, {1, 1}};
    float points[36][3];
    uint32_t triangles[36];
    for (uint32_t i = 0; i < 36; i++) {
        uint32_t axis = i / 12;
        points[i][axis] = (float)(i / 6 % 2);
        points[i][(axis + 1) % 3] = SQUARE[i % 6][0];
        points[i][(axis + 2) % 3] = SQUARE[i % 6][1];
        triangles[i] = i;
    }
    dses_cloud cloud;
    dses_target *target;
    dses_cloud_init(&cloud, sizeof cloud, points, 36, DSES_FLOAT32);
    cloud.triangles = triangles, cloud.triangle_count = 12;
    ck_assert_int_eq(dses_target_create(context, &cloud, &target), DSES_OK);
    const struct solid *solid = ds_model_solid(target_model(target), &context->runtime);
    const struct creases *creases =
        ds_model_creases(target_model(target), solid, &context->runtime);
    double side = box_side(solid->box, 0) / solid->diameter;
    ck_assert_double_eq_tol((double)creases->count * creases->spacing, 12 * side, 1e-3);
    for (size_t i = 0; i < 3 * creases->count; i++)
        ck_assert(fabsf(creases->tangents[i / 3].v[i % 3]) > 0.999 ||
                  fabs(fabsf(creases->at[i / 3].v[i % 3]) - side / 2) < 1e-5);
    dses_target_destroy(target);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, the_evidence_equals_plain_loops_and_peaks_at_the_truth);
    tcase_add_test(tests, every_instruction_set_gives_the_same_bits);
    tcase_add_test(tests, every_format_stride_and_thread_count_gives_the_same_bytes);
    tcase_add_test(tests, a_reserved_context_gives_the_same_bytes_with_a_cold_target);
    tcase_add_loop_test(tests, tiny_and_random_pictures_are_safe, 0, 5);
    tcase_add_test(tests, bad_pictures_are_named);
    tcase_add_test(tests, a_texture_starts_at_its_bottom_left_and_repeats);
    tcase_add_test(tests, the_creases_of_a_cube_are_its_twelve_edges);
}
