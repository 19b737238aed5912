#include "model/neighbours.h"

enum {
    MIN_NEIGHBOURS = 8, // fewer seldom span a plane
    MAX_RESIZINGS = 6,
    LIST_GRAIN = 128, // about twenty microseconds
};
static const float LIST_SPACINGS = 2.8f; // holds 25 points, and seldom over 32
static const float RESIZING = 1.2f;

struct listing {
    const struct surface *surface;
    const struct kernels *kernels;
    float (*points)[4], (*lifts)[4];
    uint16_t (*lists)[MAX_NEIGHBOURS];
    uint8_t *sizes;
};

// A mean lies inside every rim and bend, which would draw a scan of one end towards the middle.
// Adding the mean of these lifts undoes that: Tukey's twicing.
static void lift(const struct listing *work, size_t index) {
    const struct point *points = work->surface->cloud.points;
    struct point offsets[MAX_NEIGHBOURS];
    float nearest2 = work->points[index][3], total = 1e-30f, sum[4] = {0};
    size_t count = 0;
    for (size_t i = 0; i < work->sizes[index]; i++) {
        offsets[count] = point_sub(points[index], points[work->lists[index][i]]);
        float distance2 = point_dot(offsets[count], offsets[count]);
        nearest2 = MIN(nearest2, distance2 > 0 ? distance2 : INFINITY);
        count += distance2 > 0;
    }
    float per_support2 = 1 / (SUPPORT2 * work->points[index][3] + nearest2);
    for (size_t i = 0; i < count; i++) {
        float rest = MAX(1 - point_dot(offsets[i], offsets[i]) * per_support2, 0);
        total += rest * rest;
        for (int axis = 0; axis < 3; axis++)
            sum[axis] += rest * rest * offsets[i].v[axis];
    }
    for (int axis = 0; axis < 4; axis++)
        work->lifts[index][axis] = sum[axis] / total;
}

static void list_around(const struct listing *work, size_t index) {
    const struct surface *surface = work->surface;
    struct point center = surface->cloud.points[index];
    int32_t slots[MAX_NEIGHBOURS + 32];
    float radius = LIST_SPACINGS * surface->spacing;
    size_t count = work->kernels->within(&surface->tree, center, radius, slots, MAX_NEIGHBOURS);
    for (int i = 0; i < MAX_RESIZINGS && (count < MIN_NEIGHBOURS || count > MAX_NEIGHBOURS); i++) {
        radius *= count < MIN_NEIGHBOURS ? RESIZING : 1 / RESIZING;
        count = work->kernels->within(&surface->tree, center, radius, slots, MAX_NEIGHBOURS);
    }
    count = MIN(count, MAX_NEIGHBOURS);
    for (size_t i = 0; i < MAX_NEIGHBOURS; i++)
        work->lists[index][i] = (uint16_t)surface->cloud.count;
    for (size_t i = 0; i < count; i++)
        work->lists[index][i] = (uint16_t)surface->tree.origins[slots[i]];
    work->sizes[index] = (uint8_t)count;
    memcpy(work->points[index], center.v, sizeof center.v);
    work->points[index][3] = radius * radius;
    lift(work, index);
}

static void list_span(void *argument, size_t first, size_t end) {
    for (size_t i = first; i < end; i++)
        list_around(argument, i);
}

static const void *build(const void *argument, struct arena *keep, const struct runtime *runtime) {
    const struct surface *surface = argument;
    size_t count = surface->cloud.count;
    struct listing work = {surface,
                           runtime->kernels,
                           ds_arena_take(keep, count + 1, sizeof *work.points),
                           ds_arena_take(keep, count + 1, sizeof *work.lifts),
                           ds_arena_take(keep, count, sizeof *work.lists),
                           ARENA_NEW(keep, uint8_t, count)};
    ds_pool_for(runtime->pool, count, LIST_GRAIN, list_span, &work);
    memcpy(work.points[count], (float[4]){1e9f}, sizeof *work.points);
    memset(work.lifts[count], 0, sizeof *work.lifts);
    struct neighbourhoods *result = ARENA_NEW(keep, struct neighbourhoods, 1);
    *result = (struct neighbourhoods){(const float(*)[4])work.points, (const float(*)[4])work.lifts,
                                      (const uint16_t(*)[MAX_NEIGHBOURS])work.lists, work.sizes};
    return result;
}

const struct neighbourhoods *ds_model_neighbourhoods(struct model *model,
                                                     const struct runtime *runtime) {
    const struct surface *surface = ds_model_surface(model, INFINITY, runtime);
    return ds_cache_part(&model->cache, (struct part_key){.build = build}, surface, runtime);
}
