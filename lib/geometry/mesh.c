#include "geometry/mesh.h"

#include <string.h>

// The R2 sequence (Roberts, 2018), as 32-bit fractions: evenly spread in the square for any length.
static const uint32_t R2_STEPS[2] = {0xc13fa9a9u, 0x91e10da5u};

struct triangle {
    uint32_t corner[3];
    struct point origin, first, second; // a corner, and the two edges from it
    struct point normal;                // twice as long as the area
};

static inline struct triangle triangle_at(const struct mesh *mesh, size_t index) {
    struct triangle t;
    memcpy(t.corner, (const char *)mesh->triangles + index * sizeof t.corner, sizeof t.corner);
    t.origin = mesh->vertices.points[t.corner[0]];
    t.first = point_sub(mesh->vertices.points[t.corner[1]], t.origin);
    t.second = point_sub(mesh->vertices.points[t.corner[2]], t.origin);
    const float *a = t.first.v, *b = t.second.v;
    t.normal = (struct point){
        {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]}};
    return t;
}

struct mesh ds_mesh_make(struct cloud vertices, const uint32_t *triangles, size_t triangle_count,
                         struct arena *arena) {
    struct mesh mesh = {vertices, triangles, triangle_count, NULL, 0};
    mesh.areas = ARENA_NEW(arena, float, triangle_count);
    for (size_t i = 0; i < triangle_count; i++) {
        struct point normal = triangle_at(&mesh, i).normal;
        float area = 0.5f * sqrtf(point_dot(normal, normal));
        mesh.areas[i] = isfinite(area) ? area : 0;
        mesh.area += mesh.areas[i];
    }
    return mesh;
}

static inline void add_sample(const struct mesh *mesh, const struct triangle *t, float area,
                              struct cloud *samples) {
    size_t at = samples->count++;
    float u = (float)((uint32_t)at * R2_STEPS[0]) * 0x1p-32f;
    float v = (float)((uint32_t)at * R2_STEPS[1]) * 0x1p-32f;
    float folded = (float)(u + v > 1); // the far half of the square maps back onto the triangle
    u = fabsf(folded - u);
    v = fabsf(folded - v);
    for (int axis = 0; axis < 3; axis++) {
        samples->points[at].v[axis] =
            t->origin.v[axis] + u * t->first.v[axis] + v * t->second.v[axis];
        samples->normals[at].v[axis] = t->normal.v[axis] * (0.5f / area);
    }
    const struct color *colors = mesh->vertices.colors;
    for (int channel = 0; colors && channel < 3; channel++) {
        float mixed = (1 - u - v) * (float)colors[t->corner[0]].v[channel] +
                      u * (float)colors[t->corner[1]].v[channel] +
                      v * (float)colors[t->corner[2]].v[channel];
        samples->colors[at].v[channel] = (uint8_t)clamp(mixed + 0.5, 0, 255);
    }
}

struct cloud ds_mesh_sample(const struct mesh *mesh, size_t count, struct arena *arena) {
    struct cloud samples = ds_cloud_allocate(count, mesh->vertices.colors, arena);
    samples.normals = ARENA_NEW(arena, struct point, count);
    // One sample falls due each time the running area passes a multiple of the mean.
    double density = (double)count / mesh->area, due = 0.5;
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        due += mesh->areas[i] * density;
        size_t until = MIN((size_t)(int64_t)due, count);
        if (samples.count == until)
            continue;
        struct triangle triangle = triangle_at(mesh, i);
        while (samples.count < until)
            add_sample(mesh, &triangle, mesh->areas[i], &samples);
    }
    return samples;
}
