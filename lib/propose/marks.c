#include "propose/marks.h"

#include "support/order.h"

enum {
    FIRST_CAPACITY = 1 << 14,
    MARK_GRAIN = 256, // about ten microseconds
};
// An instance has no usable shape with fewer pixels across it, or with more noise, in apparent
// sizes.
static const float LEAST_PIXELS = 14, MOST_NOISE = 0.12f;
static const float LEAST_TYPICAL = 0.15f; // a sixth of the pixels around a mark have its colours
static const float FALL_WIDTHS =
    2.5f; // from generated scenes: behind its plane, that a surface ends

// The directions in which the surface ends within `reach` pixels: in a hole, a fall, the background
// or another instance.
static uint32_t edges_at(const struct projective *matcher, int32_t u, int32_t v, int32_t reach,
                         struct point p, struct point normal) {
    // In tenths.
    static const int32_t WAYS[EDGE_LAYERS][2] = {{10, 0},  {7, 7},   {0, 10},  {-7, 7},
                                                 {-10, 0}, {-7, -7}, {0, -10}, {7, -7}};
    const struct depth_map *map = &matcher->scene->map;
    float floor = point_dot(normal, p) - FALL_WIDTHS * ds_kernel_scale(matcher, p.v[2]);
    float facing = point_dot(normal, p) / p.v[2];
    float per_column = normal.v[0] / map->camera.fx, per_row = normal.v[1] / map->camera.fy;
    uint32_t edges = 0;
    for (int way = 0; way < EDGE_LAYERS; way++) {
        int32_t du = WAYS[way][0] * reach / 10, dv = WAYS[way][1] * reach / 10;
        if (MIN(u + du, v + dv) < 0 || u + du >= map->width || v + dv >= map->height)
            continue;
        struct pixel other = *map_pixel(map, u + du, v + dv);
        float height = other.z * matcher->per_diameter *
                       (facing + per_column * (float)du + per_row * (float)dv);
        edges |= (uint32_t)((other.z == 0) | (height < floor) |
                            is_background(other, matcher->widest) | !!(other.tags & CLAIMED))
                 << way;
    }
    return edges << NORMAL_LAYERS;
}

static bool is_in(struct places places, struct point p) {
    for (size_t i = 0; i < places.count; i++)
        if (point_distance2(p, places.items[i].center) < square(places.items[i].radius))
            return true;
    return !places.count;
}

// A pixel that is to give a mark, and the stride that took it.
struct spot {
    int32_t u, v, stride;
};

struct spots {
    struct spot *items;
    size_t count, capacity;
};

struct marking {
    const struct projective *matcher;
    struct places places;
    const struct spot *spots;
    struct mark *marks;
};

// Print has patches of other colours, so the pixels of the next marks count too.
static bool has_typical_color(const struct projective *matcher, struct spot spot) {
    const struct depth_map *map = &matcher->scene->map;
    float sum = 0;
    for (int32_t i = 0; i < 9; i++) {
        int32_t u = MIN(MAX(spot.u + (i % 3 - 1) * spot.stride, 0), map->width - 1),
                v = MIN(MAX(spot.v + (i / 3 - 1) * spot.stride, 0), map->height - 1);
        uint32_t code = matcher->scene->picture->colors[map_index(map, u, v)];
        sum += matcher->typicality[chroma_bin(code)];
    }
    return sum > 9 * LEAST_TYPICAL;
}

// A spot outside the places gets a range of 0.
static struct mark mark_of(const struct projective *matcher, struct places places,
                           struct spot spot) {
    const struct depth_map *map = &matcher->scene->map;
    struct pixel pixel = *map_pixel(map, spot.u, spot.v);
    struct point p = camera_point(&map->camera, (float)spot.u, (float)spot.v, pixel.z);
    if (!is_in(places, p) || (places.only == TYPICAL_COLORS && !has_typical_color(matcher, spot)) ||
        (places.only == WIDE_PLANES && plane_level(pixel) <= matcher->widest))
        return (struct mark){.layers = 0};
    p = point_of(vec_scale(vec_of(p), matcher->per_diameter));
    struct point bearing = bearing_of(p), normal = pixel_normal(pixel),
                 local = turned_from_ray(bearing_ray(bearing.v[0], bearing.v[1]), normal);
    uint32_t layers = matcher->templates->layers[normal_cell(local.v[0])][normal_cell(local.v[1])];
    return (struct mark){bearing, layers | edges_at(matcher, spot.u, spot.v,
                                                    MAX(spot.stride * 3 / 2, 2), p, normal)};
}

static void mark_span(void *argument, size_t first, size_t end) {
    const struct marking *work = argument;
    for (size_t i = first; i < end; i++)
        work->marks[i] = mark_of(work->matcher, work->places, work->spots[i]);
}

// Adds the available pixels along a row whose depths are above `near`, and up to `far`.
static void thin_row(const struct projective *matcher, struct spot at, float near, float far,
                     struct spots *spots) {
    const struct pixel *row = map_pixel(&matcher->scene->map, 0, at.v);
    struct row_span span = matcher->scene->rows[at.v];
    int32_t end = span.end;
    if (span.farthest <= near || span.nearest > far)
        return;
    at.u += MAX(span.first - at.u, 0) / at.stride * at.stride;
    int32_t widest = matcher->widest;
    size_t count = spots->count;
    if (count + (size_t)end > spots->capacity) {
        spots->capacity = 2 * spots->capacity + (size_t)end;
        spots->items =
            memcpy(ARENA_NEW(matcher->base.runtime->scratch, struct spot, spots->capacity),
                   spots->items, count * sizeof *spots->items);
    }
    for (struct spot *items = spots->items; at.u < end; at.u += at.stride) {
        struct pixel pixel = row[at.u];
        items[count] = at;
        count += (pixel.z > near) & (pixel.z <= far) & is_available(pixel, widest);
    }
    spots->count = count;
}

// Each stride through the image takes the depths that call for it.
static struct spots thin_pixels(const struct projective *matcher) {
    const struct depth_map *map = &matcher->scene->map;
    const struct window *window = &matcher->scene->sought;
    // Across a diameter, at the map's unit of depth.
    float pixels = MIN(map->camera.fx, map->camera.fy) / matcher->per_diameter;
    float spacing = pixels * VOTE_CELL / MARKS_PER_CELL, far = pixels / LEAST_PIXELS;
    float noise_at_far =
        ds_depth_noise(matcher, far * matcher->per_diameter) / matcher->views->size;
    far /= sqrtf(MAX(noise_at_far / MOST_NOISE, 1));
    struct spots spots = {ARENA_NEW(matcher->base.runtime->scratch, struct spot, FIRST_CAPACITY), 0,
                          FIRST_CAPACITY};
    for (int32_t stride = 1, next; far * matcher->per_diameter > NEAREST_RANGE / 2; stride = next) {
        next = stride + 1 + stride / 4;
        float near = spacing / ((float)(stride + next) / 2);
        for (int32_t v = window->low[1] + stride / 2; v < window->high[1] && near < far;
             v += stride)
            thin_row(matcher, (struct spot){window->low[0] + stride / 2, v, stride}, near, far,
                     &spots);
        far = MIN(far, near);
    }
    return spots;
}

static struct marks sorted_by_range(struct marks marks, struct arena *scratch) {
    struct keyed *order = ARENA_NEW(scratch, struct keyed, 2 * marks.count);
    uint32_t deepest = 1;
    size_t count = 0;
    for (uint32_t i = 0; i < marks.count; i++) {
        order[count] = (struct keyed){(uint32_t)(mark_layer(&marks.items[i]) + 1), i};
        deepest |= order[count].key;
        count += marks.items[i].bearing.v[2] > 0;
    }
    ds_sort_keyed(order, order + count, count, 32 - (unsigned)__builtin_clz(deepest));
    struct marks sorted = {ARENA_NEW(scratch, struct mark, count), count};
    for (size_t i = 0; i < count; i++)
        sorted.items[i] = marks.items[order[i].index];
    return sorted;
}

struct marks ds_list_marks(const struct projective *matcher, struct places places) {
    const struct runtime *runtime = matcher->base.runtime;
    struct spots spots = thin_pixels(matcher);
    struct marks marks = {ARENA_NEW(runtime->scratch, struct mark, spots.count), spots.count};
    ds_pool_for(runtime->pool, spots.count, MARK_GRAIN, mark_span,
                &(struct marking){matcher, places, spots.items, marks.items});
    return sorted_by_range(marks, runtime->scratch);
}
