// Which triangles of a mesh share a vertex or an edge. It goes by their coordinates, since the
// triangles of many files share no indices.
#ifndef DSES_MODEL_ADJACENCY_H
#define DSES_MODEL_ADJACENCY_H

#include "geometry/mesh.h"
#include "support/order.h"

// Corner `index` is corner index % 3 of triangle index / 3. Edge `index` leads from it to the next.
static inline struct point corner_of(const struct mesh *mesh, uint32_t index, uint32_t ahead) {
    return *face_corner(mesh_faces(mesh), index / 3, (index + ahead) % 3);
}

static inline uint64_t corner_hash(struct point p) {
    return scramble(scramble(float_key(p.v[0] + 0.0f) | (uint64_t)float_key(p.v[1] + 0.0f) << 32) +
                    float_key(p.v[2] + 0.0f));
}

// The same in both directions.
static inline uint64_t edge_hash(const struct mesh *mesh, uint32_t index) {
    return corner_hash(corner_of(mesh, index, 0)) + corner_hash(corner_of(mesh, index, 1));
}

// For each corner, or each edge, the least index of those at the same place. Triangles without area
// share nothing.
uint32_t *ds_shared_corners(const struct mesh *mesh, struct arena *scratch);
uint32_t *ds_shared_edges(const struct mesh *mesh, struct arena *scratch);

#endif
