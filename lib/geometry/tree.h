// A bounding-box tree with 16 children per node and 16 points per leaf, so that a query tests a
// whole node or leaf with vector instructions. The queries are kernels: see engine/kernels.h.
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

// Unused lanes hold an empty box.
struct tree_node {
    float low[3][TREE_WIDTH], high[3][TREE_WIDTH];
    int32_t child[TREE_WIDTH]; // a node, or ~leaf
};

// A point's *slot* is its leaf times TREE_WIDTH plus its lane. Near slots are near in space.
struct tree {
    struct tree_node *nodes; // the root is first
    struct tree_leaf *leaves;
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

static inline struct point tree_point(const struct tree *tree, uint32_t slot) {
    const struct tree_leaf *leaf = &tree->leaves[slot / TREE_WIDTH];
    uint32_t lane = slot % TREE_WIDTH;
    return (struct point){{leaf->at[0][lane], leaf->at[1][lane], leaf->at[2][lane]}};
}

#endif
