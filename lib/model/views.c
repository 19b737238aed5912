#include "model/views.h"

#include "support/watch.h"

enum { TRIAL_VIEWS = 12 };
// Across the apparent size. Most views then have over SURFACE_POINTS pixels that are not steep.
static const double VIEW_PIXELS = 28;

// The views from `first`, of a spiral of `total`.
struct batch_order {
    const struct solid *solid;
    size_t first, count, total;
    double pitch;
    const struct kernels *kernels;
    struct view_canvas *canvases;
    struct model_view *views;
};

static void draw_task(void *argument, size_t task, unsigned worker) {
    const struct batch_order *order = argument;
    ds_draw_view(order->solid, ds_spiral_direction(order->first + task, order->total), order->pitch,
                 order->kernels, &order->canvases[worker], &order->views[task]);
    order->views[task].index = (uint32_t)(order->first + task);
}

static const void *build_batch(const void *argument, struct arena *keep,
                               const struct runtime *runtime) {
    struct batch_order order = *(const struct batch_order *)argument;
    order.kernels = runtime->kernels;
    order.canvases = ARENA_NEW(runtime->scratch, struct view_canvas, runtime->pool->threads);
    order.views = ARENA_NEW(keep, struct model_view, order.count);
    ds_pool_run(runtime->pool, order.count, draw_task, &order);
    return order.views;
}

static const struct model_view *batch_of(struct model *model, struct batch_order order,
                                         const struct runtime *runtime) {
    struct part_key key = {build_batch, NULL, {(int32_t)order.first, (int32_t)order.total}};
    return ds_cache_part(&model->cache, key, &order, runtime);
}

static float apparent_size(const struct model_view *views, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += views[i].area;
    return (float)sqrt(sum / (double)count);
}

// The spiral runs down z, so only a band of it can be within reach of a direction.
static uint16_t nearest_view(const struct point rays[VIEW_COUNT], struct point ray) {
    const float reach = 0.17f; // in radians: see VIEW_COUNT
    float z = ray.v[2] / sqrtf(point_dot(ray, ray)), most = -INFINITY;
    size_t nearest = 0, end = (size_t)MIN((1 - z + reach) * VIEW_COUNT / 2, VIEW_COUNT);
    for (size_t i = (size_t)MAX((1 - z - reach) * VIEW_COUNT / 2, 0); i < end; i++) {
        nearest = point_dot(ray, rays[i]) > most ? i : nearest;
        most = MAX(point_dot(ray, rays[i]), most);
    }
    return (uint16_t)nearest;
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
        views->nearest[face][row][column] = nearest_view(rays, ray);
    }
}

static const void *build_views(const void *argument, struct arena *keep,
                               const struct runtime *runtime) {
    (void)runtime;
    struct views *views = memcpy(ARENA_NEW(keep, struct views, 1), argument, sizeof *views);
    fill_cube(views);
    return views;
}

// Returns false if the watch stops first.
static bool draw_views(struct model *model, struct views *views, const struct runtime *runtime) {
    struct batch_order order = {
        .solid = &views->solid, .count = TRIAL_VIEWS, .total = TRIAL_VIEWS, .pitch = 1.0 / 64};
    views->size = MAX(apparent_size(batch_of(model, order, runtime), TRIAL_VIEWS), LEAST_VIEW_SIZE);
    order = (struct batch_order){.solid = &views->solid,
                                 .count = VIEW_BATCH,
                                 .total = VIEW_COUNT,
                                 .pitch = views->size / VIEW_PIXELS};
    for (; order.first < VIEW_COUNT; order.first += VIEW_BATCH) {
        views->batches[order.first / VIEW_BATCH] = batch_of(model, order, runtime);
        if (ds_watch_poll(runtime->watch, 0))
            return false;
    }
    return true;
}

const struct views *ds_model_views(struct model *model, const struct runtime *runtime) {
    struct views *views = ARENA_NEW(runtime->scratch, struct views, 1);
    views->solid = *ds_model_solid(model, runtime);
    views->size = model->saved.view_size;
    for (size_t i = 0; model->saved.views && i < COUNT_OF(views->batches); i++)
        views->batches[i] = model->saved.views + i * VIEW_BATCH;
    if (!model->saved.views && !draw_views(model, views, runtime))
        return NULL;
    return ds_cache_part(&model->cache, (struct part_key){.build = build_views}, views, runtime);
}

// For a batch of views from the task's.
struct part_order {
    const struct view_part *part;
    struct view_task task;
    char *out;
};

static void part_task(void *argument, size_t index, unsigned worker) {
    (void)worker;
    const struct part_order *order = argument;
    struct view_task task = order->task;
    task.view += index;
    order->part->make(&task, order->out + index * order->part->size);
}

static const void *build_parts(const void *argument, struct arena *keep,
                               const struct runtime *runtime) {
    struct part_order order = *(const struct part_order *)argument;
    order.out = ds_arena_take(keep, VIEW_BATCH, order.part->size);
    ds_pool_run(runtime->pool, VIEW_BATCH, part_task, &order);
    return order.out;
}

const void *const *ds_model_view_parts(struct model *model, const struct views *views,
                                       const struct view_part *part, const void *argument,
                                       const void *saved, const struct runtime *runtime) {
    const void **all = ARENA_NEW(runtime->scratch, const void *, VIEW_COUNT);
    for (size_t first = 0; first < VIEW_COUNT; first += VIEW_BATCH) {
        struct part_order order = {
            part, {views, view_at(views, first), argument, runtime->kernels}, NULL};
        struct part_key key = {build_parts, part, {(int32_t)first}};
        const char *batch = saved ? (const char *)saved + first * part->size
                                  : ds_cache_part(&model->cache, key, &order, runtime);
        for (size_t i = 0; i < VIEW_BATCH; i++)
            all[first + i] = batch + i * part->size;
        if (ds_watch_poll(runtime->watch, 0))
            return NULL;
    }
    return all;
}

const struct model_view *ds_view_along(const struct views *views, struct point ray) {
    int axis = fabsf(ray.v[1]) > fabsf(ray.v[0]);
    axis = fabsf(ray.v[2]) > fabsf(ray.v[axis]) ? 2 : axis;
    float scale = CUBE_SIDE / 2.0f / (fabsf(ray.v[axis]) + 1e-20f);
    int cell[2];
    for (int k = 0; k < 2; k++) {
        float at = ray.v[(axis + 1 + k) % 3] * scale + CUBE_SIDE / 2.0f;
        cell[k] = at > 0 ? (int)MIN(at, CUBE_SIDE - 1) : 0;
    }
    return view_at(views, views->nearest[2 * axis + (ray.v[axis] < 0)][cell[0]][cell[1]]);
}
