#include "geometry/mesh.h"

#include <string.h>

enum {
    BLOCK = 64, // triangles that are skipped together when no sample falls on them
    AREA_GRAIN = 16 * BLOCK,
    SAMPLE_GRAIN = 512, // both about twenty microseconds
};
// The R2 sequence (Roberts, 2018), as 32-bit fractions: evenly spread in the square for any length.
static const uint32_t R2_STEPS[2] = {0xc13fa9a9u, 0x91e10da5u};

struct triangle {
    const struct point *corner[3];
    quad origin, first, second; // a corner, and the two edges from it
    quad normal;                // twice as long as the area
};

static inline struct triangle triangle_at(const struct mesh *mesh, size_t index) {
    struct triangle t;
    for (size_t k = 0; k < 3; k++)
        t.corner[k] = face_corner(mesh_faces(mesh), index, k);
    t.origin = quad_of(t.corner[0]);
    t.first = quad_of(t.corner[1]) - t.origin;
    t.second = quad_of(t.corner[2]) - t.origin;
    t.normal = quad_cross(t.first, t.second);
    return t;
}

// Leaves each block's own area in the place of the next block.
static void measure_span(void *argument, size_t first, size_t end) {
    const struct mesh mesh = *(const struct mesh *)argument;
    for (size_t block = first; block < end; block += BLOCK) {
        double sum = 0;
        for (size_t i = block; i < MIN(block + BLOCK, end); i++) {
            struct point normal = quad_point(triangle_at(&mesh, i).normal);
            float area = 0.5f * sqrtf(point_dot(normal, normal));
            sum += mesh.areas[i] = area < INFINITY ? area : 0;
        }
        mesh.area_before[block / BLOCK + 1] = sum;
    }
}

struct mesh ds_mesh_make(struct cloud vertices, const uint32_t *triangles, size_t triangle_count,
                         struct arena *arena, struct pool *pool) {
    size_t blocks = divide_up(triangle_count, BLOCK);
    struct mesh mesh = {vertices,
                        triangles,
                        triangle_count,
                        ARENA_NEW(arena, float, triangle_count),
                        ARENA_NEW(arena, double, blocks + 1),
                        .area = 0};
    ds_pool_for(pool, triangle_count, AREA_GRAIN, measure_span, &mesh);
    mesh.area_before[0] = 0;
    for (size_t block = 1; block <= blocks; block++)
        mesh.area_before[block] = mesh.area += mesh.area_before[block];
    return mesh;
}

// At the point that is `u` along the triangle's first edge, and `v` along its second.
static struct color color_on(const struct mesh *mesh, size_t index, float u, float v) {
    const float weights[3] = {1 - u - v, u, v};
    const struct color *colors = mesh->vertices.colors;
    struct color color = {{128, 128, 128}};
    if (is_textured(&mesh->texturing, index))
        return ds_texture_color(&mesh->texturing, index, weights);
    for (int channel = 0; colors && channel < 3; channel++) {
        float mixed = 0;
        for (size_t k = 0; k < 3; k++)
            mixed += weights[k] *
                     (float)colors[face_corner(mesh_faces(mesh), index, k) - mesh->vertices.points]
                         .v[channel];
        color.v[channel] = (uint8_t)clamp(mixed + 0.5, 0, 255);
    }
    return color;
}

struct color ds_mesh_color_near(const struct mesh *mesh, size_t triangle, struct point p) {
    struct triangle t = triangle_at(mesh, triangle);
    quad offset = quad_from(p) - t.origin;
    double area2 = quad_dot(t.normal, t.normal) + 1e-60;
    double u = clamp(quad_dot(quad_cross(offset, t.second), t.normal) / area2, 0, 1),
           v = clamp(quad_dot(quad_cross(t.first, offset), t.normal) / area2, 0, 1 - u);
    return color_on(mesh, triangle, (float)u, (float)v);
}

static inline void set_sample(const struct mesh *mesh, size_t index, const struct cloud *samples,
                              size_t at) {
    struct triangle t = triangle_at(mesh, index);
    float u = (float)((uint32_t)at * R2_STEPS[0]) * 0x1p-32f;
    float v = (float)((uint32_t)at * R2_STEPS[1]) * 0x1p-32f;
    float folded = (float)(u + v > 1); // the far half of the square maps back onto the triangle
    u = fabsf(folded - u);
    v = fabsf(folded - v);
    samples->points[at] = quad_point(t.origin + u * t.first + v * t.second);
    samples->normals[at] = quad_point(t.normal * (0.5f / mesh->areas[index]));
    if (samples->colors)
        samples->colors[at] = color_on(mesh, index, u, v);
}

struct sampling {
    struct mesh mesh;
    struct cloud samples;
    double density;
};

// One sample falls due each time the running area passes a multiple of the mean.
static inline size_t samples_due(const struct sampling *work, double area) {
    return (size_t)(int64_t)(area * work->density + 0.5);
}

static size_t block_of_sample(const struct sampling *work, size_t sample) {
    size_t low = 0, high = divide_up(work->mesh.triangle_count, BLOCK);
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        *(samples_due(work, work->mesh.area_before[middle]) <= sample ? &low : &high) = middle;
    }
    return low;
}

// Writes each triangle's number at its first sample. One with no sample is overwritten by the next,
// which spares a branch that no processor could predict.
static void mark_owners(const struct sampling *work, size_t first, size_t end, uint32_t *owners) {
    const struct mesh *mesh = &work->mesh;
    for (size_t block = block_of_sample(work, first); block * BLOCK < mesh->triangle_count;
         block++) {
        double before = mesh->area_before[block], within = 0;
        if (samples_due(work, before) >= end)
            return;
        if (samples_due(work, before) == samples_due(work, mesh->area_before[block + 1]))
            continue;
        for (size_t i = block * BLOCK; i < MIN((block + 1) * BLOCK, mesh->triangle_count); i++) {
            size_t due = samples_due(work, before + within);
            owners[MIN(MAX(due, first), end) - first] = (uint32_t)i;
            within += mesh->areas[i];
        }
    }
}

static void sample_span(void *argument, size_t first, size_t end) {
    const struct sampling work = *(const struct sampling *)argument;
    uint32_t owners[SAMPLE_GRAIN + 1] = {0}, owner = 0;
    mark_owners(&work, first, end, owners);
    for (size_t at = first; at < end; at++) {
        owner = MAX(owner, owners[at - first]);
        set_sample(&work.mesh, owner, &work.samples, at);
    }
}

struct cloud ds_mesh_sample(const struct mesh *mesh, size_t count, struct arena *arena,
                            struct pool *pool) {
    bool colored = mesh->vertices.colors || mesh->texturing.count;
    struct sampling work = {*mesh, ds_cloud_allocate(count, colored, arena),
                            (double)count / mesh->area};
    work.samples.normals = ARENA_NEW(arena, struct point, count);
    work.samples.count = count;
    ds_pool_for(pool, count, SAMPLE_GRAIN, sample_span, &work);
    return work.samples;
}

struct tree ds_mesh_tree(const struct mesh *mesh, struct arena *keep, struct arena *scratch,
                         struct pool *pool) {
    return ds_tree_of_triangles(mesh_faces(mesh), mesh->areas, mesh->triangle_count, keep, scratch,
                                pool);
}
