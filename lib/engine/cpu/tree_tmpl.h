// Queries on a tree (geometry/tree.h): a node's 16 boxes, or a leaf's 16 points, at a time.

// GENERAL prunes by the maximum norm, which no p-norm is below, and then measures point by point.
// TRIANGLES is SQUARED, in a tree of triangles; so is VICINITY, which lists the leaves that it
// meets.
enum metric { SQUARED, MANHATTAN, MAXIMUM, GENERAL, TRIANGLES, VICINITY };

INLINE vf combine(vf x, vf y, vf z, enum metric metric) {
    if (metric == SQUARED || metric == TRIANGLES || metric == VICINITY)
        return x * x + y * y + z * z;
    if (metric == MANHATTAN)
        return vf_abs(x) + vf_abs(y) + vf_abs(z);
    return vf_max(vf_max(vf_abs(x), vf_abs(y)), vf_abs(z));
}

INLINE unsigned row_below(const vf row[PARTS], float limit) {
    unsigned lanes = 0;
    UNROLL
    for (int part = 0; part < PARTS; part++)
        lanes |= vf_below(row[part], vf_all(limit)) << (part * LANES);
    return lanes;
}

// Returns the first lane that holds the least value.
INLINE unsigned row_least(const vf row[PARTS], float *least) {
    vf lows = row[0];
    UNROLL
    for (int part = 1; part < PARTS; part++)
        lows = vf_min(lows, row[part]);
    *least = vf_least(lows);
    unsigned above = 0;
    UNROLL
    for (int part = 0; part < PARTS; part++)
        above |= vf_below(vf_all(*least), row[part]) << (part * LANES);
    return (unsigned)__builtin_ctz(~above);
}

INLINE void leaf_offsets(const struct tree_leaf *leaf, size_t part, struct point from, vf out[3]) {
    UNROLL
    for (int axis = 0; axis < 3; axis++)
        out[axis] = vf_load(&leaf->at[axis][part * LANES]) - from.v[axis];
}

// The distances from a box to each of a row.
INLINE void box_gaps(const struct box_row *boxes, struct box box, enum metric metric,
                     vf row[PARTS]) {
    UNROLL
    for (size_t part = 0; part < PARTS; part++) {
        vf gap[3];
        UNROLL
        for (int axis = 0; axis < 3; axis++) {
            vf before = vf_load(&boxes->low[axis][part * LANES]) - box.high.v[axis];
            vf after = box.low.v[axis] - vf_load(&boxes->high[axis][part * LANES]);
            gap[axis] = vf_max(vf_max(before, after), vf_all(0));
        }
        row[part] = combine(gap[0], gap[1], gap[2], metric);
    }
}

// Appends the slots of some lanes of a leaf, and returns how many. It may write a whole row.
INLINE size_t append_slots(uint32_t *to, uint32_t leaf, unsigned lanes) {
    static const int32_t LANE_NUMBERS[TREE_WIDTH] = {0, 1, 2,  3,  4,  5,  6,  7,
                                                     8, 9, 10, 11, 12, 13, 14, 15};
    size_t count = 0;
    UNROLL
    for (size_t at = 0; at < TREE_WIDTH; at += LANES) {
        unsigned part = lanes >> at & ((1u << LANES) - 1);
        vi_append((int32_t *)to + count,
                  (vi)vw_load(&LANE_NUMBERS[at]) + (int32_t)(leaf * TREE_WIDTH), part);
        count += (size_t)__builtin_popcount(part);
    }
    return count;
}

struct harvest {
    const struct tree *tree;
    struct box box;
    float margin2;
    uint32_t *leaves, count, capacity;
};

// Lists the leaves that come within the margin of the box, until it has `capacity` of them. It may
// write a row more.
static void collect_leaves(struct harvest *harvest, int32_t index) {
    const struct tree_node *node = &harvest->tree->nodes[index];
    vf row[PARTS];
    box_gaps(&node->boxes, harvest->box, SQUARED, row);
    unsigned nodes = 0;
    size_t count = harvest->count;
    UNROLL
    for (size_t part = 0; part < PARTS; part++) {
        vi child = (vi)vw_load(&node->child[part * LANES]);
        unsigned open = vf_below(row[part], vf_all(harvest->margin2)),
                 leaf = vf_below(vf_of(child), vf_all(0));
        vi_append((int32_t *)harvest->leaves + count, ~child, open & leaf);
        count += (size_t)__builtin_popcount(open & leaf);
        nodes |= (open & ~leaf) << (part * LANES);
    }
    harvest->count = (uint32_t)MIN(count, harvest->capacity);
    for (; nodes && harvest->count < harvest->capacity; nodes &= nodes - 1)
        collect_leaves(harvest, node->child[__builtin_ctz(nodes)]);
}
