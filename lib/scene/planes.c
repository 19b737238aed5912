// Region growing on a coarse grid of the map, with each segment's plane fitted again as it grows.
#include "scene/planes.h"

#include "geometry/plane.h"
#include "geometry/quad.h"

enum {
    PITCH = 4, // pixels between the nodes of the grid: a quad
    LEVELS_PER_OCTAVE = 8,
    UNIT_LEVEL = 96,
    FIRST_FIT = 9,  // nodes
    MARK_GRAIN = 4, // rows of squares: about ten microseconds
    NO_SEGMENT = -1,
    TRIED = -2, // part of a segment that proved too small: it may join another, but not start one
};
// A segment's width is that of an even strip with its variance. For a ring it is 1.22 diameters.
static const double WIDEST_OWN = 1.3;
static const float SAME_NORMAL = 0.8f, COPLANAR = 0.985f; // cosines: of a node, and of a segment
// From generated scenes: the deviations of noise, and the share of the depth as warp, that a point
// may lie off its plane along its ray; and the share by which that changes between nodes.
static const float PLANE_DEVIATIONS = 2.5f, PLANE_WARP = 0.004f, LOCAL_WARP = 0.0006f;
// A groove is deeper than so many deviations of the noise, and this share of the depth.
static const float SEAM_DEVIATIONS = 5, SEAM_DEPTH = 0.001f;
// In the map's pixels. Those shares hold for depth cameras, whose focal lengths are under this. A
// longer one sees less of the scene from the same depth, and a height map is seen from infinity; so
// the shares fall in proportion.
static const float LONGEST_FOCAL = 1400;
// In the largest diameter. A layer of parts is no wider than the first, and stands no higher than
// the second above what is around it.
static const float WIDEST_LAYER = 4, HIGHEST_LAYER = 1.5f;
// Of a layer's pixels, at least this share is on an edge of the picture: a seam on two sides of
// each part, 2 pixels wide, in the 96 pixels across a part.
static const float LAYER_EDGES = 0.04f;

// The points p with dot(normal, p) = offset. The normal faces the camera.
struct segment {
    struct point normal;
    float offset;
    int32_t level, size; // the second in nodes
    bool raised;
};

struct node {
    struct point at, normal; // z is 0 if there is nothing to join
    int32_t segment;
    bool seams[2]; // a groove or a hole lies between it and the next node across, and down
};

struct grid {
    struct depth_map *map;
    int32_t size[2]; // with a border of empty nodes
    struct node *nodes;
    int32_t *queue;
    struct segment *segments;
    int32_t segment_count;
    int32_t widest; // the level above which a segment is marked
};

static int32_t level_of(double width) {
    return (int32_t)clamp(UNIT_LEVEL + LEVELS_PER_OCTAVE * log2(width), 0, PLANE_LEVELS - 1);
}

int32_t ds_widest_plane(double diameter) {
    return level_of(WIDEST_OWN * diameter);
}

static float height_of(const struct segment *segment, struct point p) {
    return point_dot(segment->normal, p) - segment->offset;
}

static float depth_share(const struct depth_map *map, float share) {
    return share * MIN(LONGEST_FOCAL / map->camera.fx, 1);
}

// How far across the segment noise, and so much warp, move a point at a depth.
static float slack_at(const struct depth_map *map, const struct segment *segment, float z,
                      float warp) {
    return -segment->offset * (PLANE_DEVIATIONS * map->noise * z + depth_share(map, warp));
}

// Warp is smooth. So a sheet that lies on a table is no part of it, though it is thinner than the
// table is warped.
static bool continues(const struct depth_map *map, const struct segment *segment, struct point from,
                      struct point to) {
    float height = height_of(segment, to);
    return fabsf(height) < slack_at(map, segment, to.v[2], PLANE_WARP) &&
           fabsf(height - height_of(segment, from)) < slack_at(map, segment, to.v[2], LOCAL_WARP);
}

// Far from a noisy camera, normals point any way.
static bool faces_as(const struct grid *grid, const struct segment *segment,
                     const struct node *node) {
    float slope = grid->map->noise * node->at.v[2] * grid->map->camera.fx /
                  (float)(grid->map->stride * (PLANE_TAPS - 1)) / 2;
    return point_dot(node->normal, segment->normal) * (1 + 2 * slope * slope) > SAME_NORMAL;
}

// Parts that lie side by side have only a groove between their tops, which may miss the nodes.
static bool has_seam(const struct depth_map *map, int32_t u, int32_t v, int32_t du, int32_t dv) {
    const float *at = raw_pixel(map, u, v);
    ptrdiff_t step = du + dv * (ptrdiff_t)map->raw.pitch;
    float rise = (at[PITCH * step] - at[0]) / PITCH;
    float slack = SEAM_DEVIATIONS * map->noise + depth_share(map, SEAM_DEPTH) * at[0];
    bool seam = false;
    for (int32_t i = 1; i < PITCH; i++)
        seam |= at[i * step] < at[0] + rise * (float)i - slack;
    return seam;
}

// `side` is 0 to 3: left, right, up and down.
static bool is_linked(const struct node *from, const struct node *to, int side) {
    return !(side % 2 ? from : to)->seams[side / 2];
}

static void lay_grid(struct grid *grid, struct arena *scratch) {
    const int32_t sides[2] = {grid->map->width, grid->map->height};
    for (int axis = 0; axis < 2; axis++)
        grid->size[axis] = (sides[axis] + PITCH - 1) / PITCH + 2;
    size_t count = (size_t)grid->size[0] * (size_t)grid->size[1];
    grid->nodes = ARENA_NEW(scratch, struct node, count);
    grid->queue = ARENA_NEW(scratch, int32_t, count);
    grid->segments = ARENA_NEW(scratch, struct segment, count / FIRST_FIT + 1);
    for (size_t i = 0; i < count; i++)
        grid->nodes[i] = (struct node){.segment = NO_SEGMENT};
    for (int32_t y = 1; y < grid->size[1] - 1; y++) {
        for (int32_t x = 1; x < grid->size[0] - 1; x++) {
            int32_t u = (x - 1) * PITCH, v = (y - 1) * PITCH;
            struct pixel pixel = *map_pixel(grid->map, u, v);
            grid->nodes[y * grid->size[0] + x] =
                (struct node){camera_point(&grid->map->camera, (float)u, (float)v, pixel.z),
                              pixel_normal(pixel),
                              NO_SEGMENT,
                              {has_seam(grid->map, u, v, 1, 0), has_seam(grid->map, u, v, 0, 1)}};
        }
    }
}

// Fits the plane to a few hundred of the queue's first `count` nodes. Returns the segment's width.
static double fit_segment(const struct grid *grid, int32_t count, struct segment *segment) {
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
    segment->normal = point_of(vec_scale(plane.normal, offset > 0 ? -1 : 1));
    segment->offset = (float)-fabs(offset);
    return sqrt(12 * plane.length);
}

static void grow_segment(struct grid *grid, int32_t seed) {
    const int32_t sides[4] = {-1, 1, -grid->size[0], grid->size[0]};
    struct node *nodes = grid->nodes;
    struct segment segment = {nodes[seed].normal, point_dot(nodes[seed].normal, nodes[seed].at), 0,
                              0, false};
    int32_t count = 1, next_fit = FIRST_FIT;
    grid->queue[0] = seed;
    nodes[seed].segment = grid->segment_count;
    for (int32_t head = 0; head < count; head++) {
        for (int side = 0; side < 4; side++) {
            int32_t index = grid->queue[head] + sides[side];
            struct node *node = &nodes[index];
            if (node->segment < 0 && node->at.v[2] > 0 &&
                is_linked(&nodes[grid->queue[head]], node, side) &&
                continues(grid->map, &segment, nodes[grid->queue[head]].at, node->at) &&
                faces_as(grid, &segment, node)) {
                node->segment = grid->segment_count;
                grid->queue[count++] = index;
            }
        }
        if (count >= next_fit) {
            fit_segment(grid, count, &segment);
            next_fit = count + count / 2;
        }
    }
    double width = count < FIRST_FIT ? 0 : fit_segment(grid, count, &segment);
    segment.level = level_of(MAX(width, 1e-9));
    segment.size = count;
    if (count >= FIRST_FIT)
        grid->segments[grid->segment_count++] = segment;
    for (int32_t i = 0; count < FIRST_FIT && i < count; i++)
        nodes[grid->queue[i]].segment = TRIED;
}

// Warp breaks a table into several segments. Where two lie in one plane along much of the smaller
// one's border, that one is as wide as the other.
static void join_segments(struct grid *grid, struct arena *scratch) {
    const int32_t sides[4] = {-1, 1, -grid->size[0], grid->size[0]};
    struct join {
        int32_t length, level;
    } *joins = ARENA_NEW(scratch, struct join, (size_t)grid->segment_count + 1);
    memset(joins, 0, (size_t)grid->segment_count * sizeof *joins);
    for (int32_t i = 0; i < grid->size[0] * grid->size[1]; i++) {
        const struct node *node = &grid->nodes[i];
        for (int side = 0; side < 4 && node->segment >= 0; side++) {
            int32_t other = node[sides[side]].segment;
            if (other < 0 || !is_linked(node, &node[sides[side]], side) ||
                grid->segments[other].size <= grid->segments[node->segment].size)
                continue;
            const struct segment *own = &grid->segments[node->segment],
                                 *wider = &grid->segments[other];
            if (point_dot(own->normal, wider->normal) > COPLANAR &&
                continues(grid->map, own, node->at, node[sides[side]].at))
                joins[node->segment] = (struct join){joins[node->segment].length + 1,
                                                     MAX(joins[node->segment].level, wider->level)};
        }
    }
    for (int32_t i = 0; i < grid->segment_count; i++)
        if (square(joins[i].length) > grid->segments[i].size)
            grid->segments[i].level = MAX(grid->segments[i].level, joins[i].level);
}

// Which way the scene goes past a node on a segment's border: -1 if it falls as it does around the
// top of a part; 0 if nothing shows; and 1 if it rises, falls farther, or leaves the frame.
static int beyond_border(const struct grid *grid, int32_t index, int side) {
    enum { REACH = 4 }; // nodes: past a ramp or a shadow
    const struct segment *segment = &grid->segments[grid->nodes[index].segment];
    int32_t at[2] = {index % grid->size[0], index / grid->size[0]};
    for (int step = 0; step < REACH; step++) {
        at[side / 2] += side % 2 ? 1 : -1;
        if (at[side / 2] == 0 || at[side / 2] == grid->size[side / 2] - 1)
            return 1;
        struct point p = grid->nodes[at[1] * grid->size[0] + at[0]].at;
        float height = height_of(segment, p);
        if (p.v[2] > 0 && fabsf(height) > 2 * slack_at(grid->map, segment, p.v[2], PLANE_WARP))
            return height < 0 && height > -HIGHEST_LAYER ? -1 : 1;
    }
    return 0;
}

// The tops of parts that touch form one wide segment. Unlike a table or the floor of a bin, it has
// more falls than rises around it.
static void find_raised(struct grid *grid, struct arena *scratch) {
    const int32_t sides[4] = {-1, 1, -grid->size[0], grid->size[0]};
    size_t count = (size_t)grid->segment_count + 1;
    int32_t *rises = memset(ARENA_NEW(scratch, int32_t, count), 0, count * sizeof *rises);
    int32_t widest_layer = level_of(WIDEST_LAYER);
    for (int32_t i = 0; i < grid->size[0] * grid->size[1]; i++) {
        int32_t own = grid->nodes[i].segment;
        if (own < 0 || grid->segments[own].level <= grid->widest ||
            grid->segments[own].level > widest_layer)
            continue;
        for (int side = 0; side < 4; side++)
            if (grid->nodes[i + sides[side]].segment != own)
                rises[own] += beyond_border(grid, i, side);
    }
    for (int32_t i = 0; i < grid->segment_count; i++)
        grid->segments[i].raised = rises[i] < 0;
}

// A layer that fills its bin has no falls around it, but the picture shows its seams and its print.
// Returns whether there is such a segment.
static bool find_layers(struct grid *grid, const struct picture *picture, bool raises,
                        struct arena *scratch) {
    size_t count = (size_t)grid->segment_count + 1;
    int32_t *edges = memset(ARENA_NEW(scratch, int32_t, count), 0, count * sizeof *edges);
    for (int32_t i = 0; i < grid->size[0] * grid->size[1]; i++) {
        if (grid->nodes[i].segment < 0)
            continue;
        uint16_t edge = picture->edges[map_index(grid->map, (i % grid->size[0] - 1) * PITCH,
                                                 (i / grid->size[0] - 1) * PITCH)];
        edges[grid->nodes[i].segment] +=
            square(edge_byte(edge, 0)) + square(edge_byte(edge, 1)) > square(EDGE_UNIT);
    }
    bool found = false;
    for (int32_t i = 0; i < grid->segment_count; i++) {
        struct segment *s = &grid->segments[i];
        bool is_layer = !s->raised && s->level > grid->widest &&
                        s->level <= level_of(WIDEST_LAYER) &&
                        (float)edges[i] > LAYER_EDGES * (float)s->size;
        found |= is_layer;
        s->raised |= is_layer && raises;
    }
    return found;
}

// What a row of a square must meet, to be marked.
struct stencil {
    quad facing; // of each pixel's ray to the segment
    float offset, slack;
    int32_t mark; // the tags to set
};

static inline void mark_row(struct pixel row[PITCH], const struct stencil *s) {
    quad z = {row[0].z, row[1].z, row[2].z, row[3].z}, height = s->facing * z - s->offset;
    quad_bits tags = {row[0].tags, row[1].tags, row[2].tags, row[3].tags};
    tags |= (height < s->slack) & (height > -s->slack) &
            ((tags & (PLANE_LEVELS - 1) << PLANE_SHIFT) == 0) & s->mark;
    for (int u = 0; u < PITCH; u++)
        row[u] = (struct pixel){z[u], tags[u]};
}

// Marks those pixels between four nodes that run on from one of them, whatever their normals: near
// an object these lean.
static void mark_square(const struct grid *grid, int32_t x, int32_t y, const struct node *node) {
    const struct segment *segment = &grid->segments[node->segment];
    const struct depth_map map = *grid->map;
    int32_t left = (x - 1) * PITCH, top = (y - 1) * PITCH;
    float corner =
        point_dot(segment->normal, camera_point(&map.camera, (float)left, (float)top, 1));
    float per_row = segment->normal.v[1] / map.camera.fy;
    struct stencil s = {corner + segment->normal.v[0] / map.camera.fx * (quad){0, 1, 2, 3},
                        point_dot(segment->normal, node->at),
                        slack_at(&map, segment, node->at.v[2], LOCAL_WARP),
                        segment->level << PLANE_SHIFT | (segment->raised ? RAISED : 0)};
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
            for (int32_t corner = 0, last = NO_SEGMENT; corner < 4; corner++) {
                const struct node *node =
                    &grid->nodes[(y + corner / 2) * grid->size[0] + x + corner % 2];
                if (node->segment < 0 || node->segment == last ||
                    grid->segments[node->segment].level <= grid->widest)
                    continue;
                mark_square(grid, x, y, node);
                last = node->segment;
            }
        }
    }
}

bool ds_mark_planes(struct depth_map *map, const struct plane_search *search, struct arena *scratch,
                    struct pool *pool) {
    struct arena_mark mark = scratch->top;
    struct grid grid = {.map = map, .widest = ds_widest_plane(search->smallest)};
    lay_grid(&grid, scratch);
    for (int32_t i = 0; i < grid.size[0] * grid.size[1]; i++)
        if (grid.nodes[i].segment == NO_SEGMENT && grid.nodes[i].at.v[2] > 0)
            grow_segment(&grid, i);
    join_segments(&grid, scratch);
    find_raised(&grid, scratch);
    bool has_layers = search->picture && search->picture->alignment > 0 &&
                      find_layers(&grid, search->picture, search->raises_layers, scratch);
    ds_pool_for(pool, (size_t)grid.size[1] - 2, MARK_GRAIN, mark_span, &grid);
    ds_arena_rewind(scratch, mark);
    return has_layers;
}
