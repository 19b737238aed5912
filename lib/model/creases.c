#include "model/creases.h"

#include "model/adjacency.h"

// A mesh with more is a scan, whose edges are round; and sorting it would overrun a deadline.
enum { MOST_TRIANGLES = 1 << 19 };
// The cosine of the angle between two faces, from their common edge: they bend by over 40 degrees.
static const double SHARP_COSINE = -0.77;
static const double STRAIGHT_COSINE = 0.96; // 16 degrees: a circle of 24 sides is smooth
static const double LONG_EDGE = 0.04;       // in diameters: longer than those of a scan
static const double LEAST_SPACING = 0.01;   // in diameters: about a pixel

// Along an edge's triangle, at a right angle to the edge.
static struct vec into_face(const struct mesh *mesh, uint32_t index) {
    struct point start = corner_of(mesh, index, 0);
    struct vec along = vec_unit(vec_of(point_sub(corner_of(mesh, index, 1), start))),
               other = vec_of(point_sub(corner_of(mesh, index, 2), start));
    return vec_unit(vec_sub(other, vec_scale(along, vec_dot(other, along))));
}

// Returns how many it has written to `sharp`, which has room for every edge.
static size_t list_sharp_edges(const struct mesh *mesh, uint32_t *sharp, struct arena *scratch) {
    struct keyed *edges = ARENA_NEW(scratch, struct keyed, 6 * mesh->triangle_count);
    size_t count = 0, listed = 0;
    for (uint32_t i = 0; i < 3 * mesh->triangle_count; i++)
        if (mesh->areas[i / 3] > 0)
            edges[count++] = (struct keyed){(uint32_t)edge_hash(mesh, i), i};
    ds_sort_keyed(edges, edges + count, count, 32);
    for (size_t i = 1; i < count; i++) {
        uint32_t a = edges[i - 1].index, b = edges[i].index;
        if (edges[i - 1].key == edges[i].key &&
            vec_dot(into_face(mesh, a), into_face(mesh, b)) > SHARP_COSINE &&
            edge_hash(mesh, a) == edge_hash(mesh, b))
            sharp[listed++] = a;
    }
    return listed;
}

static struct vec edge_vector(const struct mesh *mesh, const struct solid *solid, uint32_t index) {
    return vec_scale(vec_of(point_sub(corner_of(mesh, index, 1), corner_of(mesh, index, 0))),
                     1 / solid->diameter);
}

// The noise of a scanned mesh has sharp edges too, but they are short, and zigzag. So a short edge
// is kept only if others continue it at both ends. Returns how many are left.
static size_t keep_smooth_chains(const struct mesh *mesh, const struct solid *solid,
                                 uint32_t *edges, size_t count, struct arena *scratch) {
    enum { MOST_MEETING = 8 }; // edges at one corner
    struct keyed *ends = ARENA_NEW(scratch, struct keyed, 4 * count);
    uint8_t *continued = memset(ARENA_NEW(scratch, uint8_t, count), 0, count);
    for (uint32_t i = 0; i < 2 * count; i++)
        ends[i] = (struct keyed){(uint32_t)corner_hash(corner_of(mesh, edges[i / 2], i % 2)), i};
    ds_sort_keyed(ends, ends + 2 * count, 2 * count, 32);
    for (size_t i = 0; i < 2 * count; i++) {
        for (size_t j = i + 1; j < MIN(i + MOST_MEETING, 2 * count) && ends[j].key == ends[i].key;
             j++) {
            uint32_t a = ends[i].index, b = ends[j].index;
            bool straight =
                fabs(vec_dot(vec_unit(edge_vector(mesh, solid, edges[a / 2])),
                             vec_unit(edge_vector(mesh, solid, edges[b / 2])))) > STRAIGHT_COSINE;
            continued[a / 2] |= (uint8_t)(straight << a % 2);
            continued[b / 2] |= (uint8_t)(straight << b % 2);
        }
    }
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (continued[i] == 3 || vec_length(edge_vector(mesh, solid, edges[i])) > LONG_EDGE)
            edges[kept++] = edges[i];
    return kept;
}

static void sample_edges(const struct mesh *mesh, const struct solid *solid, const uint32_t *edges,
                         size_t count, struct creases *creases) {
    double length = 0, before = 0;
    for (size_t i = 0; i < count; i++)
        length += vec_length(edge_vector(mesh, solid, edges[i]));
    double spacing = MAX(length / MAX_CREASE_POINTS, LEAST_SPACING), due = spacing / 2;
    creases->spacing = (float)spacing;
    for (size_t i = 0; i < count; i++) {
        struct vec edge = edge_vector(mesh, solid, edges[i]), tangent = vec_unit(edge),
                   start = vec_scale(vec_sub(vec_of(corner_of(mesh, edges[i], 0)), solid->center),
                                     1 / solid->diameter);
        for (; due < before + vec_length(edge) && creases->count < MAX_CREASE_POINTS;
             due += spacing) {
            creases->at[creases->count] =
                point_of(vec_add(start, vec_scale(tangent, due - before)));
            creases->tangents[creases->count++] = point_of(tangent);
        }
        before += vec_length(edge);
    }
}

struct crease_order {
    const struct mesh *mesh;
    const struct solid *solid;
};

static const void *build(const void *argument, struct arena *keep, const struct runtime *runtime) {
    const struct crease_order *order = argument;
    const struct mesh *mesh = order->mesh;
    struct creases *creases = memset(ARENA_NEW(keep, struct creases, 1), 0, sizeof *creases);
    if (!(mesh->area > 0) || mesh->triangle_count > MOST_TRIANGLES)
        return creases;
    uint32_t *sharp = ARENA_NEW(runtime->scratch, uint32_t, 3 * mesh->triangle_count);
    size_t count = list_sharp_edges(mesh, sharp, runtime->scratch);
    count = keep_smooth_chains(mesh, order->solid, sharp, count, runtime->scratch);
    sample_edges(mesh, order->solid, sharp, count, creases);
    return creases;
}

const struct creases *ds_model_creases(struct model *model, const struct solid *solid,
                                       const struct runtime *runtime) {
    return ds_cache_part(&model->cache, (struct part_key){.build = build},
                         &(struct crease_order){&model->mesh, solid}, runtime);
}
