// Rotation sets, selection, planes, sampling and regions.
#include <stdlib.h>

#include "geometry/mesh.h"
#include "geometry/plane.h"
#include "geometry/region.h"
#include "geometry/sample.h"
#include "support.h"
#include "support/order.h"

static struct pose random_rigid(double max_shift) {
    double matrix[16];
    pose_random(&rng, max_shift, matrix);
    return ds_pose_from_matrix(matrix);
}

START_TEST(uniform_rotations_cover_every_orientation) {
    const uint32_t count = 500u << (2 * _i);
    struct rotation_set set = ds_rotations_uniform(count, &context->scratch);
    double worst = 0;
    for (int trial = 0; trial < 600; trial++) {
        struct pose32 query = ds_pose_narrowed((struct pose[]){random_rigid(0)});
        float best_trace = -1;
        for (uint32_t i = 0; i < count; i++) {
            float trace = 0;
            for (int k = 0; k < 9; k++)
                trace += query.rotation[k] * set.list[i].m[k];
            best_trace = MAX(best_trace, trace);
        }
        worst = MAX(worst, acos((best_trace - 1.0) / 2));
    }
    // Balls of this radius would fill SO(3) exactly, which no set achieves; a random one needs 2.
    double ideal = cbrt(6 * PI / count);
    ck_assert_double_gt(worst, ideal);
    ck_assert_double_lt(worst, 1.6 * ideal);
}
END_TEST

START_TEST(the_lattice_lists_each_point_once_from_the_middle_out) {
    int32_t steps[3] = {pick(0, 4), pick(0, 4), pick(0, 4)}, shell = 0;
    struct rotation_set set =
        ds_rotations_lattice(steps, (double[]){0.1, 0.2, 0.3}, &context->scratch);
    bool seen[9][9][9] = {0};
    ck_assert_int_eq(set.count,
                     (int64_t)(2 * steps[0] + 1) * (2 * steps[1] + 1) * (2 * steps[2] + 1));
    for (uint64_t i = 0; i < set.count; i++) {
        struct lattice_point p = lattice_point_at(&set, i);
        ck_assert(abs(p.x) <= steps[0] && abs(p.y) <= steps[1] && abs(p.z) <= steps[2]);
        ck_assert(!seen[p.x + 4][p.y + 4][p.z + 4]);
        seen[p.x + 4][p.y + 4][p.z + 4] = true;
        ck_assert_int_ge(MAX(MAX(abs(p.x), abs(p.y)), abs(p.z)), shell);
        shell = MAX(MAX(abs(p.x), abs(p.y)), abs(p.z));
        double expected[16];
        pose_from_euler((double[]){0.1 * p.x, 0.2 * p.y, 0.3 * p.z}, (double[3]){0}, expected);
        for (int k = 0; k < 9; k++)
            ck_assert_double_eq_tol(rotation_at(&set, i).m[k], expected[k / 3 * 4 + k % 3], 1e-6);
    }
}
END_TEST

START_TEST(sorting_is_stable_and_quantiles_agree_with_it) {
    size_t count = (size_t)pick(1, _i % 2 ? 50 : _i % 4 ? 5000 : 60000), bits = (size_t)pick(1, 20);
    struct keyed *items = ARENA_NEW(&context->scratch, struct keyed, 2 * count);
    float *values = ARENA_NEW(&context->scratch, float, count);
    for (uint32_t i = 0; i < count; i++) {
        items[i] = (struct keyed){(uint32_t)pick(0, (1 << bits) - 1), i};
        values[i] = (float)items[i].key;
    }
    dses_context_set_threads(context, 1 + _i % 5);
    ds_sort_keyed_on(&context->pool, items, items + count, count, (unsigned)bits);
    bool ordered = true;
    for (size_t i = 1; i < count; i++)
        ordered &= items[i - 1].key < items[i].key ||
                   (items[i - 1].key == items[i].key && items[i - 1].index < items[i].index);
    ck_assert(ordered);
    double fraction = uniform(0, 1);
    ck_assert_float_eq(ds_quantile(values, count, fraction),
                       items[(size_t)(fraction * (double)count)].key);
    size_t low = (size_t)pick(0, (int32_t)count - 1),
           high = (size_t)pick((int32_t)low, (int32_t)count - 1);
    ck_assert_float_eq(ds_rank(values, count, low), items[low].key);
    ck_assert_float_eq(ds_rank(values + low, count - low, high - low), items[high].key);
}
END_TEST

START_TEST(a_plane_fit_finds_the_normal_and_the_variances) {
    struct pose pose = random_rigid(0.3);
    struct point corners[8];
    for (int i = 0; i < 8; i++)
        corners[i] = point_of(
            pose_apply(&pose, (struct vec){{i & 1 ? 2 : -2, i & 2 ? 1 : -1, i & 4 ? 0.1 : -0.1}}));
    struct moments m = ds_moments_of(corners, 8);
    struct plane plane = ds_plane_fit(&m);
    ck_assert_double_eq_tol(
        fabs(vec_dot(plane.normal, rotate(&pose.rotation, (struct vec){{0, 0, 1}}))), 1, 1e-6);
    ck_assert_double_eq_tol(plane.thickness, 0.01, 1e-4);
    ck_assert_double_eq_tol(plane.width, 1, 1e-3);
    ck_assert_double_eq_tol(plane.length, 4, 1e-3);
}
END_TEST

// Triangle i lies in the plane z = i, with its right angle on the z axis. Long runs have no area.
START_TEST(each_triangle_gets_samples_by_its_area) {
    struct arena *arena = &context->scratch;
    dses_context_set_threads(context, 1 + _i % 3);
    uint32_t count = (uint32_t)pick(1, 3000),
             *corners = ARENA_NEW(arena, uint32_t, (size_t)3 * count);
    struct cloud vertices = ds_cloud_allocate((size_t)3 * count, false, arena);
    double *sides = ARENA_NEW(arena, double, count), area = 0;
    for (uint32_t i = 0; i < count; i++) {
        sides[i] = i / 150 % 3 == 1 ? 0 : i % 50 ? uniform(0, 1) : 10;
        area += square(sides[i]) / 2;
        for (int k = 0; k < 3; k++) {
            corners[vertices.count] = (uint32_t)vertices.count;
            vertices.points[vertices.count++] =
                point_of((struct vec){{sides[i] * (k == 1), sides[i] * (k == 2), i}});
        }
    }
    struct mesh mesh = ds_mesh_make(vertices, corners, count, arena, &context->pool);
    ck_assert_double_eq_tol(mesh.area, area, 1e-5 * area);
    struct cloud samples = ds_mesh_sample(&mesh, (size_t)pick(1, 20000), arena, &context->pool);
    size_t at = 0, misplaced = 0;
    for (uint32_t i = 0; i < count; i++) {
        size_t first = at;
        for (; at < samples.count && samples.points[at].v[2] == (float)i; at++) {
            const float *p = samples.points[at].v;
            misplaced += p[0] < 0 || p[1] < 0 || p[0] + p[1] > sides[i] * 1.0001 ||
                         !(fabsf(samples.normals[at].v[2] - 1) < 1e-4);
        }
        misplaced +=
            fabs((double)(at - first) - square(sides[i]) / 2 / area * (double)samples.count) > 1.01;
    }
    ck_assert_int_eq(at, samples.count);
    ck_assert_int_eq(misplaced, 0);
}
END_TEST

// Point i is at x = i / 2, so each comes twice.
static struct cloud doubled_row(size_t distinct) {
    struct cloud cloud = ds_cloud_allocate(2 * distinct, false, &context->scratch);
    for (size_t i = 0; i < 2 * distinct; i++)
        cloud.points[cloud.count++] = (struct point){{floorf((float)i / 2), 0, 0}};
    return cloud;
}

START_TEST(a_sample_holds_each_distinct_point_at_most_once) {
    size_t distinct = (size_t)pick(1, _i % 2 ? 20 : 3000),
           limit = (size_t)pick(1, 2 * (int32_t)distinct), drawn;
    struct cloud cloud = doubled_row(distinct);
    struct cloud sample = ds_cloud_sample(&cloud, limit, &context->scratch, &drawn);
    bool *seen = memset(ARENA_NEW(&context->scratch, bool, distinct), 0, distinct);
    size_t fresh = 0;
    for (size_t i = 0; i < sample.count; i++) {
        fresh += !seen[(size_t)sample.points[i].v[0]];
        seen[(size_t)sample.points[i].v[0]] = true;
    }
    ck_assert_int_eq(sample.count, MIN(limit, distinct));
    ck_assert_int_eq(fresh, sample.count);
}
END_TEST

START_TEST(a_crop_keeps_the_points_inside_in_order) {
    dses_context_set_threads(context, 1 + _i % 3);
    int32_t distinct = pick(1, 20000), low = pick(0, distinct - 1), high = pick(low, distinct - 1);
    struct cloud cloud = doubled_row((size_t)distinct);
    struct pose pose = ds_pose_identity();
    pose.translation.v[0] = 0.5;
    struct box box = {{{(float)low, -1, -1}}, {{(float)high + 1, 1, 1}}};
    struct cloud inside = ds_cloud_crop(&cloud, &pose, box, &context->scratch, &context->pool);
    ck_assert_int_eq(inside.count, 2 * (size_t)(high - low + 1));
    ck_assert(!memcmp(inside.points, cloud.points + 2 * (size_t)low,
                      inside.count * sizeof *inside.points));
}
END_TEST

START_TEST(a_confined_pose_lies_in_the_region_and_within_its_window) {
    double turns[3] = {uniform(0, 1), _i % 2 ? 0 : uniform(0, 1.5), uniform(0, 3)},
           shifts[3] = {uniform(0, 1), 0, uniform(0, 1)};
    struct region region =
        ds_region_make(turns, shifts, 1, random_rigid(2).translation, random_rigid(2).translation);
    struct pose pose = random_rigid(3);
    ds_region_confine(&region, &pose);
    struct vec angles = ds_rotation_to_euler(&pose.rotation);
    struct vec translation = vec_sub(pose_apply(&pose, region.source_pivot), region.target_pivot);
    for (int axis = 0; axis < 3; axis++) {
        ck_assert_double_le(fabs(angles.v[axis]), turns[axis]);
        ck_assert_double_le(fabs(translation.v[axis]), shifts[axis] + 1e-14);
    }
    struct box window = box_grown(ds_region_window(&region), 1e-5);
    ck_assert(box_contains(&window, point_of(pose.translation)));
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, uniform_rotations_cover_every_orientation, 0, 3);
    tcase_add_loop_test(tests, the_lattice_lists_each_point_once_from_the_middle_out, 0, 12);
    tcase_add_loop_test(tests, sorting_is_stable_and_quantiles_agree_with_it, 0, 40);
    tcase_add_loop_test(tests, a_plane_fit_finds_the_normal_and_the_variances, 0, 20);
    tcase_add_loop_test(tests, each_triangle_gets_samples_by_its_area, 0, 12);
    tcase_add_loop_test(tests, a_sample_holds_each_distinct_point_at_most_once, 0, 12);
    tcase_add_loop_test(tests, a_crop_keeps_the_points_inside_in_order, 0, 12);
    tcase_add_loop_test(tests, a_confined_pose_lies_in_the_region_and_within_its_window, 0, 100);
}
