// Closest points and rays on a mesh, on every instruction set that can run, against a plain loop
// over its triangles in doubles.
#include "engine/kernels.h"
#include "geometry/mesh.h"
#include "support.h"

static const struct kernels *sets[MAX_KERNEL_SETS];
static size_t set_count;

static struct vec random_vec(double size) {
    return (struct vec){{uniform(-size, size), uniform(-size, size), uniform(-size, size)}};
}

// Large triangles and small, slivers, repeats, and some without area.
static struct mesh awkward_mesh(size_t count) {
    struct cloud vertices = ds_cloud_allocate(3 * count, false, &context->scratch);
    uint32_t *triangles = ARENA_NEW(&context->scratch, uint32_t, 3 * count);
    for (size_t i = 0; i < count; i++) {
        struct vec a = random_vec(1), edge = random_vec(i % 3 ? 0.1 : 1);
        struct vec other = i % 5 == 1 ? vec_add(vec_scale(edge, 0.5), random_vec(1e-3))
                                      : random_vec(i % 7 == 2 ? 0 : 0.1);
        const struct vec corners[3] = {a, vec_add(a, edge), vec_add(a, other)};
        for (size_t k = 0; k < 3; k++) {
            vertices.points[vertices.count++] = point_of(corners[k]);
            triangles[3 * i + k] = (uint32_t)(i % 11 == 4 ? 2 - k : 3 * i + k);
        }
    }
    return ds_mesh_make(vertices, triangles, count, &context->scratch, &context->pool);
}

static struct vec corner_of(const struct mesh *mesh, size_t triangle, size_t k) {
    return vec_of(mesh->vertices.points[mesh->triangles[3 * triangle + k % 3]]);
}

static struct vec normal_of(const struct mesh *mesh, size_t i) {
    struct vec a = corner_of(mesh, i, 0);
    return vec_unit(
        vec_cross(vec_sub(corner_of(mesh, i, 1), a), vec_sub(corner_of(mesh, i, 2), a)));
}

static bool is_over(const struct mesh *mesh, size_t i, struct vec p) {
    bool over = true;
    for (size_t k = 0; k < 3; k++) {
        struct vec from = corner_of(mesh, i, k), edge = vec_sub(corner_of(mesh, i, k + 1), from);
        over &= vec_dot(vec_cross(edge, vec_sub(p, from)), normal_of(mesh, i)) >= 0;
    }
    return over;
}

static double plain_distance(const struct mesh *mesh, struct vec p) {
    double least = INFINITY;
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        for (size_t k = 0; k < 3 && mesh->areas[i] > 0; k++) {
            struct vec from = vec_sub(p, corner_of(mesh, i, k));
            struct vec edge = vec_sub(corner_of(mesh, i, k + 1), corner_of(mesh, i, k));
            double along = clamp(vec_dot(from, edge) / vec_dot(edge, edge), 0, 1);
            least =
                MIN(least, is_over(mesh, i, p) ? fabs(vec_dot(from, normal_of(mesh, i)))
                                               : vec_length(vec_sub(from, vec_scale(edge, along))));
        }
    }
    return least;
}

// A short reach takes another way through the tree, and must find the same.
static void check_short_reach(const struct kernels *kernels, const struct tree *tree,
                              const struct point queries[ROW], const float expected[ROW]) {
    float reach = 0.29f * tree->leaf_side, distances[ROW];
    uint32_t slots[ROW] = {0};
    ck_assert(is_short_reach(tree, reach));
    kernels->nearest(tree, queries, ROW, 2, reach, slots, distances);
    for (size_t lane = 0; lane < ROW; lane++)
        ck_assert_double_eq_tol(distances[lane], MIN(expected[lane], reach), 2e-5);
}

START_TEST(the_closest_point_matches_a_plain_loop) {
    struct mesh mesh = awkward_mesh((size_t)pick(1, 600));
    struct tree tree = ds_mesh_tree(&mesh, &context->models, &context->scratch, &context->pool);
    struct point queries[ROW];
    float asked[3][ROW], offsets[MAX_KERNEL_SETS][3][ROW], normals[3][ROW], distances[ROW];
    for (size_t lane = 0; lane < ROW; lane++)
        set_lane(asked, lane, queries[lane] = point_of(random_vec(1.3)));
    for (size_t set = 0; set < set_count; set++) {
        uint32_t slots[ROW];
        for (size_t lane = 0; lane < ROW; lane++)
            slots[lane] = lane % 2 ? NO_SLOT : 0; // a poor hint must do no harm
        sets[set]->nearest(&tree, queries, ROW, 2, INFINITY, slots, distances);
        sets[set]->project(&tree, asked, slots, offsets[set], normals);
        ck_assert_mem_eq(offsets[set], offsets[0], sizeof *offsets);
        check_short_reach(sets[set], &tree, queries, distances);
        for (size_t lane = 0; lane < ROW; lane++) {
            struct vec query = vec_of(queries[lane]),
                       offset = vec_of(lane_point(offsets[set], lane));
            double expected = plain_distance(&mesh, query);
            ck_assert_double_eq_tol(distances[lane], expected, 2e-5);
            ck_assert_double_eq_tol(fabs(vec_dot(offset, vec_of(lane_point(normals, lane)))),
                                    expected, 2e-5);
            ck_assert_double_lt(plain_distance(&mesh, vec_add(query, offset)), 1e-4);
        }
    }
}
END_TEST

static double plain_cast(const struct mesh *mesh, struct vec origin, struct vec direction,
                         double from, double to) {
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        if (mesh->areas[i] == 0)
            continue;
        struct vec normal = normal_of(mesh, i);
        double t =
            vec_dot(vec_sub(corner_of(mesh, i, 0), origin), normal) / vec_dot(direction, normal);
        if (t > from && t < to && is_over(mesh, i, vec_add(origin, vec_scale(direction, t))))
            to = t;
    }
    return to;
}

START_TEST(a_ray_matches_a_plain_loop) {
    struct mesh mesh = awkward_mesh(1500);
    struct tree tree = ds_mesh_tree(&mesh, &context->models, &context->scratch, &context->pool);
    int hits = 0;
    for (int ray = 0; ray < 40; ray++) {
        struct point origin = point_of(random_vec(1));
        struct point direction =
            ray % 4 ? point_of(vec_unit(random_vec(1))) : (struct point){{0, -1, 0}};
        double expected = plain_cast(&mesh, vec_of(origin), vec_of(direction), 0.125, 1);
        float first = sets[0]->cast(&tree, origin, direction, 0.125f, 1);
        ck_assert_double_eq_tol(first, expected, 1e-4);
        for (size_t set = 1; set < set_count; set++)
            ck_assert_float_eq(sets[set]->cast(&tree, origin, direction, 0.125f, 1), first);
        hits += expected < 1;
    }
    ck_assert(hits > 3 && hits < 37);
}
END_TEST

void add_tests(TCase *tests) {
    set_count = ds_kernels_available(sets);
    tcase_add_loop_test(tests, the_closest_point_matches_a_plain_loop, 0, 16);
    tcase_add_loop_test(tests, a_ray_matches_a_plain_loop, 0, 4);
}
