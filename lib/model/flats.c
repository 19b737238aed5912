// Region growing on a coarse grid of the map, with each patch's plane fitted again as it grows.
#include "model/flats.h"

#include "geometry/plane.h"
#include "geometry/quad.h"

enum {
    PITCH = 4, // pixels between the nodes of the grid: a quad
    LEVELS_PER_OCTAVE = 8,
    UNIT_LEVEL = 96,
    FIRST_FIT = 9,  // nodes
    MARK_GRAIN = 4, // rows of squares: about ten microseconds
    NO_FLAT = -1,
    TRIED = -2, // part of a patch that proved too small: it may join another, but not start one
};
// A patch's width is that of an even strip with its variance. For a ring it is 1.22 diameters.
static const double WIDEST_OWN = 1.3;
static const float SAME_NORMAL = 0.8f, COPLANAR = 0.985f; // cosines: of a node, and of a patch
// From generated scenes: the deviations of noise, and the share of the depth as warp, that a point
// may lie off its plane along its ray; and the share by which that changes between nodes.
static const float FLAT_SCATTERS = 2.5f, FLAT_WARP = 0.004f, LOCAL_WARP = 0.0006f;

// The points p with dot(normal, p) = offset. The normal faces the camera.
struct flat {
    struct point normal;
    float offset;
    int32_t level, size; // the second in nodes
};

struct node {
    struct point at, normal; // z is 0 if there is nothing to join
    int32_t flat;
    bool taken; // no patch crosses the edge of a mask
};

struct grid {
    struct depth_map *map;
    int32_t size[2]; // with a border of empty nodes
    struct node *nodes;
    int32_t *queue;
    struct flat *flats;
    int32_t flat_count;
    int32_t widest; // the level above which a patch is marked
};

static int32_t level_of(double width) {
    return (int32_t)clamp(UNIT_LEVEL + LEVELS_PER_OCTAVE * log2(width), 0, FLAT_LEVELS - 1);
}

int32_t ds_widest_flat(double diameter) {
    return level_of(WIDEST_OWN * diameter);
}

static float height_of(const struct flat *flat, struct point p) {
    return point_dot(flat->normal, p) - flat->offset;
}

// How far across the flat noise, and so much warp, move a point at a depth.
static float slack_at(const struct depth_map *map, const struct flat *flat, float z, float warp) {
    return -flat->offset * (FLAT_SCATTERS * map->scatter * z + warp);
}

// Warp is smooth. So a sheet that lies on a table is no part of it, though it is thinner than the
// table is warped.
static bool runs_on(const struct depth_map *map, const struct flat *flat, struct point from,
                    struct point to) {
    float height = height_of(flat, to);
    return fabsf(height) < slack_at(map, flat, to.v[2], FLAT_WARP) &&
           fabsf(height - height_of(flat, from)) < slack_at(map, flat, to.v[2], LOCAL_WARP);
}

// Far from a noisy camera, normals point any way.
static bool faces_as(const struct grid *grid, const struct flat *flat, const struct node *node) {
    float slope = grid->map->scatter * node->at.v[2] * grid->map->camera.fx / grid->map->blur;
    return point_dot(node->normal, flat->normal) * (1 + 2 * slope * slope) > SAME_NORMAL;
}

static void lay_grid(struct grid *grid, struct arena *scratch) {
    const int32_t sides[2] = {grid->map->width, grid->map->height};
    for (int axis = 0; axis < 2; axis++)
        grid->size[axis] = (sides[axis] + PITCH - 1) / PITCH + 2;
    size_t count = (size_t)grid->size[0] * (size_t)grid->size[1];
    grid->nodes = ARENA_NEW(scratch, struct node, count);
    grid->queue = ARENA_NEW(scratch, int32_t, count);
    grid->flats = ARENA_NEW(scratch, struct flat, count / FIRST_FIT + 1);
    for (size_t i = 0; i < count; i++)
        grid->nodes[i] = (struct node){.flat = NO_FLAT};
    for (int32_t y = 1; y < grid->size[1] - 1; y++) {
        for (int32_t x = 1; x < grid->size[0] - 1; x++) {
            int32_t u = (x - 1) * PITCH, v = (y - 1) * PITCH;
            struct pixel pixel = *map_pixel(grid->map, u, v);
            grid->nodes[y * grid->size[0] + x] =
                (struct node){camera_point(&grid->map->camera, (float)u, (float)v, pixel.z),
                              packed_normal(pixel.tags), NO_FLAT, pixel.tags & TAKEN};
        }
    }
}

// Fits the plane to a few hundred of the queue's first `count` nodes. Returns the patch's width.
static double fit_flat(const struct grid *grid, int32_t count, struct flat *flat) {
    enum { MOST = 256 };
    struct point points[MOST], origin = grid->nodes[grid->queue[0]].at;
    size_t used = 0;
    for (int32_t i = 0; i < count; i += (count + MOST - 1) / MOST)
        points[used++] = point_sub(grid->nodes[grid->queue[i]].at, origin);
    struct moments moments = ds_moments_of(points, used);
    struct plane plane = ds_plane_fit(&moments);
    struct vec center =
        vec_add(vec_of(origin),
                vec_scale((struct vec){{moments.x, moments.y, moments.z}}, 1 / moments.count));
    double offset = vec_dot(plane.normal, center);
    flat->normal = point_of(vec_scale(plane.normal, offset > 0 ? -1 : 1));
    flat->offset = (float)-fabs(offset);
    return sqrt(12 * plane.length);
}

static void grow_flat(struct grid *grid, int32_t seed) {
    const int32_t sides[4] = {-1, 1, -grid->size[0], grid->size[0]};
    struct node *nodes = grid->nodes;
    struct flat flat = {nodes[seed].normal, point_dot(nodes[seed].normal, nodes[seed].at), 0, 0};
    int32_t count = 1, next_fit = FIRST_FIT;
    grid->queue[0] = seed;
    nodes[seed].flat = grid->flat_count;
    for (int32_t head = 0; head < count; head++) {
        for (int side = 0; side < 4; side++) {
            int32_t index = grid->queue[head] + sides[side];
            struct node *node = &nodes[index];
            if (node->flat < 0 && node->at.v[2] > 0 && node->taken == nodes[seed].taken &&
                runs_on(grid->map, &flat, nodes[grid->queue[head]].at, node->at) &&
                faces_as(grid, &flat, node)) {
                node->flat = grid->flat_count;
                grid->queue[count++] = index;
            }
        }
        if (count >= next_fit) {
            fit_flat(grid, count, &flat);
            next_fit = count + count / 2;
        }
    }
    double width = count < FIRST_FIT ? 0 : fit_flat(grid, count, &flat);
    flat.level = level_of(MAX(width, 1e-9));
    flat.size = count;
    if (count >= FIRST_FIT)
        grid->flats[grid->flat_count++] = flat;
    for (int32_t i = 0; count < FIRST_FIT && i < count; i++)
        nodes[grid->queue[i]].flat = TRIED;
}

// Warp breaks a table into several patches. Where two lie in one plane along much of the smaller
// one's border, that one is as wide as the other.
static void join_flats(struct grid *grid, struct arena *scratch) {
    const int32_t sides[4] = {-1, 1, -grid->size[0], grid->size[0]};
    struct join {
        int32_t length, level;
    } *joins = ARENA_NEW(scratch, struct join, (size_t)grid->flat_count + 1);
    memset(joins, 0, (size_t)grid->flat_count * sizeof *joins);
    for (int32_t i = 0; i < grid->size[0] * grid->size[1]; i++) {
        const struct node *node = &grid->nodes[i];
        for (int side = 0; side < 4 && node->flat >= 0; side++) {
            int32_t other = node[sides[side]].flat;
            if (other < 0 || node[sides[side]].taken != node->taken ||
                grid->flats[other].size <= grid->flats[node->flat].size)
                continue;
            const struct flat *own = &grid->flats[node->flat], *wider = &grid->flats[other];
            if (point_dot(own->normal, wider->normal) > COPLANAR &&
                runs_on(grid->map, own, node->at, node[sides[side]].at))
                joins[node->flat] = (struct join){joins[node->flat].length + 1,
                                                  MAX(joins[node->flat].level, wider->level)};
        }
    }
    for (int32_t i = 0; i < grid->flat_count; i++)
        if (square(joins[i].length) > grid->flats[i].size)
            grid->flats[i].level = MAX(grid->flats[i].level, joins[i].level);
}

// What a row of a square must meet, to be marked.
struct stencil {
    quad facing; // of each pixel's ray to the flat
    float offset, slack;
    int32_t unmarked, mark; // the tags above FLAT_SHIFT before, and the bits to set
};

static inline void mark_row(struct pixel row[PITCH], const struct stencil *s) {
    quad z = {row[0].z, row[1].z, row[2].z, row[3].z}, height = s->facing * z - s->offset;
    quad_bits tags = {row[0].tags, row[1].tags, row[2].tags, row[3].tags};
    tags |=
        (height < s->slack) & (height > -s->slack) & (tags >> FLAT_SHIFT == s->unmarked) & s->mark;
    for (int u = 0; u < PITCH; u++)
        row[u] = (struct pixel){z[u], tags[u]};
}

// Marks those pixels between four nodes that run on from one of them, whatever their normals: near
// an object these lean.
static void mark_square(const struct grid *grid, int32_t x, int32_t y, const struct node *node) {
    const struct flat *flat = &grid->flats[node->flat];
    const struct depth_map map = *grid->map;
    int32_t left = (x - 1) * PITCH, top = (y - 1) * PITCH;
    float corner = point_dot(flat->normal, camera_point(&map.camera, (float)left, (float)top, 1));
    float per_row = flat->normal.v[1] / map.camera.fy;
    struct stencil s = {corner + flat->normal.v[0] / map.camera.fx * (quad){0, 1, 2, 3},
                        point_dot(flat->normal, node->at),
                        slack_at(&map, flat, node->at.v[2], LOCAL_WARP),
                        node->taken ? TAKEN >> FLAT_SHIFT : 0, flat->level << FLAT_SHIFT};
    for (int32_t v = top; v < MIN(top + PITCH, map.height); v++, s.facing += per_row) {
        struct pixel *row = map_pixel(&map, left, v);
        if (left + PITCH <= map.width) {
            mark_row(row, &s);
            continue;
        }
        struct pixel whole[PITCH] = {0};
        size_t bytes = (size_t)(map.width - left) * sizeof *row;
        mark_row(memcpy(whole, row, bytes), &s);
        memcpy(row, whole, bytes);
    }
}

// Takes rows of squares.
static void mark_span(void *argument, size_t first, size_t end) {
    const struct grid *grid = argument;
    for (int32_t y = (int32_t)first + 1; y <= (int32_t)end; y++) {
        for (int32_t x = 1; x < grid->size[0] - 1; x++) {
            for (int32_t corner = 0, last = NO_FLAT; corner < 4; corner++) {
                const struct node *node =
                    &grid->nodes[(y + corner / 2) * grid->size[0] + x + corner % 2];
                if (node->flat < 0 || node->flat == last ||
                    grid->flats[node->flat].level <= grid->widest)
                    continue;
                mark_square(grid, x, y, node);
                last = node->flat;
            }
        }
    }
}

void ds_mark_flats(struct depth_map *map, float smallest, struct arena *scratch,
                   struct pool *pool) {
    struct arena_mark mark = scratch->top;
    struct grid grid = {.map = map, .widest = ds_widest_flat(smallest)};
    lay_grid(&grid, scratch);
    for (int32_t i = 0; i < grid.size[0] * grid.size[1]; i++)
        if (grid.nodes[i].flat == NO_FLAT && grid.nodes[i].at.v[2] > 0)
            grow_flat(&grid, i);
    join_flats(&grid, scratch);
    ds_pool_for(pool, (size_t)grid.size[1] - 2, MARK_GRAIN, mark_span, &grid);
    ds_arena_rewind(scratch, mark);
}
