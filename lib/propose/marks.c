#include "propose/marks.h"

#include "support/order.h"

enum { FIRST_CAPACITY = 1 << 14 };
// A copy has no shape to go by with fewer pixels across it, or with more noise, in girths.
static const float LEAST_PIXELS = 14, MOST_NOISE = 0.12f;
static const float FALL_WIDTHS =
    2.5f; // from generated scenes: behind its plane, that a surface ends

// The directions in which the surface ends within `reach` pixels: in a hole, a fall or a wide flat.
static uint32_t edges_at(const struct sight *sight, int32_t u, int32_t v, int32_t reach,
                         struct point p, struct point normal) {
    // In tenths.
    static const int32_t WAYS[EDGE_LAYERS][2] = {{10, 0},  {7, 7},   {0, 10},  {-7, 7},
                                                 {-10, 0}, {-7, -7}, {0, -10}, {7, -7}};
    const struct depth_map *map = &sight->scene->map;
    float floor = point_dot(normal, p) - FALL_WIDTHS * ds_sight_width(sight, p.v[2]);
    float facing = point_dot(normal, p) / p.v[2];
    float per_column = normal.v[0] / map->camera.fx, per_row = normal.v[1] / map->camera.fy;
    uint32_t edges = 0;
    for (int way = 0; way < EDGE_LAYERS; way++) {
        int32_t du = WAYS[way][0] * reach / 10, dv = WAYS[way][1] * reach / 10;
        if (MIN(u + du, v + dv) < 0 || u + du >= map->width || v + dv >= map->height)
            continue;
        struct pixel other = *map_pixel(map, u + du, v + dv);
        float height =
            other.z * sight->per_diameter * (facing + per_column * (float)du + per_row * (float)dv);
        edges |= (uint32_t)((other.z == 0) | (height < floor) |
                            (other.tags >> FLAT_SHIFT > sight->widest))
                 << way;
    }
    return edges << NORMAL_LAYERS;
}

static bool is_in(struct places places, struct point p) {
    for (size_t i = 0; i < places.count; i++)
        if (point_distance2(p, places.items[i].center) < square(places.items[i].radius))
            return true;
    return !places.items;
}

static void add_mark(const struct sight *sight, struct places places, int32_t u, int32_t v,
                     int32_t stride, struct marks *marks) {
    const struct depth_map *map = &sight->scene->map;
    struct pixel pixel = *map_pixel(map, u, v);
    struct point p = camera_point(&map->camera, (float)u, (float)v, pixel.z),
                 normal = packed_normal(pixel.tags);
    if (!is_in(places, p))
        return;
    p = point_of(vec_scale(vec_of(p), sight->per_diameter));
    struct point bearing = bearing_of(p),
                 local = turned_from_ray(bearing_ray(bearing.v[0], bearing.v[1]), normal);
    uint32_t layers = sight->templates->layers[normal_cell(local.v[0])][normal_cell(local.v[1])];
    if (marks->count == marks->capacity) {
        marks->capacity *= 2;
        marks->items = memcpy(ARENA_NEW(sight->runtime->scratch, struct mark, marks->capacity),
                              marks->items, marks->count * sizeof *marks->items);
    }
    marks->items[marks->count++] =
        (struct mark){bearing, layers | edges_at(sight, u, v, MAX(stride * 3 / 2, 2), p, normal)};
}

// Each stride through the image takes the depths that call for it.
static struct marks thin_pixels(const struct sight *sight, struct places places) {
    const struct depth_map *map = &sight->scene->map;
    const struct window *window = &sight->scene->sought;
    // Across a diameter, at the map's unit of depth.
    float pixels = MIN(map->camera.fx, map->camera.fy) / sight->per_diameter;
    float spacing = pixels * VOTE_CELL / MARKS_PER_CELL, far = pixels / LEAST_PIXELS;
    float noise_at_far = ds_sight_noise(sight, far * sight->per_diameter) / sight->views->girth;
    far /= sqrtf(MAX(noise_at_far / MOST_NOISE, 1));
    struct marks marks = {ARENA_NEW(sight->runtime->scratch, struct mark, FIRST_CAPACITY), 0,
                          FIRST_CAPACITY};
    for (int32_t stride = 1, next; far * sight->per_diameter > NEAREST_RANGE / 2; stride = next) {
        next = stride + 1 + stride / 4;
        float near = spacing / ((float)(stride + next) / 2);
        for (int32_t v = window->low[1] + stride / 2; v < window->high[1]; v += stride) {
            const struct pixel *row = map_pixel(map, 0, v);
            for (int32_t u = window->low[0] + stride / 2; u < window->high[0]; u += stride)
                if ((row[u].z > near) & (row[u].z <= far) &
                    ((uint32_t)row[u].tags >> FLAT_SHIFT <= (uint32_t)sight->widest))
                    add_mark(sight, places, u, v, stride, &marks);
        }
        far = MIN(far, near);
    }
    return marks;
}

static struct marks sorted_by_range(struct marks marks, struct arena *scratch) {
    struct keyed *order = ARENA_NEW(scratch, struct keyed, 2 * marks.count);
    uint32_t deepest = 1;
    for (uint32_t i = 0; i < marks.count; i++) {
        order[i] = (struct keyed){(uint32_t)(mark_layer(&marks.items[i]) + 1), i};
        deepest |= order[i].key;
    }
    ds_sort_keyed(order, order + marks.count, marks.count, 32 - (unsigned)__builtin_clz(deepest));
    struct marks sorted = {ARENA_NEW(scratch, struct mark, marks.count), marks.count, marks.count};
    for (size_t i = 0; i < marks.count; i++)
        sorted.items[i] = marks.items[order[i].index];
    return sorted;
}

struct marks ds_list_marks(const struct sight *sight, struct places places) {
    return sorted_by_range(thin_pixels(sight, places), sight->runtime->scratch);
}
