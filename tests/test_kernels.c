// The kernels outside the votes, on every instruction set that can run, against plain loops.
// test_engines.c covers the votes, test_matches.c the likelihood, and test_triangles.c meshes.
#include "engine/kernels.h"
#include "support.h"

static const struct kernels *sets[MAX_KERNEL_SETS];
static size_t set_count;

static struct point random_point(double size) {
    return (struct point){
        {(float)uniform(-size, size), (float)uniform(-size, size), (float)uniform(-size, size)}};
}

// With repeats, a tight cluster and a far stray, to reach every path of the tree.
static struct point *awkward_points(size_t count) {
    struct point *points = ARENA_NEW(&context->scratch, struct point, count);
    for (size_t i = 0; i < count; i++)
        points[i] = i % 7 == 3 ? points[0] : random_point(i == 50 ? 1e4 : i % 5 == 1 ? 1e-3 : 1);
    return points;
}

static double plain_distance(struct point a, struct point b, double p) {
    double x = fabs((double)a.v[0] - b.v[0]), y = fabs((double)a.v[1] - b.v[1]),
           z = fabs((double)a.v[2] - b.v[2]);
    return isinf(p) ? fmax(fmax(x, y), z) : pow(pow(x, p) + pow(y, p) + pow(z, p), 1 / p);
}

START_TEST(nearest_matches_brute_force_under_every_norm) {
    enum { MAX_QUERIES = 70 }; // several packs and a part of one
    const float norms[] = {2, 1, INFINITY, 0.5f, 3.7f}, p = norms[_i % 5];
    size_t count = (size_t)pick(1, _i < 10 ? 40 : 3000);
    struct point *points = awkward_points(count);
    struct tree tree = ds_tree_build(points, count, _i % 3 ? DROP_REPEATS : KEEP_REPEATS,
                                     &context->models, &context->scratch, &context->pool);
    // The last is short, so that the hints are not used.
    const float reaches[] = {INFINITY, 0.3f, 0.25f * tree.leaf_side + 1e-3f},
                reach = reaches[_i / 5 % 3];
    size_t query_count = (size_t)pick(1, MAX_QUERIES);
    struct point queries[MAX_QUERIES];
    uint32_t hints[MAX_QUERIES], slots[MAX_KERNEL_SETS][MAX_QUERIES] = {{0}};
    float distances[MAX_KERNEL_SETS][MAX_QUERIES] = {{0}};
    for (size_t i = 0; i < query_count; i++) {
        queries[i] =
            i % 2 ? random_point(1.2) : point_sub(points[i % count], random_point(reaches[2]));
        hints[i] =
            pick(0, 1) ? (uint32_t)pick(0, (int32_t)tree.leaf_count - 1) * TREE_WIDTH : NO_SLOT;
    }
    for (size_t set = 0; set < set_count; set++) {
        sets[set]->nearest(&tree, queries, query_count, p, reach,
                           memcpy(slots[set], hints, query_count * sizeof *hints), distances[set]);
        ck_assert_mem_eq(slots[set], slots[0], query_count * sizeof **slots);
        ck_assert_mem_eq(distances[set], distances[0], query_count * sizeof **distances);
    }
    for (size_t i = 0; i < query_count; i++) {
        double expected = reach;
        for (size_t k = 0; k < count; k++)
            expected = fmin(expected, plain_distance(points[k], queries[i], p));
        ck_assert_double_eq_tol(distances[0][i], expected, 1e-5 * expected);
        ck_assert_int_eq(slots[0][i] == NO_SLOT, expected == reach);
        if (slots[0][i] != NO_SLOT)
            ck_assert_double_eq_tol(
                plain_distance(points[tree.origins[slots[0][i]]], queries[i], p), expected,
                1e-5 * expected);
    }
}
END_TEST

// Of the points within `radius`, about `center`; as of the centre alone, if there are none.
static struct moments plain_moments(const struct point *points, size_t count, struct point center,
                                    float radius) {
    struct point *near = ARENA_NEW(&context->scratch, struct point, count);
    size_t found = 0;
    for (size_t i = 0; i < count; i++) {
        near[found] = point_sub(points[i], center);
        found += point_dot(near[found], near[found]) < radius * radius;
    }
    return found ? ds_moments_of(near, found) : (struct moments){.count = 1};
}

static double variance_along(const struct moments *m, struct point along) {
    struct vec a = vec_of(along), rows[3] = {{{m->xx, m->xy, m->xz}},
                                             {{m->xy, m->yy, m->yz}},
                                             {{m->xz, m->yz, m->zz}}};
    ck_assert_double_eq_tol(vec_length(a), 1, 1e-5);
    struct vec turned = {{vec_dot(rows[0], a), vec_dot(rows[1], a), vec_dot(rows[2], a)}};
    return vec_dot(a, turned) / m->count -
           square(vec_dot(a, (struct vec){{m->x, m->y, m->z}}) / m->count);
}

static void check_patch(const struct patch_fits *fits, size_t lane, const struct moments *m,
                        double radius) {
    struct plane plane = ds_plane_fit(m);
    double slack = 2e-3 * plane.length + 1e-5 * square(radius);
    ck_assert_float_eq(fits->count[lane], m->count);
    ck_assert_double_eq_tol(fits->mean[0][lane], m->x / m->count, 1e-5);
    ck_assert_double_eq_tol(fits->mean[2][lane], m->z / m->count, 1e-5);
    ck_assert_double_eq_tol(fits->thickness[lane], plane.thickness, slack);
    ck_assert_double_eq_tol(fits->width[lane], plane.width, slack);
    ck_assert_double_eq_tol(fits->length[lane], plane.length, slack);
    ck_assert_double_eq_tol(variance_along(m, lane_point(fits->normal, lane)), plane.thickness,
                            slack);
    // Three powers find the longest axis to within a percent, once it is twice the next.
    double along = variance_along(m, lane_point(fits->direction, lane));
    ck_assert(plane.width > plane.length / 2 || along > 0.98 * plane.length - slack);
}

// A blob, a slab or a line. Some patches are empty, and some hold only repeats.
START_TEST(patches_match_a_plain_loop) {
    size_t count = (size_t)pick(1, 1200), asked = (size_t)pick(1, ROW);
    struct point *points = awkward_points(count), centers[ROW];
    for (size_t i = 0; i < count; i++) {
        points[i].v[1] = _i % 3 == 2 ? points[i].v[0] : points[i].v[1];
        points[i].v[2] =
            _i % 3 ? points[i].v[0] / 2 + (_i % 3 == 1 ? points[i].v[2] / 50 : 0) : points[i].v[2];
    }
    for (size_t i = 0; i < ROW; i++)
        centers[i] = i % 2 || i >= count ? random_point(0.5) : points[i];
    struct tree tree = ds_tree_build(points, count, KEEP_REPEATS, &context->models,
                                     &context->scratch, &context->pool);
    float radius = (float)uniform(0.1, 0.8);
    struct patch_fits fits[MAX_KERNEL_SETS];
    for (size_t set = 0; set < set_count; set++) {
        sets[set]->fit_patches(&tree, centers, asked, radius, &fits[set]);
        for (size_t row = 0; row < sizeof *fits; row += sizeof fits->count)
            ck_assert_mem_eq((char *)&fits[set] + row, (char *)fits + row, asked * sizeof(float));
    }
    for (size_t i = 0; i < asked; i++) {
        struct moments expected = plain_moments(points, count, centers[i], radius);
        check_patch(fits, i, &expected, radius);
    }
}
END_TEST

// A prepared target caches each patch, so its bits must not depend on what was fitted with it.
START_TEST(a_patch_does_not_depend_on_the_others_of_its_row) {
    size_t count = (size_t)pick(500, 4000);
    struct point *points = awkward_points(count);
    struct tree tree = ds_tree_build(points, count, KEEP_REPEATS, &context->models,
                                     &context->scratch, &context->pool);
    struct patch_fits together, alone;
    sets[0]->fit_patches(&tree, points, ROW, 0.4f, &together);
    for (size_t i = 0; i < ROW; i++) {
        sets[0]->fit_patches(&tree, points + i, 1, 0.4f, &alone);
        ck_assert_float_eq(alone.thickness[0], together.thickness[i]);
    }
}
END_TEST

START_TEST(a_crowded_patch_takes_only_some_of_its_points) {
    enum { COUNT = 20000 };
    struct point *points = awkward_points(COUNT), centers[2] = {{{0, 0, 0}}, {{9, 9, 9}}};
    struct tree tree = ds_tree_build(points, COUNT, KEEP_REPEATS, &context->models,
                                     &context->scratch, &context->pool);
    struct patch_fits fits[MAX_KERNEL_SETS];
    for (size_t set = 0; set < set_count; set++) {
        sets[set]->fit_patches(&tree, centers, 2, 2, &fits[set]);
        ck_assert(fits[set].count[0] > 255 && fits[set].count[0] <= 255 * TREE_WIDTH);
        ck_assert_float_eq(fits[set].count[1], 1);
        ck_assert_float_eq(fits[set].length[0], fits[0].length[0]);
    }
}
END_TEST

static size_t count_within(const struct point *points, size_t count, struct point center,
                           double radius) {
    size_t within = 0;
    for (size_t i = 0; i < count; i++)
        within += plain_distance(points[i], center, 2) < radius;
    return within;
}

static struct vec plain_lift(const struct point *points, size_t count, struct point center,
                             double radius) {
    double nearest = radius, total = 0;
    for (size_t i = 1; i < count; i++)
        nearest = fmin(nearest, plain_distance(points[i], center, 2));
    struct vec sum = {{0}};
    for (size_t i = 1; i < count; i++) {
        double distance = plain_distance(points[i], center, 2),
               rest = 1 - square(distance) / (SUPPORT2 * square(radius) + square(nearest)),
               weight = distance < radius ? square(fmax(rest, 0)) : 0;
        sum = vec_add(sum, vec_scale(vec_of(point_sub(center, points[i])), weight));
        total += weight;
    }
    return total > 0 ? vec_scale(sum, 1 / total) : sum;
}

// Around the first point. Later rounds start with too many neighbours.
START_TEST(the_neighbours_of_a_point_match_a_plain_loop) {
    enum { COUNT = 1000 };
    struct point points[COUNT];
    for (size_t i = 0; i < COUNT; i++)
        points[i] = random_point(i ? 1 : 0.3);
    struct tree tree = ds_tree_build(points, COUNT, KEEP_REPEATS, &context->models,
                                     &context->scratch, &context->pool);
    float asked = 0.1f + 0.03f * (float)_i;
    double radius = asked;
    while (count_within(points, COUNT, points[0], radius) > MAX_NEIGHBOURS)
        radius /= RESIZING;
    struct neighbours found[MAX_KERNEL_SETS] = {0};
    for (size_t set = 0; set < set_count; set++) {
        struct neighbours row[3];
        sets[set]->neighbours(&tree, (struct point[]){points[1], points[2], points[0]}, 3, asked,
                              row);
        found[set] = row[2];
        ck_assert_double_eq_tol(found[set].radius, radius, 1e-6);
        ck_assert_uint_eq(found[set].count, count_within(points, COUNT, points[0], radius));
        ck_assert_mem_eq(found[set].slots, found[0].slots, found[0].count * sizeof(uint32_t));
        ck_assert_mem_eq(&found[set].lift, &found[0].lift, sizeof(struct point));
    }
    for (size_t i = 0; i < found[0].count; i++)
        ck_assert_double_lt(plain_distance(tree_point(&tree, found[0].slots[i]), points[0], 2),
                            radius);
    struct vec lift = plain_lift(points, COUNT, points[0], radius);
    ck_assert_double_lt(vec_length(vec_sub(vec_of(found[0].lift), lift)), 1e-5);
}
END_TEST

// Three faces of a cube, which hold a pose in every direction.
static struct point corner_point(size_t index, struct point *normal) {
    struct point p = random_point(0.5);
    *normal = (struct point){{0}};
    normal->v[index % 3] = 1;
    p.v[index % 3] = -0.5f;
    return p;
}

static struct field corner_field(uint32_t count, const struct kernels *kernels) {
    struct field field =
        ds_field_plan((struct box){{{-0.5f, -0.5f, -0.5f}}, {{0.5f, 0.5f, 0.5f}}}, 0.05);
    field.surfel_count = count;
    field.surfels = ARENA_NEW(&context->scratch, struct surfel, count + 1);
    field.entries = ARENA_NEW(&context->scratch, int32_t, grid_cells(field.size));
    field.surfels[count] = (struct surfel){{{-1e6f, -1e6f, -1e6f}}, 0};
    for (uint32_t i = 0; i < count; i++) {
        struct point normal, at = corner_point(i, &normal);
        field.surfels[i] = ds_field_surfel(&field, at, normal);
    }
    int32_t middle = pick(0, field.size[0]);
    kernels->splat(&field, middle, field.size[0]);
    kernels->splat(&field, 0, middle);
    return field;
}

START_TEST(the_field_names_the_nearest_surfel_and_the_volume_marks_around_it) {
    struct field field = corner_field((uint32_t)pick(1, 300), sets[(size_t)_i % set_count]);
    struct volume volume = ds_volume_build(&field, 1.2, 8, &context->scratch);
    for (int trial = 0; trial < 500; trial++) {
        int32_t x = pick(0, field.size[0] / 2 - 1), y = pick(0, field.size[1] / 2 - 1),
                z = pick(0, field.size[2] / 2 - 1);
        struct point center = {{2 * (float)x + 0.5f, 2 * (float)y + 0.5f, 2 * (float)z + 0.5f}};
        float nearest2 = INFINITY;
        for (uint32_t i = 0; i < field.surfel_count; i++)
            nearest2 = fminf(nearest2, point_distance2(field.surfels[i].at, center));
        int32_t named =
            field.entries[grid_index(field.size, 2 * x, 2 * y, 2 * z)] & FIELD_MAX_SURFELS;
        if (nearest2 < 3.4 * 3.4)
            ck_assert_float_eq_tol(point_distance2(field.surfels[named].at, center), nearest2,
                                   0.03f);
        int32_t dx = pick(0, 7), dy = pick(0, 7);
        bool missed =
            volume.words[grid_index(volume.size, x + 8 - dx, y + 8 - dy, z + 8)] >> (8 * dy + dx) &
            1;
        ck_assert(missed == (nearest2 > 2.4 * 2.4) || fabs(nearest2 - 2.4 * 2.4) < 0.04);
    }
}
END_TEST

START_TEST(alignment_reaches_the_true_pose_with_the_same_bits_everywhere) {
    enum { POINTS = 100, MAX_CANDIDATES = 40 };
    struct field field = corner_field(1500, sets[0]);
    struct point points[POINTS], normal;
    for (size_t i = 0; i < POINTS; i++)
        points[i] = corner_point(i, &normal);
    size_t count = (size_t)pick(1, MAX_CANDIDATES);
    struct candidate start[MAX_CANDIDATES], ends[MAX_KERNEL_SETS][MAX_CANDIDATES];
    for (size_t i = 0; i < count; i++) {
        struct pose pose = {ds_rotation_from_vector(vec_of(random_point(0.08))),
                            vec_of(random_point(0.04))};
        start[i] = (struct candidate){.pose = ds_pose_narrowed(&pose)};
    }
    struct pose32 truth = ds_pose_narrowed((struct pose[]){ds_pose_identity()});
    struct alignment job = {&field, points, (uint32_t)pick(60, POINTS), 8, 0.2f, 0.8f, 0.01f, 0.5f};
    for (size_t set = 0; set < set_count; set++) {
        sets[set]->align(&job, memcpy(ends[set], start, count * sizeof *start), count);
        ck_assert_mem_eq(ends[set], ends[0], count * sizeof *start);
        for (size_t i = 0; i < count; i++)
            ck_assert(pose32_gap2(&ends[set][i].pose, &truth, 0.5f) < 0.005 * 0.005 &&
                      ends[set][i].score > 0.85);
    }
}
END_TEST

START_TEST(every_instruction_set_gives_the_same_result) {
    struct pair pair = pair_make(40, _i ? 0 : 1500);
    dses_result first = must_register(context, &pair, NULL);
    ck_assert_double_lt(pose_angle(first.transform, pair.truth), 1);
    for (size_t set = 0; set < set_count; set++) {
        context->runtime.kernels = ds_kernels_choose(sets[set]->name);
        ck_assert_ptr_eq(context->runtime.kernels, sets[set]);
        ck_assert(same_result(must_register(context, &pair, NULL), first));
    }
    pair_free(&pair);
}
END_TEST

void add_tests(TCase *tests) {
    set_count = ds_kernels_available(sets);
    for (size_t set = 0; set < set_count; set++)
        printf("testing the %s kernels\n", sets[set]->name);
    tcase_add_loop_test(tests, nearest_matches_brute_force_under_every_norm, 0, 30);
    tcase_add_loop_test(tests, patches_match_a_plain_loop, 0, 24);
    tcase_add_loop_test(tests, a_patch_does_not_depend_on_the_others_of_its_row, 0, 10);
    tcase_add_test(tests, a_crowded_patch_takes_only_some_of_its_points);
    tcase_add_loop_test(tests, the_neighbours_of_a_point_match_a_plain_loop, 0, 20);
    tcase_add_loop_test(tests, the_field_names_the_nearest_surfel_and_the_volume_marks_around_it, 0,
                        6);
    tcase_add_loop_test(tests, alignment_reaches_the_true_pose_with_the_same_bits_everywhere, 0, 5);
    tcase_add_loop_test(tests, every_instruction_set_gives_the_same_result, 0, 2);
}
