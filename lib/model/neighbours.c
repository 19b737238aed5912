#include "model/neighbours.h"

enum {
    MIN_NEIGHBOURS = 8, // fewer seldom span a plane
    LEAF_GRAIN = 8,     // about twenty microseconds
};
static const float LIST_SPACINGS = 2.8f; // holds 25 points, and seldom over 32

struct listing {
    const struct surface *surface;
    const struct kernels *kernels;
    struct surfel *points;
    float *radii2;
    uint16_t (*lists)[MAX_NEIGHBOURS];
    uint8_t *sizes;
    float radius; // to start from; and the longest lift that is kept
};

static void keep_list(const struct listing *work, uint32_t slot, struct neighbours *near) {
    const struct tree *tree = &work->surface->tree;
    struct point center = tree_point(tree, slot);
    float radius = work->radius;
    for (int i = 0; i < MAX_RESIZINGS && near->count < MIN_NEIGHBOURS && near->radius == radius;
         i++)
        work->kernels->neighbours(tree, &center, 1, radius *= RESIZING, near);

    uint32_t index = tree->origins[slot];
    uint16_t *list = work->lists[index], far = (uint16_t)work->surface->cloud.count;
    for (size_t i = 0; i < MAX_NEIGHBOURS; i++)
        list[i] = far;
    for (size_t i = 0; i < near->count; i++)
        list[i] = (uint16_t)tree->origins[near->slots[i]];
    work->sizes[index] = (uint8_t)near->count;
    work->radii2[index] = near->radius * near->radius;
    struct point lift;
    for (int axis = 0; axis < 3; axis++)
        lift.v[axis] = MIN(MAX(near->lift.v[axis] / work->radius, -1), 1);
    work->points[index] = (struct surfel){center, pack_normal(lift, NORMAL_BITS)};
}

static void list_span(void *argument, size_t first, size_t end) {
    const struct listing *work = argument;
    const struct tree *tree = &work->surface->tree;
    for (uint32_t leaf = (uint32_t)first; leaf < end; leaf++) {
        struct point centers[TREE_WIDTH];
        struct neighbours near[TREE_WIDTH];
        for (size_t lane = 0; lane < TREE_WIDTH; lane++)
            centers[lane] = lane_point(tree->leaves[leaf].at, lane);
        work->kernels->neighbours(tree, centers, tree->leaf_sizes[leaf], work->radius, near);
        for (uint32_t lane = 0; lane < tree->leaf_sizes[leaf]; lane++)
            keep_list(work, leaf * TREE_WIDTH + lane, &near[lane]);
    }
}

static const void *build(const void *argument, struct arena *keep, const struct runtime *runtime) {
    const struct surface *surface = argument;
    size_t count = surface->cloud.count;
    struct listing work = {surface,
                           runtime->kernels,
                           ARENA_NEW(keep, struct surfel, count + 1),
                           ARENA_NEW(keep, float, count),
                           ds_arena_take(keep, count, sizeof *work.lists),
                           ARENA_NEW(keep, uint8_t, count),
                           LIST_SPACINGS * surface->spacing};
    ds_pool_for(runtime->pool, surface->tree.leaf_count, LEAF_GRAIN, list_span, &work);
    work.points[count] = (struct surfel){{{1e9f}}, 0};
    struct neighbourhoods *result = ARENA_NEW(keep, struct neighbourhoods, 1);
    *result = (struct neighbourhoods){work.points, work.radii2,
                                      (const uint16_t(*)[MAX_NEIGHBOURS])work.lists, work.sizes,
                                      work.radius};
    return result;
}

const struct neighbourhoods *ds_model_neighbourhoods(struct model *model,
                                                     const struct runtime *runtime) {
    const struct surface *surface = ds_model_surface(model, INFINITY, runtime);
    return ds_cache_part(&model->cache, (struct part_key){.build = build}, surface, runtime);
}
