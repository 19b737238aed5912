// Triangles that share edges form a shell, and are turned to agree. Rays then tell which side of
// each shell is outside. Edges and corners get the angle-weighted pseudonormals of Baerentzen and
// Aanaes (2005), which give a distance the right sign there.
#include "model/sides.h"

#include "model/adjacency.h"

enum {
    RAY_BUDGET = 1 << 16, // for all shells together
    LEAST_RAYS = 3,
    MOST_RAYS = 64,
    MOST_CROSSINGS = 64,
    // Where bodies overlap, a buried face looks inside out. So a ray that escapes counts for more.
    ESCAPE_WEIGHT = 16,
};
#define NO_EDGE UINT32_MAX
static const float RAY_GAP = 1e-4f; // in radii: steps over a triangle's rounding, and its copies

struct orienting {
    const struct mesh *mesh;
    const struct tree *tree;
    const struct kernels *kernels;
    const uint32_t *corners, *edges; // shared
    uint32_t *opposite;              // the other edge, where exactly two meet
    int8_t *signs;                   // of each triangle: 1 as given, -1 turned, 0 not yet reached
    uint32_t *order;                 // the triangles, shell by shell
    size_t ordered;
};

struct shell {
    const uint32_t *triangles;
    size_t count;
    double area, turned_area;
    bool one_sided; // as a Moebius strip is
};

static uint32_t *opposite_edges(const uint32_t *edges, size_t count, struct arena *scratch) {
    uint32_t *opposite = ARENA_NEW(scratch, uint32_t, count);
    uint32_t *uses = memset(ARENA_NEW(scratch, uint32_t, count), 0, count * sizeof *uses);
    for (uint32_t i = 0; i < count; i++) {
        uses[edges[i]]++;
        opposite[i] = edges[i];
        opposite[edges[i]] = i;
    }
    for (uint32_t i = 0; i < count; i++)
        opposite[i] = uses[edges[i]] == 2 ? opposite[i] : NO_EDGE;
    return opposite;
}

// Two triangles agree if they run along their common edge in opposite directions.
static struct shell grow_shell(struct orienting *o, uint32_t seed) {
    struct shell shell = {.triangles = o->order + o->ordered};
    o->signs[seed] = 1;
    o->order[o->ordered++] = seed;
    for (; shell.triangles + shell.count < o->order + o->ordered; shell.count++) {
        uint32_t own = shell.triangles[shell.count];
        shell.area += o->mesh->areas[own];
        shell.turned_area += o->signs[own] < 0 ? o->mesh->areas[own] : 0;
        for (uint32_t edge = 3 * own; edge < 3 * own + 3; edge++) {
            uint32_t other = o->opposite[edge];
            if (other == NO_EDGE)
                continue;
            int sign = o->corners[edge] == o->corners[other] ? -o->signs[own] : o->signs[own];
            shell.one_sided |= o->signs[other / 3] == -sign;
            if (!o->signs[other / 3]) {
                o->signs[other / 3] = (int8_t)sign;
                o->order[o->ordered++] = other / 3;
            }
        }
    }
    return shell;
}

static struct vec side_of(const struct mesh *mesh, uint32_t corner, uint32_t ahead) {
    return vec_sub(vec_of(corner_of(mesh, corner, ahead)), vec_of(corner_of(mesh, corner, 0)));
}

static struct vec face_normal(const struct orienting *o, uint32_t triangle) {
    struct vec given =
        vec_cross(side_of(o->mesh, 3 * triangle, 1), side_of(o->mesh, 3 * triangle, 2));
    return vec_scale(vec_unit(given), o->signs[triangle]);
}

static int crossings(const struct orienting *o, struct point origin, struct vec direction) {
    int count = 0;
    for (float t = 0; count < MOST_CROSSINGS; count++)
        if ((t = o->kernels->cast(o->tree, origin, point_of(direction), t + RAY_GAP, FAR_AWAY)) >=
            FAR_AWAY)
            break;
    return count;
}

// A line through a closed surface crosses it an even number of times on the outer side. Returns a
// weight, which is negative if the triangle faces inwards; or 0 if the line finds an opening.
static int vote_of(const struct orienting *o, uint32_t triangle, uint64_t draw) {
    struct vec aside; // keeps the line off the edges of a model that is drawn on a grid
    for (int axis = 0; axis < 3; axis++)
        aside.v[axis] = (double)(scramble(3 * draw + (uint64_t)axis) % 1001) / 1000 - 0.5;
    struct vec direction = vec_unit(vec_add(face_normal(o, triangle), aside));
    struct point origin = quad_point(face_centroid(mesh_faces(o->mesh), triangle));
    int front = crossings(o, origin, direction),
        back = crossings(o, origin, vec_scale(direction, -1));
    return (front + back) % 2 * (front % 2 ? -1 : 1) * (front && back ? 1 : ESCAPE_WEIGHT);
}

// Returns 1 if the shell faces outwards, -1 if inwards, and 0 if it encloses nothing.
static int facing_of(const struct orienting *o, const struct shell *shell) {
    int rays = (int)clamp(RAY_BUDGET * shell->area / o->mesh->area, LEAST_RAYS, MOST_RAYS);
    int closed = 0, votes = 0;
    double before = 0;
    const uint32_t *triangle = shell->triangles;
    for (int ray = 0; ray < rays; ray++) {
        while (before + o->mesh->areas[*triangle] < (ray + 0.5) / rays * shell->area)
            before += o->mesh->areas[*triangle++];
        int vote = vote_of(o, *triangle, (uint64_t)*triangle * MOST_RAYS + (uint64_t)ray);
        closed += vote != 0;
        votes += vote;
    }
    return 3 * closed < 2 * rays ? 0 : (votes > 0) - (votes < 0);
}

// An open sheet faces the way that its corners say, if nearly all agree. Small shells that cannot
// be oriented, such as the debris of a scanned mesh, do not spoil the rest.
static void orient(struct orienting *o, struct sides *sides) {
    const double negligible = 0.01; // of an area
    double open_area = 0, unknown_area = 0;
    size_t open_count = 0, open_triangles = 0;
    for (uint32_t seed = 0; seed < o->mesh->triangle_count; seed++) {
        if (o->signs[seed] || !(o->mesh->areas[seed] > 0))
            continue;
        struct shell shell = grow_shell(o, seed);
        int facing = facing_of(o, &shell);
        double turned = shell.turned_area / shell.area;
        if (shell.one_sided || (!facing && MIN(turned, 1 - turned) > negligible))
            unknown_area += shell.area;
        open_area += facing ? 0 : shell.area;
        open_count += !facing;
        open_triangles += facing ? 0 : shell.count;
        for (size_t i = 0; (facing ? facing < 0 : turned > 0.5) && i < shell.count; i++)
            o->signs[shell.triangles[i]] = (int8_t)-o->signs[shell.triangles[i]];
    }
    // Loose triangles have no neighbours to agree with.
    unknown_area += open_count > 1 && open_triangles < 2 * open_count ? open_area : 0;
    sides->known = unknown_area <= negligible * o->mesh->area;
    sides->closed = open_area <= negligible * o->mesh->area;
}

static void add_to(struct point *sum, struct vec normal, double weight) {
    *sum = point_of(vec_add(vec_of(*sum), vec_scale(normal, weight)));
}

static void set_normals(const struct orienting *o, struct sides *sides, struct arena *keep) {
    size_t count = o->mesh->triangle_count;
    struct point *faces =
                     memset(ARENA_NEW(keep, struct point, 7 * count), 0, 7 * count * sizeof *faces),
                 *edges = faces + count, *corners = edges + 3 * count;
    for (uint32_t i = 0; i < 3 * count; i++) {
        if (!o->signs[i / 3])
            continue;
        struct vec normal = face_normal(o, i / 3), a = side_of(o->mesh, i, 1),
                   b = side_of(o->mesh, i, 2);
        faces[i / 3] = point_of(normal);
        add_to(&edges[o->edges[i]], normal, 1);
        add_to(&corners[o->corners[i]], normal, atan2(vec_length(vec_cross(a, b)), vec_dot(a, b)));
    }
    for (uint32_t i = 0; i < 3 * count; i++) {
        edges[i] = edges[o->edges[i]];
        corners[i] = corners[o->corners[i]];
    }
    sides->of_faces = faces;
    sides->of_edges = edges;
    sides->of_corners = corners;
}

static const void *build(const void *argument, struct arena *keep, const struct runtime *runtime) {
    struct orienting o = *(const struct orienting *)argument;
    struct arena *scratch = runtime->scratch;
    size_t count = o.mesh->triangle_count;
    o.corners = ds_shared_corners(o.mesh, scratch);
    o.edges = ds_shared_edges(o.mesh, scratch);
    o.opposite = opposite_edges(o.edges, 3 * count, scratch);
    o.signs = memset(ARENA_NEW(scratch, int8_t, count), 0, count);
    o.order = ARENA_NEW(scratch, uint32_t, count);
    struct sides *sides = memset(ARENA_NEW(keep, struct sides, 1), 0, sizeof *sides);
    orient(&o, sides);
    if (sides->known)
        set_normals(&o, sides, keep);
    return sides;
}

const struct sides *ds_model_sides(struct model *model, const struct runtime *runtime) {
    static const struct sides UNKNOWN = {.known = false};
    if (!model_is_mesh(model))
        return &UNKNOWN;
    struct orienting o = {
        .mesh = &model->mesh, .tree = ds_model_tree(model, runtime), .kernels = runtime->kernels};
    return ds_cache_part(&model->cache, (struct part_key){.build = build}, &o, runtime);
}

struct point ds_border_normal(const struct mesh *mesh, const struct sides *sides, uint32_t triangle,
                              struct point p) {
    struct point normal = sides->of_faces[triangle];
    double least = INFINITY;
    for (uint32_t edge = 3 * triangle; edge < 3 * triangle + 3; edge++) {
        struct vec side = side_of(mesh, edge, 1),
                   from = vec_sub(vec_of(p), vec_of(corner_of(mesh, edge, 0)));
        double along = clamp(vec_dot(from, side) / vec_dot(side, side), 0, 1),
               distance = vec_length(vec_sub(from, vec_scale(side, along)));
        if (distance < least)
            normal = along == 0   ? sides->of_corners[edge]
                     : along == 1 ? sides->of_corners[3 * triangle + (edge + 1) % 3]
                                  : sides->of_edges[edge];
        least = MIN(distance, least);
    }
    return normal;
}
