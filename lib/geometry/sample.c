#include "geometry/sample.h"

#include <string.h>

#include "support/order.h"

enum {
    MEASURE_POINTS = 256, // puts a centre and a radius within a few percent
    FENCE_POINTS = 512,   // about 15 of them lie beyond each fence quantile
    SHUFFLE_BATCH = 32,   // about as many misses as a core keeps in flight
    HASH_ROOM = 3 * MEASURE_POINTS,
    MIN_STRETCH = 8192, // about twenty microseconds of hashing
    MAX_STRETCHES = 4,
};
static const double RADIUS_QUANTILE = 0.9;
static const double STRAY_DISTANCE = 2;    // in radii: farther points do not pull the centre
static const double FENCE_QUANTILE = 0.03; // more than the share of strays on any one side
static const double FENCE_MARGIN = 0.25;   // of the longest side: thin limbs stay inside

// Visits every index below `count` once, in an order that looks random: an invertible hash of the
// next power of two, skipping what falls outside.
struct shuffle {
    uint32_t count, mask, shift, next;
    const char *items; // what the indices will fetch
    size_t stride;
    uint32_t ready[SHUFFLE_BATCH], ready_count, taken;
};

static struct shuffle shuffle_start(size_t count, const void *items, size_t stride) {
    uint32_t bits = 2;
    while (((size_t)1 << bits) < count)
        bits++;
    return (struct shuffle){.count = (uint32_t)count,
                            .mask = (1u << bits) - 1,
                            .shift = (bits + 1) / 2,
                            .items = items,
                            .stride = stride};
}

// Works a batch ahead, so that the cache misses of its items overlap.
static void shuffle_refill(struct shuffle *s) {
    uint32_t values[SHUFFLE_BATCH], kept = 0;
    for (uint32_t i = 0; i < SHUFFLE_BATCH; i++) {
        values[i] = s->next + i;
        for (int round = 0; round < 3; round++) {
            values[i] = (values[i] * 0x9e3779b1u + 0x7f4a7c15u) & s->mask;
            values[i] ^= values[i] >> s->shift;
        }
    }
    for (uint32_t i = 0; i < SHUFFLE_BATCH; i++) {
        s->ready[kept] = values[i];
        kept += values[i] < s->count;
    }
    for (uint32_t i = 0; i < kept; i++)
        __builtin_prefetch(s->items + s->ready[i] * s->stride);
    s->next += SHUFFLE_BATCH;
    s->ready_count = kept;
    s->taken = 0;
}

static inline size_t shuffle_next(struct shuffle *s) {
    while (s->taken == s->ready_count)
        shuffle_refill(s);
    return s->ready[s->taken++];
}

// A set of points, kept as 64-bit hashes, for telling repeats.
struct seen {
    uint64_t *hashes;
    size_t mask;
};

static struct seen seen_start(size_t limit, struct arena *arena) {
    size_t size = 16;
    while (size < 2 * limit)
        size *= 2;
    uint64_t *hashes = ARENA_NEW(arena, uint64_t, size);
    return (struct seen){memset(hashes, 0, size * sizeof *hashes), size - 1};
}

static inline bool seen_add(struct seen *seen, struct vec p) {
    uint64_t hash = wide_point_hash(p) | 1;
    size_t at = (hash >> 32) & seen->mask;
    while (seen->hashes[at] && seen->hashes[at] != hash)
        at = (at + 1) & seen->mask;
    bool fresh = !seen->hashes[at];
    seen->hashes[at] = hash;
    return fresh;
}

static double distance_quantile(const struct point *points, size_t count, struct point center,
                                float *spare) {
    for (size_t i = 0; i < count; i++)
        spare[i] = point_distance2(points[i], center);
    return sqrtf(ds_quantile(spare, count, RADIUS_QUANTILE));
}

struct ball ds_points_ball(const struct point *points, size_t count, struct arena *scratch) {
    struct arena_mark mark = scratch->top;
    float *spare = ARENA_NEW(scratch, float, count);
    struct point median;
    for (int axis = 0; axis < 3; axis++) {
        for (size_t i = 0; i < count; i++)
            spare[i] = points[i].v[axis];
        median.v[axis] = ds_quantile(spare, count, 0.5);
    }
    // The median depends on the axes and the mean does not, so the median only fences the mean.
    double fence2 = square(STRAY_DISTANCE * distance_quantile(points, count, median, spare));
    struct vec sum = {{0}};
    size_t inside = 0;
    for (size_t i = 0; i < count; i++) {
        if (point_distance2(points[i], median) <= fence2) {
            sum = vec_add(sum, vec_of(points[i]));
            inside++;
        }
    }
    struct ball ball = {vec_scale(sum, 1.0 / (double)MAX(inside, 1)), 0};
    ball.radius = distance_quantile(points, count, point_of(ball.center), spare);
    ds_arena_rewind(scratch, mark);
    return ball;
}

// The closest of a few successive pairs gives an origin and a unit that no stray can spoil.
static struct ball rough_ball(const struct vec *points, size_t count) {
    struct ball best = {points[0], INFINITY};
    for (size_t i = 0; i + 1 < MIN(count, 8); i++) {
        struct vec gap = vec_sub(points[i + 1], points[i]);
        double size = fabs(gap.v[0]) + fabs(gap.v[1]) + fabs(gap.v[2]);
        if (size < best.radius)
            best = (struct ball){points[i], size};
    }
    return best;
}

static inline bool comes_before(struct vec a, struct vec b) {
    int axis = a.v[0] != b.v[0] ? 0 : a.v[1] != b.v[1] ? 1 : 2;
    return a.v[axis] < b.v[axis];
}

// Sorts the items, and keeps one point for each of the least hashes. Returns how many.
static size_t keep_least(const dses_cloud *input, struct keyed *items, size_t count) {
    size_t kept = 0;
    ds_sort_keyed(items, items + HASH_ROOM, count, 32);
    for (size_t i = 0; i < count; i++) {
        bool fresh = kept == 0 || items[i].key != items[kept - 1].key;
        if (fresh && kept == MEASURE_POINTS)
            break;
        if (fresh || comes_before(input_point(input, items[i].index),
                                  input_point(input, items[kept - 1].index)))
            items[(kept += fresh) - 1] = items[i];
    }
    return kept;
}

// Each stretch of the cloud finds its own least hashes.
struct hashing {
    dses_cloud input;
    size_t grain, counts[MAX_STRETCHES];
    struct keyed items[MAX_STRETCHES][2 * HASH_ROOM]; // the second half is for sorting
};

static void hash_span(void *argument, size_t first, size_t end) {
    struct hashing *work = argument;
    const dses_cloud input = work->input;
    struct keyed *items = work->items[first / work->grain];
    uint32_t most = UINT32_MAX;
    size_t count = 0;
    for (size_t i = first; i < end; i++) {
        struct vec p = input_point(&input, i);
        uint32_t hash = point_hash(p);
        if (hash > most || !vec_is_finite(p))
            continue;
        items[count++] = (struct keyed){hash, (uint32_t)i};
        if (count == HASH_ROOM && (count = keep_least(&input, items, count)) == MEASURE_POINTS)
            most = items[count - 1].key;
    }
    work->counts[first / work->grain] = keep_least(&input, items, count);
}

// The distinct finite points with the least hashes: a random sample, whatever the points' order.
static size_t sample_by_hash(const dses_cloud *input, struct vec *sample, struct arena *scratch,
                             struct pool *pool) {
    struct hashing *work = ARENA_NEW(scratch, struct hashing, 1);
    work->input = *input;
    work->grain = MAX(divide_up(input->count, MIN(pool->threads, MAX_STRETCHES)), MIN_STRETCH);
    work->counts[0] = 0;
    ds_pool_for(pool, input->count, work->grain, hash_span, work);
    struct keyed *items = work->items[0];
    size_t count = work->counts[0];
    for (size_t i = 1; i * work->grain < input->count; i++) {
        memcpy(items + count, work->items[i], work->counts[i] * sizeof *items);
        count = keep_least(input, items, count + work->counts[i]);
    }
    for (size_t i = 0; i < count; i++)
        sample[i] = input_point(input, items[i].index);
    return count;
}

int ds_cloud_measure(const dses_cloud *input, struct arena *scratch, struct pool *pool,
                     struct ball *ball) {
    struct arena_mark mark = scratch->top;
    struct vec *wide = ARENA_NEW(scratch, struct vec, MEASURE_POINTS);
    struct point *points = ARENA_NEW(scratch, struct point, MEASURE_POINTS);
    size_t count = sample_by_hash(input, wide, scratch, pool);
    if (count >= 3) {
        struct ball rough = rough_ball(wide, count);
        for (size_t i = 0; i < count; i++)
            points[i] = point_clamped(vec_scale(vec_sub(wide[i], rough.center), 1 / rough.radius));
        *ball = ds_points_ball(points, count, scratch);
        ball->center = vec_add(rough.center, vec_scale(ball->center, rough.radius));
        ball->radius *= rough.radius;
    }
    ds_arena_rewind(scratch, mark);
    return (int)MIN(count, 3);
}

struct cloud ds_cloud_draw(const struct cloud *cloud, size_t limit, struct arena *arena) {
    limit = MIN(limit, cloud->count);
    struct cloud sample = ds_cloud_allocate(limit, cloud->colors, arena);
    struct shuffle shuffle = shuffle_start(cloud->count, cloud->points, sizeof *cloud->points);
    while (sample.count < limit)
        cloud_append(&sample, cloud, shuffle_next(&shuffle));
    return sample;
}

struct cloud ds_cloud_sample(const struct cloud *cloud, size_t limit, struct arena *arena,
                             size_t *drawn) {
    limit = MIN(limit, cloud->count);
    struct cloud sample = ds_cloud_allocate(limit, cloud->colors, arena);
    struct arena_mark mark = arena->top;
    struct seen seen = seen_start(limit, arena);
    struct shuffle shuffle = shuffle_start(cloud->count, cloud->points, sizeof *cloud->points);
    for (*drawn = 0; *drawn < cloud->count && sample.count < limit; ++*drawn) {
        size_t index = shuffle_next(&shuffle);
        if (seen_add(&seen, vec_of(cloud->points[index])))
            cloud_append(&sample, cloud, index);
    }
    ds_arena_rewind(arena, mark);
    return sample;
}

struct ball ds_cloud_ball(const struct cloud *cloud, struct arena *scratch) {
    size_t drawn;
    struct cloud sample = ds_cloud_sample(cloud, MEASURE_POINTS, scratch, &drawn);
    return ds_points_ball(sample.points, sample.count, scratch);
}

struct box ds_points_fence(const struct point *points, size_t count) {
    float values[FENCE_POINTS];
    struct box box;
    count = MIN(count, FENCE_POINTS);
    for (int axis = 0; axis < 3; axis++) {
        for (size_t i = 0; i < count; i++)
            values[i] = points[i].v[axis];
        box.low.v[axis] = ds_quantile(values, count, FENCE_QUANTILE);
        box.high.v[axis] = ds_quantile(values, count, 1 - FENCE_QUANTILE);
    }
    return box_grown(box, FENCE_MARGIN * box_longest_side(box));
}
