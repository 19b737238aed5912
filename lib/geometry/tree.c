// Points are sorted along a Morton curve and split where their codes first differ, so siblings do
// not overlap. A range whose codes are all equal is coded again within its own box: far strays and
// distant clusters cost one more sort, and nothing else.
#include "geometry/tree.h"

#include "geometry/morton.h"

enum { FEW_POINTS = 2047 }; // with no more, one child of the root is too little work for a task

struct range {
    uint32_t begin, end;
};

struct outline {
    int32_t child[TREE_WIDTH];
    int count;
};

// Builds the subtree of one child of the root, so that threads can share the work. It numbers its
// nodes and leaves from 0, and learns where they start in the tree once all are counted.
struct builder {
    const struct point *points;
    struct keyed *order, *spare;
    enum repeats repeats;
    struct faces faces; // with `areas`, for a tree of triangles: the points are their centroids
    const float *areas;
    struct pool *pool;
    struct range range;
    struct outline *nodes;
    struct range *leaves;
    uint32_t node_count, leaf_count, first_node, first_leaf;
    int32_t top; // its own root: a node, or ~leaf
    struct box box;
    struct tree *tree;
};

// Shortens `range` and returns the rest of it, which is empty if repeats were dropped.
static struct range split(struct builder *b, struct range *range) {
    const struct keyed *order = b->order;
    uint32_t low = range->begin, high = range->end - 1, end = range->end;
    if (order[low].key == order[high].key &&
        !ds_morton_sort(b->points, b->order + low, b->spare + low, end - low, b->pool)) {
        range->end = b->repeats == DROP_REPEATS ? low + 1 : low + (end - low) / 2;
        return (struct range){b->repeats == DROP_REPEATS ? end : range->end, end};
    }
    uint32_t bit = 0x80000000u >> __builtin_clz(order[low].key ^ order[high].key);
    for (uint32_t left = high - low; left > 1; left -= left / 2)
        low += order[low + left / 2].key & bit ? 0 : left / 2;
    range->end = low + 1;
    return (struct range){low + 1, end};
}

static uint32_t range_size(struct range range) {
    return range.end - range.begin;
}

// Returns the number of parts.
static int divide(struct builder *b, struct range whole, struct range parts[TREE_WIDTH]) {
    parts[0] = whole;
    int count = 1;
    while (count < TREE_WIDTH) {
        int largest = 0;
        for (int i = 1; i < count; i++)
            largest = range_size(parts[i]) > range_size(parts[largest]) ? i : largest;
        if (range_size(parts[largest]) <= TREE_WIDTH)
            break;
        struct range rest = split(b, &parts[largest]);
        if (range_size(rest) == 0)
            continue;
        for (int i = count++; i > largest + 1; i--)
            parts[i] = parts[i - 1];
        parts[largest + 1] = rest;
    }
    return count;
}

// Returns the node, or ~leaf, that holds `range`.
static int32_t outline(struct builder *b, struct range range) {
    if (range_size(range) <= TREE_WIDTH) {
        b->leaves[b->leaf_count] = range;
        return ~(int32_t)b->leaf_count++;
    }
    struct range parts[TREE_WIDTH];
    struct outline *node = &b->nodes[b->node_count++];
    node->count = divide(b, range, parts);
    for (int i = 0; i < node->count; i++)
        node->child[i] = outline(b, parts[i]);
    return (int32_t)(node - b->nodes);
}

static struct box fill_points(const struct point *points, const uint32_t *origins, size_t count,
                              struct tree_leaf *leaf) {
    for (size_t lane = 0; lane < TREE_WIDTH; lane++)
        set_lane(leaf->at, lane, (struct point){{FAR_AWAY, FAR_AWAY, FAR_AWAY}});
    struct box box = box_empty();
    for (size_t lane = 0; lane < count; lane++) {
        set_lane(leaf->at, lane, points[origins[lane]]);
        box_add(&box, points[origins[lane]]);
    }
    return box;
}

static void set_box(struct box_row *row, size_t lane, struct box box) {
    set_lane(row->low, lane, box.low);
    set_lane(row->high, lane, box.high);
}

static void clear_boxes(struct box_row *row) {
    for (size_t lane = 0; lane < TREE_WIDTH; lane++)
        set_box(row, lane, box_empty());
}

// The corners are all fetched first, so that their cache misses overlap.
static struct box fill_triangles(struct faces faces, const uint32_t *origins, size_t count,
                                 struct box_row *leaf) {
    const struct point *corners[TREE_WIDTH][3];
    for (size_t lane = 0; lane < count; lane++)
        for (size_t k = 0; k < 3; k++)
            __builtin_prefetch(corners[lane][k] = face_corner(faces, origins[lane], k));
    quad least = quad_all(FAR_AWAY), most = -least;
    clear_boxes(leaf);
    for (size_t lane = 0; lane < count; lane++) {
        quad a = quad_of(corners[lane][0]), b = quad_of(corners[lane][1]),
             c = quad_of(corners[lane][2]);
        quad low = quad_min(quad_min(a, b), c), high = quad_max(quad_max(a, b), c);
        set_box(leaf, lane, (struct box){quad_point(low), quad_point(high)});
        least = quad_min(least, low);
        most = quad_max(most, high);
    }
    return (struct box){quad_point(least), quad_point(most)};
}

static struct box fill_leaf(const struct builder *b, struct range range, size_t index) {
    struct tree *tree = b->tree;
    uint32_t *origins = &tree->origins[index * TREE_WIDTH], size = range_size(range);
    memset(origins, 0, TREE_WIDTH * sizeof *origins);
    for (uint32_t lane = 0; lane < size; lane++)
        origins[lane] = b->order[range.begin + lane].index;
    tree->leaf_sizes[index] = (uint8_t)size;
    return tree->leaf_boxes[index] =
               b->areas ? fill_triangles(b->faces, origins, size, &tree->triangles[index])
                        : fill_points(b->points, origins, size, &tree->leaves[index]);
}

static void set_child(struct tree_node *node, int lane, int32_t child, struct box box) {
    node->child[lane] = child;
    set_box(&node->boxes, (size_t)lane, box);
}

static void clear_children(struct tree_node *node) {
    clear_boxes(&node->boxes);
    memset(node->child, 0xff, sizeof node->child);
}

static int32_t number_in_tree(const struct builder *b, int32_t child) {
    return child < 0 ? child - (int32_t)b->first_leaf : child + (int32_t)b->first_node;
}

// Writes a node, or ~leaf, and all below it. Returns its box.
static struct box fill(const struct builder *b, int32_t index) {
    if (index < 0)
        return fill_leaf(b, b->leaves[~index], b->first_leaf + (uint32_t)~index);
    const struct outline *from = &b->nodes[index];
    struct tree_node *node = &b->tree->nodes[number_in_tree(b, index)];
    struct box whole = box_empty();
    clear_children(node);
    for (int lane = 0; lane < from->count; lane++) {
        struct box box = fill(b, from->child[lane]);
        set_child(node, lane, number_in_tree(b, from->child[lane]), box);
        whole = box_union(whole, box);
    }
    return whole;
}

// Each works on a copy, as neighbours in the array share cache lines.
static void outline_span(void *builders, size_t first, size_t end) {
    for (struct builder *b = builders; first < end; first++) {
        struct builder own = b[first];
        own.top = outline(&own, own.range);
        b[first] = own;
    }
}

static void fill_span(void *builders, size_t first, size_t end) {
    for (struct builder *b = builders; first < end; first++)
        b[first].box = fill(&b[first], b[first].top);
}

// Divides the points among the root's children, and returns how many there are.
static size_t start_builders(struct builder whole, struct builder builders[TREE_WIDTH],
                             struct arena *scratch) {
    uint32_t count = whole.range.end;
    whole.order = ARENA_NEW(scratch, struct keyed, count);
    whole.spare = ARENA_NEW(scratch, struct keyed, count);
    whole.range.end = 0;
    for (uint32_t i = 0; i < count; i++) {
        whole.order[whole.range.end] = (struct keyed){0, i};
        whole.range.end += !whole.areas || whole.areas[i] > 0;
    }
    struct range parts[TREE_WIDTH];
    size_t part_count = (size_t)divide(&whole, whole.range, parts);
    for (size_t i = 0; i < part_count; i++) {
        builders[i] = whole;
        builders[i].range = parts[i];
        builders[i].leaves = ARENA_NEW(scratch, struct range, range_size(parts[i]));
        // A node has 16 children, or only leaves with over 16 points in all: under a seventh.
        builders[i].nodes = ARENA_NEW(scratch, struct outline, range_size(parts[i]) / 7 + 1);
    }
    return part_count;
}

static struct tree allocate(struct builder *builders, size_t count, struct arena *keep) {
    struct tree tree = {.faces = builders->faces};
    uint32_t node_count = 1;
    for (size_t i = 0; i < count; i++) {
        builders[i].first_node = node_count;
        builders[i].first_leaf = tree.leaf_count;
        node_count += builders[i].node_count;
        tree.leaf_count += builders[i].leaf_count;
    }
    tree.nodes = ARENA_NEW(keep, struct tree_node, node_count);
    if (builders->areas)
        tree.triangles = ARENA_NEW(keep, struct box_row, tree.leaf_count);
    else
        tree.leaves = ARENA_NEW(keep, struct tree_leaf, tree.leaf_count);
    tree.leaf_boxes = ARENA_NEW(keep, struct box, tree.leaf_count);
    tree.leaf_sizes = ARENA_NEW(keep, uint8_t, tree.leaf_count);
    tree.origins = ARENA_NEW(keep, uint32_t, (size_t)tree.leaf_count * TREE_WIDTH);
    return tree;
}

static float typical_leaf_side(const struct tree *tree) {
    enum { LEAVES = 32 }; // enough for a median
    float sides[LEAVES];
    for (size_t i = 0; i < LEAVES; i++)
        sides[i] = box_longest_side(tree->leaf_boxes[i * tree->leaf_count / LEAVES]);
    return ds_quantile(sides, LEAVES, 0.5);
}

static struct tree build(struct builder whole, struct arena *keep, struct arena *scratch) {
    struct arena_mark mark = scratch->top;
    struct pool *pool = whole.pool;
    struct tree tree;
    struct builder builders[TREE_WIDTH];
    whole.tree = &tree;
    size_t children = start_builders(whole, builders, scratch);
    size_t grain = whole.range.end > FEW_POINTS ? 1 : TREE_WIDTH / 4;
    ds_pool_for(pool, children, grain, outline_span, builders);
    tree = allocate(builders, children, keep);
    ds_pool_for(pool, children, grain, fill_span, builders);
    clear_children(tree.nodes);
    for (size_t i = 0; i < children; i++)
        set_child(tree.nodes, (int)i, number_in_tree(&builders[i], builders[i].top),
                  builders[i].box);
    tree.leaf_side = typical_leaf_side(&tree);
    if (keep != scratch)
        ds_arena_rewind(scratch, mark);
    return tree;
}

struct tree ds_tree_build(const struct point *points, size_t count, enum repeats repeats,
                          struct arena *keep, struct arena *scratch, struct pool *pool) {
    struct builder whole = {
        .points = points, .repeats = repeats, .pool = pool, .range = {0, (uint32_t)count}};
    return build(whole, keep, scratch);
}

struct centroids {
    struct faces faces;
    struct point *points;
};

static void centroid_span(void *argument, size_t first, size_t end) {
    const struct centroids work = *(const struct centroids *)argument;
    for (size_t i = first; i < end; i++)
        work.points[i] = quad_point(face_centroid(work.faces, i));
}

struct tree ds_tree_of_triangles(struct faces faces, const float *areas, size_t count,
                                 struct arena *keep, struct arena *scratch, struct pool *pool) {
    enum { GRAIN = 4096 }; // about ten microseconds
    struct centroids work = {faces, ARENA_NEW(scratch, struct point, count)};
    ds_pool_for(pool, count, GRAIN, centroid_span, &work);
    struct builder whole = {.points = work.points,
                            .faces = faces,
                            .areas = areas,
                            .pool = pool,
                            .range = {0, (uint32_t)count}};
    return build(whole, keep, scratch);
}

struct box ds_tree_box(const struct tree *tree) {
    const struct tree_node *root = tree->nodes;
    struct box box = box_empty();
    for (size_t lane = 0; lane < TREE_WIDTH; lane++)
        box = box_union(box, (struct box){lane_point(root->boxes.low, lane),
                                          lane_point(root->boxes.high, lane)});
    return box;
}
