// Faces are read as fans, since their vertices may come later. Those that turn out concave are cut
// again here, by clipping ears (Meisters, "Polygons have ears", 1975).
#include "io/materials.h"
#include "support/described.h"

// Tests of a corner against an ear, in all: a few seconds, or one comb of 50,000 corners.
static const uint64_t MAX_EAR_TESTS = 1000000000;

struct polygon {
    uint32_t first_triangle, corners;
};

struct corner {
    double at[2]; // in the plane that shows the polygon largest, running anticlockwise
    uint32_t vertex, before, after;
    uint32_t uv;
};

void ds_add_corner(struct reader *r, struct face *face, double index, uint64_t vertex_count) {
    if (!(index >= 0 && index < (double)MIN(vertex_count, MAX_ELEMENTS) &&
          index == (double)(uint32_t)index))
        ds_damaged(r, "a face uses vertex index %.10g, but there are %llu vertices", index,
                   (unsigned long long)vertex_count);
    uint32_t corner = (uint32_t)index;
    if (face->corners == 3)
        *(struct polygon *)push(r, &r->polygons, sizeof(struct polygon)) =
            (struct polygon){(uint32_t)r->triangles.count - 1, 3};
    if (face->corners >= 3)
        ((struct polygon *)r->polygons.items)[r->polygons.count - 1].corners++;
    if (face->corners >= 2)
        memcpy(push(r, &r->triangles, 3 * sizeof corner),
               (uint32_t[]){face->first, face->previous, corner}, 3 * sizeof corner);
    face->first = face->corners++ ? face->first : corner;
    face->previous = corner;
}

// Twice the area of a, b, c; negative if they run clockwise.
static double turn(const struct corner *a, const struct corner *b, const struct corner *c) {
    return (b->at[0] - a->at[0]) * (c->at[1] - a->at[1]) -
           (b->at[1] - a->at[1]) * (c->at[0] - a->at[0]);
}

static uint32_t vertex_of(const uint32_t *fan, uint32_t corner) {
    return fan[corner < 3 ? corner : 3 * (size_t)(corner - 2) + 2];
}

// Returns false if the polygon is too warped to have an inside: any triangles are then as good.
static bool lay_flat(const double (*points)[3], const uint32_t *fan, struct corner *ring,
                     uint32_t count) {
    const double *origin = points[fan[0]], warped = 0.25; // its thickness over its reach
    double normal[3] = {0}, reach = 0, thickness = 0;
    for (uint32_t i = 1; i + 1 < count; i++) {
        const double *a = points[vertex_of(fan, i)], *b = points[vertex_of(fan, i + 1)];
        for (int axis = 0, u = 1, v = 2; axis < 3; u = v, v = axis++)
            normal[axis] +=
                (a[u] - origin[u]) * (b[v] - origin[v]) - (a[v] - origin[v]) * (b[u] - origin[u]);
    }
    int across = fabs(normal[1]) > fabs(normal[0]);
    across = fabs(normal[2]) > fabs(normal[across]) ? 2 : across;
    int u = (across + 1 + (normal[across] < 0)) % 3, v = 3 - across - u;
    for (uint32_t i = 0; i < count; i++) {
        const double *p = points[vertex_of(fan, i)];
        double x = p[u] - origin[u], y = p[v] - origin[v], z = p[across] - origin[across];
        ring[i] = (struct corner){
            {x, y}, vertex_of(fan, i), (i + count - 1) % count, (i + 1) % count, NO_INDEX};
        reach = fmax(reach, fmax(fabs(x), fabs(y)));
        thickness = fmax(thickness, fabs(x * normal[u] + y * normal[v] + z * normal[across]));
    }
    return thickness < warped * reach * fabs(normal[across]);
}

// A fan covers the polygon exactly if none of its triangles is turned over.
static bool fan_fits(const struct corner *ring, uint32_t count) {
    for (uint32_t i = 1; i + 1 < count; i++)
        if (turn(ring, ring + i, ring + i + 1) < 0)
            return false;
    return true;
}

static bool coincide(const struct corner *a, const struct corner *b) {
    return a->at[0] == b->at[0] && a->at[1] == b->at[1];
}

// A hole is joined to the outline by an edge that is run both ways, so corners may coincide.
static bool is_ear(const struct corner *ring, const struct corner *b, uint64_t *tests) {
    const struct corner *a = ring + b->before, *c = ring + b->after;
    if (turn(a, b, c) <= 0)
        return turn(a, b, c) == 0; // it has no area, so nothing is lost with it
    for (const struct corner *p = ring + c->after; p != a; p = ring + p->after, ++*tests)
        if (turn(c, a, p) >= 0 && turn(a, b, p) >= 0 && turn(b, c, p) >= 0 && !coincide(p, a) &&
            !coincide(p, b) && !coincide(p, c))
            return false;
    return true;
}

// A polygon that crosses itself may have no ear. After a whole lap, any corner has to do.
static void clip_ears(struct reader *r, struct corner *ring, uint32_t left, size_t first,
                      uint64_t *tests) {
    uint32_t *triangles = (uint32_t *)r->triangles.items + 3 * first;
    struct mapping *mapping =
        first + left - 2 <= r->mappings.count ? (struct mapping *)r->mappings.items + first : NULL;
    for (uint32_t i = 0; mapping && i < left; i++)
        ring[i].uv = mapping[i < 3 ? 0 : i - 2].uvs[MIN(i, 2)];
    struct corner *b = ring;
    for (uint32_t tried = 0; left > 2; b = ring + b->after, ++*tests) {
        if (*tests > MAX_EAR_TESTS)
            ds_refuse(r, DSES_ERROR_LIMIT,
                      "its concave faces have too many corners to cut; save it as triangles");
        if (left > 3 && tried++ < left && !is_ear(ring, b, tests))
            continue;
        *triangles++ = ring[b->before].vertex;
        *triangles++ = b->vertex;
        *triangles++ = ring[b->after].vertex;
        if (mapping)
            memcpy(mapping++->uvs, (uint32_t[]){ring[b->before].uv, b->uv, ring[b->after].uv},
                   sizeof(uint32_t[3]));
        ring[b->before].after = b->after;
        ring[b->after].before = b->before;
        tried = 0;
        left--;
    }
}

void ds_cut_polygons(struct reader *r) {
    const struct polygon *polygons = r->polygons.items;
    uint64_t tests = 0;
    for (size_t i = 0; i < r->polygons.count; i++) {
        uint32_t *fan = (uint32_t *)r->triangles.items + 3 * (size_t)polygons[i].first_triangle;
        struct corner *ring = ds_spare(r, polygons[i].corners, sizeof *ring);
        if (lay_flat(r->points.items, fan, ring, polygons[i].corners) &&
            !fan_fits(ring, polygons[i].corners))
            clip_ears(r, ring, polygons[i].corners, polygons[i].first_triangle, &tests);
    }
}
