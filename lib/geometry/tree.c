// Points are sorted along a Morton curve and split where their codes first differ, so siblings do
// not overlap. A range whose codes are all equal is coded again within its own box: far strays and
// distant clusters cost one more sort, and nothing else.
#include "geometry/tree.h"

#include "support/order.h"

enum {
    CODE_BITS = 7,       // per axis: two radix passes, and enough for 100,000 surface points
    SHORT_CODE_BITS = 5, // for ranges of up to SHORT_RANGE points
    SHORT_RANGE = 2047,
};

struct range {
    uint32_t begin, end;
};

struct outline {
    int32_t child[TREE_WIDTH];
    int count;
};

struct builder {
    const struct point *points;
    struct keyed *order, *spare;
    enum repeats repeats;
    struct outline *nodes;
    struct range *leaves;
    uint32_t node_count, leaf_count;
};

// Puts two zero bits after each of the low ten.
static uint32_t spread_bits(uint32_t value) {
    value = (value | value << 16) & 0x030000ffu;
    value = (value | value << 8) & 0x0300f00fu;
    value = (value | value << 4) & 0x030c30c3u;
    return (value | value << 2) & 0x09249249u;
}

// Returns false if all the points are equal.
static bool sort_range(struct builder *b, struct range range) {
    struct keyed *items = b->order + range.begin;
    uint32_t count = range.end - range.begin, spread[1 << CODE_BITS];
    struct box box = box_empty();
    for (uint32_t i = 0; i < count; i++)
        box_add(&box, b->points[items[i].index]);
    float side = box_longest_side(box);
    if (side < 1e-30f)
        return false;
    unsigned bits = count > SHORT_RANGE ? CODE_BITS : SHORT_CODE_BITS;
    for (uint32_t i = 0; i < 1u << bits; i++)
        spread[i] = spread_bits(i);
    float scale = ((float)(1 << bits) - 0.01f) / side;
    for (uint32_t i = 0; i < count; i++) {
        struct point p = point_sub(b->points[items[i].index], box.low);
        items[i].key = spread[(int)(p.v[0] * scale)] << 2 | spread[(int)(p.v[1] * scale)] << 1 |
                       spread[(int)(p.v[2] * scale)];
    }
    ds_sort_keyed(items, b->spare, count, 3 * bits);
    return true;
}

// Shortens `range` and returns the rest of it, which is empty if repeats were dropped.
static struct range split(struct builder *b, struct range *range) {
    const struct keyed *order = b->order;
    uint32_t low = range->begin, high = range->end - 1, end = range->end;
    if (order[low].key == order[high].key && !sort_range(b, *range)) {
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

static int32_t outline_node(struct builder *b, struct range whole) {
    struct range parts[TREE_WIDTH] = {whole};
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
    struct outline *node = &b->nodes[b->node_count++];
    node->count = count;
    for (int i = 0; i < count; i++) {
        if (range_size(parts[i]) > TREE_WIDTH) {
            node->child[i] = outline_node(b, parts[i]);
        } else {
            b->leaves[b->leaf_count] = parts[i];
            node->child[i] = ~(int32_t)b->leaf_count++;
        }
    }
    return (int32_t)(node - b->nodes);
}

static void fill_leaf(const struct builder *b, struct tree *tree, size_t index) {
    struct tree_leaf *leaf = &tree->leaves[index];
    uint32_t *origins = &tree->origins[index * TREE_WIDTH], size = range_size(b->leaves[index]);
    for (int lane = 0; lane < TREE_WIDTH; lane++) {
        leaf->at[0][lane] = leaf->at[1][lane] = leaf->at[2][lane] = FAR_AWAY;
        origins[lane] = 0;
    }
    struct box box = box_empty();
    for (uint32_t lane = 0; lane < size; lane++) {
        origins[lane] = b->order[b->leaves[index].begin + lane].index;
        struct point p = b->points[origins[lane]];
        for (int axis = 0; axis < 3; axis++)
            leaf->at[axis][lane] = p.v[axis];
        box_add(&box, p);
    }
    tree->leaf_boxes[index] = box;
    tree->leaf_sizes[index] = (uint8_t)size;
}

static struct box fill_node(const struct builder *b, struct tree *tree, int32_t index) {
    const struct outline *outline = &b->nodes[index];
    struct tree_node *node = &tree->nodes[index];
    struct box whole = box_empty();
    for (int lane = 0; lane < TREE_WIDTH; lane++) {
        int32_t child = node->child[lane] = lane < outline->count ? outline->child[lane] : ~0;
        struct box box = box_empty();
        if (lane < outline->count)
            box = child < 0 ? tree->leaf_boxes[~child] : fill_node(b, tree, child);
        for (int axis = 0; axis < 3; axis++) {
            node->low[axis][lane] = box.low.v[axis];
            node->high[axis][lane] = box.high.v[axis];
        }
        whole = box_union(whole, box);
    }
    return whole;
}

struct tree ds_tree_build(const struct point *points, size_t count, enum repeats repeats,
                          struct arena *keep, struct arena *scratch) {
    struct arena_mark mark = scratch->top;
    struct builder b = {.points = points, .repeats = repeats};
    b.order = ARENA_NEW(scratch, struct keyed, count);
    b.spare = ARENA_NEW(scratch, struct keyed, count);
    b.leaves = ARENA_NEW(scratch, struct range, count);
    // A node has 16 children, or only leaves with over 16 points in all: under count / 7 nodes.
    b.nodes = ARENA_NEW(scratch, struct outline, count / 7 + 1);
    for (uint32_t i = 0; i < count; i++)
        b.order[i] = (struct keyed){0, i};
    outline_node(&b, (struct range){0, (uint32_t)count});

    struct tree tree = {.leaf_count = b.leaf_count};
    tree.nodes = ARENA_NEW(keep, struct tree_node, b.node_count);
    tree.leaves = ARENA_NEW(keep, struct tree_leaf, b.leaf_count);
    tree.leaf_boxes = ARENA_NEW(keep, struct box, b.leaf_count);
    tree.leaf_sizes = ARENA_NEW(keep, uint8_t, b.leaf_count);
    tree.origins = ARENA_NEW(keep, uint32_t, (size_t)b.leaf_count * TREE_WIDTH);
    for (size_t i = 0; i < b.leaf_count; i++)
        fill_leaf(&b, &tree, i);
    fill_node(&b, &tree, 0);
    if (keep != scratch)
        ds_arena_rewind(scratch, mark);
    return tree;
}
