#include "model/solid.h"

enum {
    MAX_DISCS = 1 << 14,
    EXTREME_DIRECTIONS = 64, // put the diameter within 3%
};

struct vec ds_spiral_direction(size_t index, size_t count) {
    const double golden_angle = PI * (3 - sqrt(5));
    double z = 1 - (2 * (double)index + 1) / (double)count, across = sqrt(1 - z * z);
    return (struct vec){{across * cos(golden_angle * (double)index),
                         across * sin(golden_angle * (double)index), z}};
}

// A cloud has no surface to draw, so each point becomes a square on its own plane.
static struct mesh squares_of(const struct surface *surface, struct arena *keep,
                              const struct runtime *runtime) {
    const struct tree *tree = &surface->tree;
    size_t stride = divide_up(surface->cloud.count, MAX_DISCS), seen = 0, count = 0;
    size_t discs = divide_up(surface->cloud.count, stride);
    struct cloud corners = ds_cloud_allocate(4 * discs, false, keep);
    uint32_t *triangles = ARENA_NEW(keep, uint32_t, 6 * discs);
    for (uint32_t slot = 0; slot < tree->leaf_count * TREE_WIDTH; slot++) {
        if (slot % TREE_WIDTH >= tree->leaf_sizes[slot / TREE_WIDTH] || seen++ % stride ||
            !box_contains(&surface->box, tree_point(tree, slot)))
            continue;
        struct point at = tree_point(tree, slot);
        struct patch patch = ds_surface_patch(surface, runtime->kernels, slot);
        double half = MAX(MIN(patch.spacing, 2 * surface->spacing), surface->spacing / 2) *
                      sqrt((double)stride);
        struct vec normal = vec_unit(vec_of(ds_patch_normal(surface, patch, at)));
        struct vec arm = vec_scale(vec_perpendicular(normal), sqrt(2) * half);
        for (uint32_t k = 0; k < 6; k++)
            triangles[3 * count + k] = (uint32_t)corners.count + (k - k / 3) % 4;
        for (int k = 0; k < 4; k++, arm = vec_cross(normal, arm))
            corners.points[corners.count++] = point_of(vec_add(vec_of(at), arm));
        count += 2;
    }
    return ds_mesh_make(corners, triangles, count, runtime->scratch, runtime->pool);
}

// A byte for each vertex, in scratch memory: whether a triangle with an area uses it.
static const bool *used_vertices(const struct mesh *mesh, struct arena *scratch) {
    bool *used = memset(ARENA_NEW(scratch, bool, mesh->vertices.count), 0, mesh->vertices.count);
    for (size_t i = 0; i < mesh->triangle_count; i++)
        for (size_t k = 0; k < 3 && mesh->areas[i] > 0; k++)
            used[face_corner(mesh_faces(mesh), i, k) - mesh->vertices.points] = true;
    return used;
}

static void measure_solid(struct solid *solid, const struct mesh *mesh, struct arena *scratch) {
    float directions[3][EXTREME_DIRECTIONS];
    float low[EXTREME_DIRECTIONS], high[EXTREME_DIRECTIONS], reach2 = 0;
    for (size_t k = 0; k < EXTREME_DIRECTIONS; k++) {
        struct point direction = point_of(ds_spiral_direction(k, (size_t)2 * EXTREME_DIRECTIONS));
        for (int axis = 0; axis < 3; axis++)
            directions[axis][k] = direction.v[axis];
        high[k] = -(low[k] = FAR_AWAY);
    }
    solid->box = box_empty();
    for (uint32_t leaf = 0; leaf < solid->tree->leaf_count; leaf++)
        solid->box = box_union(solid->box, solid->tree->leaf_boxes[leaf]);
    solid->center = vec_scale(vec_add(vec_of(solid->box.low), vec_of(solid->box.high)), 0.5);
    const bool *used = used_vertices(mesh, scratch);
    for (size_t i = 0; i < mesh->vertices.count; i++) {
        if (!used[i])
            continue;
        struct point p = point_sub(mesh->vertices.points[i], point_of(solid->center));
        reach2 = MAX(reach2, point_dot(p, p));
        for (size_t k = 0; k < EXTREME_DIRECTIONS; k++) {
            float along =
                p.v[0] * directions[0][k] + p.v[1] * directions[1][k] + p.v[2] * directions[2][k];
            low[k] = MIN(low[k], along);
            high[k] = MAX(high[k], along);
        }
    }
    solid->diameter = box_longest_side(solid->box);
    for (size_t k = 0; k < EXTREME_DIRECTIONS; k++)
        solid->diameter = MAX(solid->diameter, high[k] - low[k]);
    solid->reach = sqrtf(reach2) / solid->diameter;
}

struct solid_order {
    const struct model *model;
    const struct tree *tree;
    const struct surface *surface; // of a cloud
};

static const void *build_solid(const void *argument, struct arena *keep,
                               const struct runtime *runtime) {
    const struct solid_order *order = argument;
    struct mesh mesh =
        order->surface ? squares_of(order->surface, keep, runtime) : order->model->mesh;
    if (!(mesh.area > 0))
        return NULL;
    struct solid *solid = ARENA_NEW(keep, struct solid, 1);
    solid->tree = order->tree;
    if (order->surface) {
        struct tree *tree = ARENA_NEW(keep, struct tree, 1);
        *tree = ds_mesh_tree(&mesh, keep, runtime->scratch, runtime->pool);
        solid->tree = tree;
    }
    solid->triangle_count = mesh.triangle_count;
    measure_solid(solid, &mesh, runtime->scratch);
    // A square overhangs an edge by up to half its side.
    solid->roughness = order->surface
                           ? sqrt(2 * mesh.area / (double)mesh.triangle_count) / 2 / solid->diameter
                           : 0;
    return solid;
}

const struct solid *ds_model_solid(struct model *model, const struct runtime *runtime) {
    struct solid_order order = {model, ds_model_tree(model, runtime),
                                model_is_mesh(model) ? NULL
                                                     : ds_model_surface(model, INFINITY, runtime)};
    if (order.surface && order.surface->dimension != 2)
        return NULL;
    return ds_cache_part(&model->cache, (struct part_key){.build = build_solid}, &order, runtime);
}
