#include "geometry/range_map.h"

#include "support/order.h"

enum { SURVEYED = 256, MAX_SIDE = 512 };
// In the cloud's mean distances from its middle. From farther, rays are as good as parallel, and a
// float could not hold their lengths.
static const double FARTHEST_EYE = 1000;

struct ray_end {
    float at[2], range;
};

static inline struct ray_end ray_end_of(const struct pose32 *to_sensor, struct point point) {
    struct point p = pose32_apply(to_sensor, point);
    float range = sqrtf(point_dot(p, p));
    float scale = 1 / sqrtf(MAX(range * (range + p.v[2]), RANGE_FLOOR));
    return (struct ray_end){{p.v[0] * scale, p.v[1] * scale}, range};
}

static inline size_t pixel_of(const struct range_map *map, struct ray_end end) {
    int32_t at[2];
    for (int axis = 0; axis < 2; axis++) {
        float pixel = MAX((end.at[axis] - map->low[axis]) * map->per_pixel, 0);
        at[axis] = (int32_t)MIN(pixel, (float)map->size[axis] - 1);
    }
    return (size_t)at[1] * (size_t)map->size[0] + (size_t)at[0];
}

static struct vec surveyed(const struct point *points, size_t count, size_t index) {
    return vec_of(points[scramble(index) % count]);
}

// Returns the typical range.
static double aim(struct range_map *map, const struct point *points, size_t count, struct vec eye) {
    struct vec middle = {{0}}, ahead = {{0}};
    double spread = 0;
    float ranges[SURVEYED];
    for (size_t i = 0; i < SURVEYED; i++)
        middle = vec_add(middle, vec_scale(surveyed(points, count, i), 1.0 / SURVEYED));
    for (size_t i = 0; i < SURVEYED; i++)
        spread += vec_length(vec_sub(surveyed(points, count, i), middle)) / SURVEYED;
    if (vec_length(vec_sub(eye, middle)) > FARTHEST_EYE * spread)
        eye = vec_add(middle, vec_scale(vec_unit(vec_sub(eye, middle)), FARTHEST_EYE * spread));
    for (size_t i = 0; i < SURVEYED; i++) {
        struct vec ray = vec_sub(surveyed(points, count, i), eye);
        ahead = vec_add(ahead, vec_unit(ray));
        ranges[i] = (float)vec_length(ray);
    }
    struct pose pose =
        ds_pose_mapping(rotation_onto_z(vec_unit(ahead)), eye, (struct vec){{0, 0, 0}});
    map->to_sensor = ds_pose_narrowed(&pose);
    return ds_quantile(ranges, SURVEYED, 0.5);
}

// An angle is the root of 2 times its length on the map.
static void frame(struct range_map *map, const struct ray_end *ends, size_t count, double angle) {
    struct box box = box_empty();
    for (size_t i = 0; i < count; i++)
        box_add(&box, (struct point){{ends[i].at[0], ends[i].at[1], 0}});
    float pixel = (float)clamp(angle / sqrt(2), box_longest_side(box) / MAX_SIDE + RANGE_FLOOR, 1);
    map->per_pixel = 1 / pixel;
    for (int axis = 0; axis < 2; axis++) {
        map->low[axis] = box.low.v[axis] - 1.5f * pixel;
        map->size[axis] = (int32_t)(box_side(box, axis) / pixel) + 4;
    }
}

// Beside an outline, a small error would put a point of the near surface in front of the far one.
static void erode(const struct range_map *map, const float *nearest) {
    size_t width = (size_t)map->size[0];
    for (size_t y = 1; y + 1 < (size_t)map->size[1]; y++) {
        for (size_t at = y * width + 1; at + 1 < (y + 1) * width; at++) {
            float least = INFINITY;
            for (size_t near = 0; near < 9; near++)
                least = MIN(least, nearest[at - width - 1 + near / 3 * width + near % 3]);
            map->clear[at] = isfinite(nearest[at]) ? least : 0;
        }
    }
}

struct range_map ds_range_map(const struct point *points, size_t count, struct vec eye,
                              double footprint, struct arena *arena) {
    struct range_map map;
    double range = aim(&map, points, count, eye);
    struct ray_end *ends = ARENA_NEW(arena, struct ray_end, count);
    for (size_t i = 0; i < count; i++)
        ends[i] = ray_end_of(&map.to_sensor, points[i]);
    frame(&map, ends, count, footprint / MAX(range, footprint));
    size_t pixels = (size_t)map.size[0] * (size_t)map.size[1];
    map.clear = memset(ARENA_NEW(arena, float, pixels), 0, pixels * sizeof *map.clear);
    float *nearest = ARENA_NEW(arena, float, pixels);
    for (size_t i = 0; i < pixels; i++)
        nearest[i] = INFINITY;
    for (size_t i = 0; i < count; i++) {
        float *pixel = &nearest[pixel_of(&map, ends[i])];
        *pixel = MIN(*pixel, ends[i].range);
    }
    erode(&map, nearest);
    return map;
}

float ds_range_clearance(const struct range_map *map, struct point at) {
    struct ray_end end = ray_end_of(&map->to_sensor, at);
    return map->clear[pixel_of(map, end)] - end.range;
}
