// A bounding-box tree with 16 children per node and 16 points or triangles per leaf, so that a
// query tests a whole node or leaf with vector instructions. The queries are kernels: see
// engine/kernels.h.
#ifndef DSES_GEOMETRY_TREE_H
#define DSES_GEOMETRY_TREE_H

#include "geometry/vec.h"
#include "support/arena.h"
#include "support/pool.h"

enum { TREE_WIDTH = 16 };
#define NO_SLOT UINT32_MAX

// Points come first; the lanes after them hold FAR_AWAY.
struct tree_leaf {
    float at[3][TREE_WIDTH];
};

// A corner and the two edges from it. A lane without a triangle has its corner FAR_AWAY.
struct triangle_leaf {
    float corner[3][TREE_WIDTH], first[3][TREE_WIDTH], second[3][TREE_WIDTH];
};

// Unused lanes hold an empty box.
struct tree_node {
    float low[3][TREE_WIDTH], high[3][TREE_WIDTH];
    int32_t child[TREE_WIDTH]; // a node, or ~leaf
};

// A point's *slot* is its leaf times TREE_WIDTH plus its lane. Near slots are near in space.
struct tree {
    struct tree_node *nodes;         // the root is first
    struct tree_leaf *leaves;        // in a tree of points
    struct triangle_leaf *triangles; // in a tree of triangles
    struct box *leaf_boxes;
    uint8_t *leaf_sizes;
    uint32_t *origins; // per slot, the index of the point in the input
    uint32_t leaf_count;
};

enum repeats {
    KEEP_REPEATS,
    DROP_REPEATS, // more than a leaf of equal points becomes one point
};

// `count` > 0. The two arenas may be the same.
struct tree ds_tree_build(const struct point *points, size_t count, enum repeats repeats,
                          struct arena *keep, struct arena *scratch, struct pool *pool);

// Fills a leaf from the triangles that `origins` lists, and returns their box.
typedef struct box (*triangle_filler)(const void *mesh, const uint32_t *origins, size_t count,
                                      struct triangle_leaf *leaf);

// Orders triangles by their centroids.
struct tree ds_tree_of_triangles(const struct point *centroids, size_t count,
                                 triangle_filler filler, const void *mesh, struct arena *keep,
                                 struct arena *scratch, struct pool *pool);

struct box ds_tree_box(const struct tree *tree);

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
