#include "geometry/ordering.h"

#include "support/order.h"

enum { GRAIN = 4096 };         // about ten microseconds
static const float FENCE = 16; // in radii: farther points are strays
// Sums of integers are the same in any order. With these, 2^28 points within the fence fit 64 bits.
static const float UNITS_PER_RADIUS = 1 << 24;

static struct point mean_of(const struct cloud *cloud, struct ball rough) {
    struct point center = point_of(rough.center);
    float fence2 = (float)square(FENCE * rough.radius),
          scale = UNITS_PER_RADIUS / (float)rough.radius;
    int64_t sums[3] = {0}, count = 0;
    for (size_t i = 0; i < cloud->count; i++) {
        struct point p = point_sub(cloud->points[i], center);
        if (!(point_dot(p, p) < fence2))
            continue;
        for (int axis = 0; axis < 3; axis++)
            sums[axis] += (int64_t)(p.v[axis] * scale);
        count++;
    }
    for (int axis = 0; axis < 3 && count; axis++)
        center.v[axis] += (float)sums[axis] / (float)count / scale;
    return center;
}

struct ordering {
    struct cloud cloud, sorted;
    struct keyed *items;
    struct point mean;
    size_t stride; // between the ranks of successive points
};

static void key_span(void *argument, size_t first, size_t end) {
    const struct ordering work = *(const struct ordering *)argument;
    for (size_t i = first; i < end; i++)
        work.items[i] = (struct keyed){float_key(point_distance2(work.cloud.points[i], work.mean)),
                                       (uint32_t)i};
}

// Points at one distance, as on a grid or a sphere, go by their hashes.
static void break_ties(const struct ordering *work, struct keyed *spare) {
    struct keyed *items = work->items;
    for (size_t first = 0, end = 1; end < work->cloud.count; first = end++) {
        while (end < work->cloud.count && items[end].key == items[first].key)
            end++;
        if (end - first == 1)
            continue;
        for (size_t i = first; i < end; i++)
            items[i].key = point_hash(vec_of(work->cloud.points[items[i].index]));
        ds_sort_keyed(items + first, spare, end - first, 32);
    }
}

static void gather_span(void *argument, size_t first, size_t end) {
    const struct ordering work = *(const struct ordering *)argument;
    struct cloud sorted = work.sorted;
    size_t count = work.cloud.count, rank = first * work.stride % count;
    for (sorted.count = first; sorted.count < end; rank -= rank >= count ? count : 0) {
        cloud_append(&sorted, &work.cloud, work.items[rank].index);
        rank += work.stride;
    }
}

// Whatever takes the first point of each voxel would otherwise take the inner face of every wall.
// Steps of the golden ratio scatter the ranks, and visit each once if they share no factor.
static size_t scattering_stride(size_t count) {
    for (size_t stride = (size_t)(0.618034 * (double)count) + 1;; stride++) {
        size_t a = count, b = stride;
        while (b) {
            size_t rest = a % b;
            a = b;
            b = rest;
        }
        if (a == 1)
            return stride % count;
    }
}

// An interrupt leaves the cloud as it was.
void ds_cloud_order(const struct cloud *cloud, struct ball rough, struct arena *scratch,
                    struct pool *pool) {
    size_t count = cloud->count;
    if (count < 2)
        return;
    struct arena_mark mark = scratch->top;
    struct ordering work = {.cloud = *cloud,
                            .items = ARENA_NEW(scratch, struct keyed, count),
                            .mean = mean_of(cloud, rough),
                            .stride = scattering_stride(count)};
    struct arena_mark sorting = scratch->top;
    struct keyed *spare =
        ds_arena_take(scratch, count, sizeof(struct point)); // the gather reuses it
    ds_pool_for(pool, count, GRAIN, key_span, &work);
    ds_sort_keyed_on(pool, work.items, spare, count, 31);
    break_ties(&work, spare);
    ds_arena_rewind(scratch, sorting);
    work.sorted = ds_cloud_allocate(count, cloud->colors, scratch);
    ds_pool_for(pool, count, GRAIN, gather_span, &work);
    memcpy(cloud->points, work.sorted.points, count * sizeof *cloud->points);
    if (cloud->colors)
        memcpy(cloud->colors, work.sorted.colors, count * sizeof *cloud->colors);
    ds_arena_rewind(scratch, mark);
}
