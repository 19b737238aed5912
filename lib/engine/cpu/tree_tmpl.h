// Queries on a tree (geometry/tree.h): a node's 16 boxes, or a leaf's 16 points, at a time.

// GENERAL prunes by the maximum norm, which no p-norm is below, and then measures point by point.
enum metric { SQUARED, MANHATTAN, MAXIMUM, GENERAL };

struct hunt {
    const struct tree *tree;
    struct point query;
    float p, best;
    uint32_t slot;
};

INLINE vf combine(vf x, vf y, vf z, enum metric metric) {
    if (metric == SQUARED)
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

// The distances from a box to each child of a node.
INLINE void node_gaps(const struct tree_node *node, struct box box, enum metric metric,
                      vf row[PARTS]) {
    UNROLL
    for (size_t part = 0; part < PARTS; part++) {
        vf gap[3];
        UNROLL
        for (int axis = 0; axis < 3; axis++) {
            vf before = vf_load(&node->low[axis][part * LANES]) - box.high.v[axis];
            vf after = box.low.v[axis] - vf_load(&node->high[axis][part * LANES]);
            gap[axis] = vf_max(vf_max(before, after), vf_all(0));
        }
        row[part] = combine(gap[0], gap[1], gap[2], metric);
    }
}

INLINE void offer_point(struct hunt *hunt, uint32_t slot, enum metric metric) {
    struct point e = point_sub(tree_point(hunt->tree, slot), hunt->query);
    float distance =
        metric == SQUARED ? point_dot(e, e) : norm_length(e.v[0], e.v[1], e.v[2], hunt->p);
    if (distance < hunt->best) {
        hunt->best = distance;
        hunt->slot = slot;
    }
}

INLINE void visit_leaf(struct hunt *hunt, uint32_t leaf, enum metric metric) {
    vf row[PARTS], e[3];
    UNROLL
    for (size_t part = 0; part < PARTS; part++) {
        leaf_offsets(&hunt->tree->leaves[leaf], part, hunt->query, e);
        row[part] = combine(e[0], e[1], e[2], metric);
    }
    if (metric == GENERAL) {
        unsigned lanes = row_below(row, hunt->best) & ((1u << hunt->tree->leaf_sizes[leaf]) - 1);
        for (; lanes; lanes &= lanes - 1)
            offer_point(hunt, leaf * TREE_WIDTH + (uint32_t)__builtin_ctz(lanes), metric);
        return;
    }
    if (!row_below(row, hunt->best))
        return;
    float least;
    hunt->slot = leaf * TREE_WIDTH + row_least(row, &least);
    hunt->best = least;
}

// Until there is a point to beat, the nearest child goes first: it usually rules out the others.
INLINE void visit_node(struct hunt *hunt, int32_t index, enum metric metric,
                       void (*descend)(struct hunt *, int32_t)) {
    const struct tree_node *node = &hunt->tree->nodes[index];
    vf row[PARTS];
    float least;
    node_gaps(node, (struct box){hunt->query, hunt->query}, metric, row);
    unsigned open = row_below(row, hunt->best);
    unsigned lane = hunt->slot == NO_SLOT ? row_least(row, &least)
                                          : (unsigned)__builtin_ctz(open | 1u << TREE_WIDTH);
    while (open) {
        int32_t child = node->child[lane];
        if (child < 0)
            visit_leaf(hunt, (uint32_t)~child, metric);
        else
            descend(hunt, child);
        open &= row_below(row, hunt->best) & ~(1u << lane);
        lane = (unsigned)__builtin_ctz(open | 1u << TREE_WIDTH);
    }
}

static void descend_squared(struct hunt *hunt, int32_t node) {
    visit_node(hunt, node, SQUARED, descend_squared);
}

static void descend_manhattan(struct hunt *hunt, int32_t node) {
    visit_node(hunt, node, MANHATTAN, descend_manhattan);
}

static void descend_maximum(struct hunt *hunt, int32_t node) {
    visit_node(hunt, node, MAXIMUM, descend_maximum);
}

static void descend_general(struct hunt *hunt, int32_t node) {
    visit_node(hunt, node, GENERAL, descend_general);
}

static void nearest(const struct tree *tree, const struct point *queries, size_t count, float p,
                    float reach, uint32_t *slots, float *distances) {
    void (*descend)(struct hunt *, int32_t) = p == 2     ? descend_squared
                                              : p == 1   ? descend_manhattan
                                              : isinf(p) ? descend_maximum
                                                         : descend_general;
    float limit = MIN(reach, FAR_AWAY / 2); // so that padding is never found
    for (size_t i = 0; i < count; i++) {
        struct hunt hunt = {tree, queries[i], p, p == 2 ? limit * limit : limit, NO_SLOT};
        if (slots[i] != NO_SLOT)
            offer_point(&hunt, slots[i], p == 2 ? SQUARED : GENERAL);
        descend(&hunt, 0);
        slots[i] = hunt.slot;
        distances[i] = hunt.slot == NO_SLOT ? reach : p == 2 ? sqrtf(hunt.best) : hunt.best;
    }
}

struct harvest {
    const struct tree *tree;
    struct box box;
    float margin2;
    uint32_t *leaves, count, capacity;
};

// Lists the leaves that come within the margin of the box.
static void collect_leaves(struct harvest *harvest, int32_t index) {
    const struct tree_node *node = &harvest->tree->nodes[index];
    vf row[PARTS];
    node_gaps(node, harvest->box, SQUARED, row);
    for (unsigned open = row_below(row, harvest->margin2); open; open &= open - 1) {
        int32_t child = node->child[__builtin_ctz(open)];
        if (harvest->count == harvest->capacity)
            return;
        if (child < 0)
            harvest->leaves[harvest->count++] = (uint32_t)~child;
        else
            collect_leaves(harvest, child);
    }
}

static struct moments moments(const struct tree *tree, struct point center, float radius) {
    enum { MAX_LEAVES = 256, TERMS = sizeof(struct moments) / sizeof(float) };
    uint32_t leaves[MAX_LEAVES];
    struct harvest near = {tree, {center, center}, radius * radius, leaves, 0, MAX_LEAVES};
    collect_leaves(&near, 0);
    vf sums[TERMS][PARTS];
    for (size_t part = 0; part < PARTS; part++) {
        vf sum[TERMS] = {0}, e[3];
        for (uint32_t i = 0; i < near.count; i++) {
            leaf_offsets(&tree->leaves[leaves[i]], part, center, e);
            vi inside = combine(e[0], e[1], e[2], SQUARED) < near.margin2;
            vf one = (vf)((vi)vf_all(1) & inside), x = e[0] * one, y = e[1] * one, z = e[2] * one;
            const vf terms[TERMS] = {one, x, y, z, x * x, x * y, x * z, y * y, y * z, z * z};
            UNROLL
            for (int term = 0; term < TERMS; term++)
                sum[term] += terms[term];
        }
        UNROLL
        for (int term = 0; term < TERMS; term++)
            sums[term][part] = sum[term];
    }
    return (struct moments){row_sum(sums[0]), row_sum(sums[1]), row_sum(sums[2]), row_sum(sums[3]),
                            row_sum(sums[4]), row_sum(sums[5]), row_sum(sums[6]), row_sum(sums[7]),
                            row_sum(sums[8]), row_sum(sums[9])};
}
