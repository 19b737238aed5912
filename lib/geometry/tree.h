// A bounding-box tree with 16 children per node and 16 points or triangles per leaf, so that a
// query tests a whole node or leaf with vector instructions. The queries are kernels: see
// engine/kernels.h.
#ifndef DSES_GEOMETRY_TREE_H
#define DSES_GEOMETRY_TREE_H

#include "geometry/quad.h"
#include "support/arena.h"
#include "support/pool.h"

enum { TREE_WIDTH = 16 };
#define NO_SLOT UINT32_MAX

// Points come first; the lanes after them hold FAR_AWAY.
struct tree_leaf {
    float at[3][TREE_WIDTH];
};

// Unused lanes hold an empty box.
struct box_row {
    float low[3][TREE_WIDTH], high[3][TREE_WIDTH];
};

struct tree_node {
    struct box_row boxes;
    int32_t child[TREE_WIDTH]; // a node, or ~leaf
};

// The arrays of a mesh, which its tree borrows.
struct faces {
    const struct point *vertices; // from ds_cloud_allocate()
    const uint32_t *corners;      // three for each triangle; they may be unaligned
};

// A point's *slot* is its leaf times TREE_WIDTH plus its lane. Near slots are near in space.
struct tree {
    struct tree_node *nodes;   // the root is first
    struct tree_leaf *leaves;  // in a tree of points
    struct box_row *triangles; // in a tree of triangles: a query looks up the few that are near
    struct faces faces;
    struct box *leaf_boxes;
    uint8_t *leaf_sizes;
    uint32_t *origins; // per slot, the index of the point in the input
    uint32_t leaf_count;
    float leaf_side; // the median, of the longest sides of some leaves' boxes
};

// Whether a ball of this radius meets so few leaves that it is quicker to visit them all than to
// find a near point first. Fitted to CAD meshes and scanned ones.
static inline bool is_short_reach(const struct tree *tree, float reach) {
    return reach < 0.3f * tree->leaf_side;
}

enum repeats {
    KEEP_REPEATS,
    DROP_REPEATS, // more than a leaf of equal points becomes one point
};

// `count` > 0. The two arenas may be the same.
struct tree ds_tree_build(const struct point *points, size_t count, enum repeats repeats,
                          struct arena *keep, struct arena *scratch, struct pool *pool);

// Orders the triangles by their centroids, and leaves out those without area. Some have area.
struct tree ds_tree_of_triangles(struct faces faces, const float *areas, size_t count,
                                 struct arena *keep, struct arena *scratch, struct pool *pool);

struct box ds_tree_box(const struct tree *tree);

static inline const struct point *face_corner(struct faces faces, size_t triangle, size_t corner) {
    uint32_t index;
    memcpy(&index, (const char *)faces.corners + (3 * triangle + corner) * sizeof index,
           sizeof index);
    return &faces.vertices[index];
}

static inline quad face_centroid(struct faces faces, size_t triangle) {
    return (quad_of(face_corner(faces, triangle, 0)) + quad_of(face_corner(faces, triangle, 1)) +
            quad_of(face_corner(faces, triangle, 2))) *
           (1.0f / 3);
}

static inline struct point lane_point(const float rows[3][TREE_WIDTH], size_t lane) {
    return (struct point){{rows[0][lane], rows[1][lane], rows[2][lane]}};
}

static inline void set_lane(float rows[3][TREE_WIDTH], size_t lane, struct point p) {
    for (int axis = 0; axis < 3; axis++)
        rows[axis][lane] = p.v[axis];
}

static inline struct point tree_point(const struct tree *tree, uint32_t slot) {
    return lane_point(tree->leaves[slot / TREE_WIDTH].at, slot % TREE_WIDTH);
}

#endif
