#include "model/views.h"

#include "support/watch.h"

enum {
    MAX_DISCS = 1 << 14,
    TRIAL_VIEWS = 12,
    EXTREME_DIRECTIONS = 64, // put the diameter within 3%
};
static const double PIXELS_PER_GIRTH = 28; // most views then have over VIEW_FACES sound pixels

struct vec ds_spiral_direction(size_t index, size_t count) {
    const double golden_angle = PI * (3 - sqrt(5));
    double z = 1 - (2 * (double)index + 1) / (double)count, across = sqrt(1 - z * z);
    return (struct vec){{across * cos(golden_angle * (double)index),
                         across * sin(golden_angle * (double)index), z}};
}

// A cloud has no surface to cast rays on, so each point becomes a square on its own plane.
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

static void measure_solid(struct solid *solid, const struct mesh *mesh) {
    struct point directions[EXTREME_DIRECTIONS];
    float low[EXTREME_DIRECTIONS], high[EXTREME_DIRECTIONS], reach2 = 0;
    for (size_t k = 0; k < EXTREME_DIRECTIONS; k++) {
        directions[k] = point_of(ds_spiral_direction(k, (size_t)2 * EXTREME_DIRECTIONS));
        high[k] = -(low[k] = FAR_AWAY);
    }
    solid->box = box_empty();
    for (uint32_t leaf = 0; leaf < solid->tree->leaf_count; leaf++)
        solid->box = box_union(solid->box, solid->tree->leaf_boxes[leaf]);
    solid->center = vec_scale(vec_add(vec_of(solid->box.low), vec_of(solid->box.high)), 0.5);
    for (size_t i = 0; i < 3 * mesh->triangle_count; i++) {
        if (!(mesh->areas[i / 3] > 0))
            continue;
        struct point p =
            point_sub(*face_corner(mesh_faces(mesh), i / 3, i % 3), point_of(solid->center));
        reach2 = MAX(reach2, point_dot(p, p));
        for (size_t k = 0; k < EXTREME_DIRECTIONS; k++) {
            low[k] = MIN(low[k], point_dot(p, directions[k]));
            high[k] = MAX(high[k], point_dot(p, directions[k]));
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
    measure_solid(solid, &mesh);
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

// The views from `first`, of a spiral of `total`.
struct batch_order {
    const struct solid *solid;
    size_t first, count, total;
    double pitch;
    const struct kernels *kernels;
    struct raster *rasters;
    struct view *views;
};

static void draw_task(void *argument, size_t task, unsigned worker) {
    const struct batch_order *order = argument;
    ds_draw_view(order->solid, ds_spiral_direction(order->first + task, order->total), order->pitch,
                 order->kernels, &order->rasters[worker], &order->views[task]);
}

static const void *build_batch(const void *argument, struct arena *keep,
                               const struct runtime *runtime) {
    struct batch_order order = *(const struct batch_order *)argument;
    order.kernels = runtime->kernels;
    order.rasters = ARENA_NEW(runtime->scratch, struct raster, runtime->pool->threads);
    order.views = ARENA_NEW(keep, struct view, order.count);
    ds_pool_run(runtime->pool, order.count, draw_task, &order);
    return order.views;
}

static const struct view *batch_of(struct model *model, struct batch_order order,
                                   const struct runtime *runtime) {
    struct part_key key = {build_batch, NULL, {(int32_t)order.first, (int32_t)order.total}};
    return ds_cache_part(&model->cache, key, &order, runtime);
}

static float girth_of(const struct view *views, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += views[i].area;
    return (float)sqrt(sum / (double)count);
}

static void fill_cube(struct views *views) {
    struct point rays[VIEW_COUNT];
    for (size_t i = 0; i < VIEW_COUNT; i++)
        rays[i] = point_of(ds_spiral_direction(i, VIEW_COUNT));
    for (int cell = 0; cell < 6 * CUBE_SIDE * CUBE_SIDE; cell++) {
        int face = cell / CUBE_SIDE / CUBE_SIDE, row = cell / CUBE_SIDE % CUBE_SIDE,
            column = cell % CUBE_SIDE;
        struct point ray;
        ray.v[face / 2] = face % 2 ? -1 : 1;
        ray.v[(face / 2 + 1) % 3] = (float)(2 * row + 1) / CUBE_SIDE - 1;
        ray.v[(face / 2 + 2) % 3] = (float)(2 * column + 1) / CUBE_SIDE - 1;
        float most = -INFINITY;
        for (size_t i = 0; i < VIEW_COUNT; i++) {
            if (point_dot(ray, rays[i]) > most) {
                most = point_dot(ray, rays[i]);
                views->nearest[face][row][column] = (uint16_t)i;
            }
        }
    }
}

static const void *build_views(const void *argument, struct arena *keep,
                               const struct runtime *runtime) {
    (void)runtime;
    struct views *views = memcpy(ARENA_NEW(keep, struct views, 1), argument, sizeof *views);
    fill_cube(views);
    return views;
}

const struct views *ds_model_views(struct model *model, const struct runtime *runtime) {
    const struct solid *solid = ds_model_solid(model, runtime);
    struct batch_order order = {
        .solid = solid, .count = TRIAL_VIEWS, .total = TRIAL_VIEWS, .pitch = 1.0 / 64};
    struct views *views = ARENA_NEW(runtime->scratch, struct views, 1);
    views->solid = *solid;
    views->girth = MAX(girth_of(batch_of(model, order, runtime), TRIAL_VIEWS), 1.0f / 64);
    order = (struct batch_order){.solid = solid,
                                 .count = VIEW_BATCH,
                                 .total = VIEW_COUNT,
                                 .pitch = views->girth / PIXELS_PER_GIRTH};
    for (; order.first < VIEW_COUNT; order.first += VIEW_BATCH) {
        views->batches[order.first / VIEW_BATCH] = batch_of(model, order, runtime);
        if (ds_watch_poll(runtime->watch, 0))
            return NULL;
    }
    return ds_cache_part(&model->cache, (struct part_key){.build = build_views}, views, runtime);
}

const struct view *ds_view_along(const struct views *views, struct point ray) {
    int axis = fabsf(ray.v[1]) > fabsf(ray.v[0]);
    axis = fabsf(ray.v[2]) > fabsf(ray.v[axis]) ? 2 : axis;
    float scale = CUBE_SIDE / 2.0f / (fabsf(ray.v[axis]) + 1e-20f);
    int cell[2];
    for (int k = 0; k < 2; k++) {
        float at = ray.v[(axis + 1 + k) % 3] * scale + CUBE_SIDE / 2.0f;
        cell[k] = at > 0 ? (int)MIN(at, CUBE_SIDE - 1) : 0;
    }
    size_t index = views->nearest[2 * axis + (ray.v[axis] < 0)][cell[0]][cell[1]];
    return &views->batches[index / VIEW_BATCH][index % VIEW_BATCH];
}
