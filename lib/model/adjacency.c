#include "model/adjacency.h"

#include "support/sets.h"

static uint64_t hash_of_corner(const void *items, uint32_t index) {
    const struct mesh *mesh = items;
    return mesh->areas[index / 3] > 0 ? corner_hash(corner_of(mesh, index, 0)) : scramble(index);
}

static uint64_t hash_of_edge(const void *items, uint32_t index) {
    const struct mesh *mesh = items;
    return mesh->areas[index / 3] > 0 ? edge_hash(mesh, index) : scramble(index);
}

uint32_t *ds_shared_corners(const struct mesh *mesh, struct arena *scratch) {
    return ds_first_alike(3 * mesh->triangle_count, hash_of_corner, mesh, scratch);
}

uint32_t *ds_shared_edges(const struct mesh *mesh, struct arena *scratch) {
    return ds_first_alike(3 * mesh->triangle_count, hash_of_edge, mesh, scratch);
}
