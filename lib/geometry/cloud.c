#include "geometry/cloud.h"

#include <string.h>

#include "geometry/quad.h"

enum {
    MIN_STRETCH = 2048, // about ten microseconds of copying points
    MAX_STRETCHES = 64, // several for each thread
};

struct cloud ds_cloud_allocate(size_t capacity, bool with_colors, struct arena *arena) {
    struct cloud cloud = {.points = ARENA_NEW(arena, struct point, capacity + 1)};
    if (with_colors)
        cloud.colors = ARENA_NEW(arena, struct color, capacity);
    return cloud;
}

// Fills a cloud from `count` candidates on several threads. Each stretch of candidates is written
// from its own place on, and the gaps are closed afterwards.
struct sieve {
    void (*fill)(const void *argument, size_t first, size_t end, struct cloud *out);
    const void *argument;
    struct cloud cloud;
    size_t grain, kept[MAX_STRETCHES];
};

static void sift_span(void *argument, size_t first, size_t end) {
    struct sieve *sieve = argument;
    struct cloud out = sieve->cloud;
    out.count = first;
    sieve->fill(sieve->argument, first, end, &out);
    sieve->kept[first / sieve->grain] = out.count - first;
}

static struct cloud sift(struct sieve sieve, size_t count, struct pool *pool) {
    sieve.grain = pool->threads > 1 ? MAX(divide_up(count, MAX_STRETCHES), MIN_STRETCH) : count + 1;
    ds_pool_for(pool, count, sieve.grain, sift_span, &sieve);
    struct cloud cloud = sieve.cloud;
    for (size_t first = 0; first < count; first += sieve.grain) {
        size_t kept = sieve.kept[first / sieve.grain];
        if (cloud.count < first)
            memmove(cloud.points + cloud.count, cloud.points + first, kept * sizeof *cloud.points);
        if (cloud.count < first && cloud.colors)
            memmove(cloud.colors + cloud.count, cloud.colors + first, kept * sizeof *cloud.colors);
        cloud.count += kept;
    }
    return cloud;
}

struct loading {
    dses_cloud input;
    struct frame frame;
};

static void load_points(const void *argument, size_t first, size_t end, struct cloud *out) {
    // Local copies cannot alias the output.
    const struct loading work = *(const struct loading *)argument;
    struct cloud cloud = *out;
    const struct vec *rows = work.frame.rotation.row;
    bool turned = rows[0].v[0] != 1 || rows[1].v[1] != 1 || rows[0].v[1] != 0 ||
                  rows[0].v[2] != 0 || rows[1].v[2] != 0;
    double scale = 1 / work.frame.unit;
    for (size_t i = first; i < end; i++) {
        struct vec p = input_point(&work.input, i), moved = vec_sub(p, work.frame.origin);
        moved = vec_scale(turned ? rotate(&work.frame.rotation, moved) : moved, scale);
        struct point local = point_of(moved);
        if (!(point_dot(local, local) < LARGEST_COORDINATE * LARGEST_COORDINATE)) {
            if (!vec_is_finite(p) && !work.input.triangle_count)
                continue;
            local = vec_is_finite(p) ? point_clamped(moved) : (struct point){{NAN, NAN, NAN}};
        }
        if (cloud.colors)
            described_color(&work.input, i, cloud.colors[cloud.count].v);
        cloud.points[cloud.count++] = local;
    }
    *out = cloud;
}

struct cloud ds_cloud_load(const dses_cloud *input, const struct frame *frame, bool with_colors,
                           struct arena *arena, struct pool *pool) {
    struct sieve sieve = {.fill = load_points,
                          .argument = &(struct loading){*input, *frame},
                          .cloud = ds_cloud_allocate(input->count, with_colors, arena)};
    return sift(sieve, input->count, pool);
}

struct cropping {
    struct cloud cloud;
    quad columns[3], translation, low, high;
};

static void crop_points(const void *argument, size_t first, size_t end, struct cloud *out) {
    const struct cropping work = *(const struct cropping *)argument;
    struct cloud inside = *out;
    for (size_t i = first; i < end; i++) {
        const float *p = work.cloud.points[i].v;
        quad moved = work.columns[0] * p[0] + work.columns[1] * p[1] + work.columns[2] * p[2] +
                     work.translation;
        cloud_append(&inside, &work.cloud, i);
        inside.count -= !quad_between(moved, work.low, work.high);
    }
    *out = inside;
}

struct cloud ds_cloud_crop(const struct cloud *cloud, const struct pose *pose, struct box box,
                           struct arena *arena, struct pool *pool) {
    struct pose32 narrow = ds_pose_narrowed(pose);
    struct cropping work = {.cloud = *cloud};
    for (size_t axis = 0; axis < 3; axis++) {
        for (size_t column = 0; column < 3; column++)
            work.columns[column][axis] = narrow.rotation[3 * axis + column];
        work.translation[axis] = narrow.translation[axis];
        work.low[axis] = box.low.v[axis];
        work.high[axis] = box.high.v[axis];
    }
    struct sieve sieve = {.fill = crop_points,
                          .argument = &work,
                          .cloud = ds_cloud_allocate(cloud->count, cloud->colors, arena)};
    return sift(sieve, cloud->count, pool);
}
