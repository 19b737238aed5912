// Region growing on a grid of the map, which stops at steps and concave creases (after Stein et
// al., "Object Partitioning using Local Convexity", 2014).
#include "scene/segments.h"

enum { NODES_ACROSS = 16 }; // a model's apparent size, at the scene's typical depth
enum node_state { UNAVAILABLE, OPEN, JOINED };

static const float CREASE_COSINE = 0.8f; // between the normals of two nodes
static const float LEAST_FACING = 0.25f; // no node stands for more than four times its footprint

struct growing {
    const struct scene *scene;
    int32_t stride, size[2];
    uint8_t *states;
    int32_t *queue;
};

// The pixel beyond the frame, for a node outside the map.
static struct pixel pixel_of(const struct growing *g, int32_t x, int32_t y) {
    const struct depth_map *map = &g->scene->map;
    int32_t u = g->scene->sought.low[0] + x * g->stride,
            v = g->scene->sought.low[1] + y * g->stride;
    bool inside = MIN(u, v) >= 0 && u < map->width && v < map->height;
    return *(inside ? map_pixel(map, u, v) : map_pixel(map, 0, map->height));
}

static struct point point_at(const struct growing *g, int32_t x, int32_t y, float z) {
    const int32_t *low = g->scene->sought.low;
    return camera_point(&g->scene->map.camera, (float)(low[0] + x * g->stride),
                        (float)(low[1] + y * g->stride), z);
}

// How far in depth two neighbouring nodes of one surface may be.
static float step_at(const struct growing *g, float z) {
    const struct depth_map *map = &g->scene->map;
    return z * (STEEPEST_SLOPE * (float)g->stride / map->camera.fx + 2 * map->noise * z);
}

static bool is_concave(struct point a, struct point a_normal, struct point b,
                       struct point b_normal) {
    return point_dot(a_normal, b_normal) < CREASE_COSINE &&
           point_dot(point_sub(a_normal, b_normal), point_sub(a, b)) < 0;
}

// Joins the neighbours of a node. Returns how many sides it has on the boundary, and adds those
// that are cut off.
static int visit(struct growing *g, int32_t node, size_t *end, struct surface_segment *segment) {
    int32_t x = node % g->size[0], y = node / g->size[0];
    struct pixel own = pixel_of(g, x, y);
    struct point at = point_at(g, x, y, own.z), normal = pixel_normal(own);
    float step = step_at(g, own.z);
    int boundary = 0;
    for (int side = 0; side < 4; side++) {
        int32_t way = side % 2 ? 1 : -1, dx = side < 2 ? way : 0, dy = side < 2 ? 0 : way;
        bool in_grid = MIN(x + dx, y + dy) >= 0 && x + dx < g->size[0] && y + dy < g->size[1];
        int32_t index = node + dx + dy * g->size[0];
        struct pixel next = pixel_of(g, x + dx, y + dy);
        if (!in_grid || g->states[index] == UNAVAILABLE || fabsf(next.z - own.z) > step) {
            next = pixel_of(g, x + 2 * dx, y + 2 * dy); // past a shadow
            segment->cut_off +=
                (float)(next.tags & OFF_FRAME || (next.z > 0 && next.z < own.z - step));
            boundary++;
        } else if (g->states[index] == OPEN &&
                   !is_concave(at, normal, point_at(g, x + dx, y + dy, next.z),
                               pixel_normal(next))) {
            g->states[g->queue[(*end)++] = index] = JOINED;
        }
    }
    const struct camera *camera = &g->scene->map.camera;
    float area = (float)square(at.v[2] * (float)g->stride) / (camera->fx * camera->fy) /
                 MAX(-point_dot(normal, at) / at.v[2], LEAST_FACING);
    segment->points[segment->count++] = at;
    segment->area += area;
    segment->inner_area += boundary ? 0 : area;
    return boundary;
}

static void grow(struct growing *g, int32_t seed, struct surface_segment *segment) {
    float boundary = 0;
    g->states[g->queue[0] = seed] = JOINED;
    for (size_t head = 0, end = 1; head < end; head++)
        boundary += (float)visit(g, g->queue[head], &end, segment);
    segment->cut_off /= MAX(boundary, 1);
}

struct surface_segments ds_segments(const struct scene *scene, float size, int32_t widest,
                                    struct arena *scratch) {
    enum { LEAST_NODES = 12 };
    double pixels = scene->map.camera.fx * size / scene->typical_depth;
    struct growing g = {.scene = scene, .stride = (int32_t)clamp(pixels / NODES_ACROSS, 1, 16)};
    for (int axis = 0; axis < 2; axis++)
        g.size[axis] = (window_side(scene->sought, axis) + g.stride - 1) / g.stride;
    size_t nodes = (size_t)g.size[0] * (size_t)g.size[1], open = 0;
    g.states = ARENA_NEW(scratch, uint8_t, nodes);
    for (int32_t y = 0; y < g.size[1]; y++) {
        const struct pixel *row =
            map_pixel(&scene->map, scene->sought.low[0], scene->sought.low[1] + y * g.stride);
        for (ptrdiff_t x = 0; x < g.size[0]; x++)
            open += g.states[(ptrdiff_t)y * g.size[0] + x] =
                is_available(row[x * g.stride], widest);
    }
    g.queue = ARENA_NEW(scratch, int32_t, open);
    struct surface_segments all = {ARENA_NEW(scratch, struct surface_segment, open / LEAST_NODES),
                                   0, ARENA_NEW(scratch, struct point, open), 0};
    for (int32_t node = 0; (size_t)node < nodes; node++) {
        if (g.states[node] != OPEN)
            continue;
        struct surface_segment segment = {.points = all.points + all.point_count};
        grow(&g, node, &segment);
        if (segment.count >= LEAST_NODES) {
            all.items[all.count++] = segment;
            all.point_count += segment.count;
        }
    }
    return all;
}
