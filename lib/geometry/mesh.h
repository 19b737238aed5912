// Triangle meshes: their areas, even samples of their surface, and a tree of their triangles.
#ifndef DSES_GEOMETRY_MESH_H
#define DSES_GEOMETRY_MESH_H

#include "geometry/cloud.h"
#include "geometry/tree.h"

struct mesh {
    struct cloud vertices; // NaN where the caller's were not finite
    const uint32_t *triangles;
    size_t triangle_count;
    float *areas;        // 0 for a triangle that is flat or not finite
    double *area_before; // per block of triangles, and one more for the total
    double area;
};

// Measures the triangles. The mesh borrows both arrays.
struct mesh ds_mesh_make(struct cloud vertices, const uint32_t *triangles, size_t triangle_count,
                         struct arena *arena, struct pool *pool);

// `count` points spread by area, with normals and any colours. `mesh->area` > 0.
struct cloud ds_mesh_sample(const struct mesh *mesh, size_t count, struct arena *arena,
                            struct pool *pool);

// Borrows the same arrays, and leaves out the triangles without area. `mesh->area` > 0.
struct tree ds_mesh_tree(const struct mesh *mesh, struct arena *keep, struct arena *scratch,
                         struct pool *pool);

static inline struct faces mesh_faces(const struct mesh *mesh) {
    return (struct faces){mesh->vertices.points, mesh->triangles};
}

#endif
