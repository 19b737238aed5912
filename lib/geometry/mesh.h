// Triangle meshes: their areas, even samples of their surface, and a tree of their triangles.
#ifndef DSES_GEOMETRY_MESH_H
#define DSES_GEOMETRY_MESH_H

#include "geometry/texture.h"
#include "geometry/tree.h"

struct mesh {
    struct cloud vertices; // NaN where the caller's were not finite
    const uint32_t *triangles;
    size_t triangle_count;
    float *areas;        // 0 for a triangle that is flat or not finite
    double *area_before; // per block of triangles, and one more for the total
    double area;
    struct texturing texturing;
};

// Measures the triangles. The mesh borrows both arrays.
struct mesh ds_mesh_make(struct cloud vertices, const uint32_t *triangles, size_t triangle_count,
                         struct arena *arena, struct pool *pool);

// `count` points spread by area, with normals and any colours. `mesh->area` > 0.
struct cloud ds_mesh_sample(const struct mesh *mesh, size_t count, struct arena *arena,
                            struct pool *pool);

// Of a mesh with colours or textures: the colour of a triangle, about where it is nearest to `p`.
struct color ds_mesh_color_near(const struct mesh *mesh, size_t triangle, struct point p);

// Borrows the same arrays, and leaves out the triangles without area. `mesh->area` > 0.
struct tree ds_mesh_tree(const struct mesh *mesh, struct arena *keep, struct arena *scratch,
                         struct pool *pool);

static inline struct faces mesh_faces(const struct mesh *mesh) {
    return (struct faces){mesh->vertices.points, mesh->triangles};
}

#endif
