// Nearest neighbours, for a pack of queries at a time. Walking the tree for one query is mostly
// waiting on mispredicted branches. So a pack goes down a level at a time, through lists of visits
// that do not depend on one another, and no branch depends on a distance. Each list is measured in
// one loop and appended to in the next: see "Loads before stores" in docs/architecture.md.

enum {
    PACK_BITS = 4, // a visit is a node or a leaf, which takes 28 bits, above its query's number
    PACK = 1 << PACK_BITS,
    PENDING = 64,     // triangles that wait to be measured, while their queries' bounds grow stale
    MAX_LEAVES = 255, // of one vicinity
};

// The leaves that come near each query.
struct vicinities {
    uint32_t leaves[PACK][MAX_LEAVES + 1], counts[PACK];
};

struct hunt {
    const struct tree *tree;
    struct point queries[PACK + 1]; // one spare, for gather3()
    float p;
    // The bits of a distance above its slot: such floats are ordered as their bits are.
    uint64_t best[PACK];
    // Triangles whose boxes are near enough, and for which query. They are measured a lane each.
    uint32_t triangles[PENDING + (PACK + 1) * TREE_WIDTH],
        askers[PENDING + (PACK + 1) * TREE_WIDTH];
    size_t pending;
    struct vicinities *vicinities;
};

INLINE uint64_t find_of(float distance, uint32_t slot) {
    uint32_t bits;
    memcpy(&bits, &distance, sizeof bits);
    return (uint64_t)bits << 32 | slot;
}

INLINE float best_distance(const struct hunt *hunt, size_t query) {
    uint32_t bits = (uint32_t)(hunt->best[query] >> 32);
    float distance;
    memcpy(&distance, &bits, sizeof distance);
    return distance;
}

INLINE void offer(struct hunt *hunt, size_t query, float distance, uint32_t slot) {
    uint64_t find = find_of(distance, slot);
    hunt->best[query] = MIN(hunt->best[query], find);
}

INLINE void offer_point(struct hunt *hunt, size_t query, uint32_t slot, enum metric metric) {
    struct point e = point_sub(tree_point(hunt->tree, slot), hunt->queries[query]);
    offer(hunt, query,
          metric == SQUARED ? point_dot(e, e) : norm_length(e.v[0], e.v[1], e.v[2], hunt->p), slot);
}

static void measure_pending(struct hunt *hunt) {
    if (hunt->pending == 0)
        return;
    pad_lanes(hunt->triangles, hunt->pending);
    pad_lanes(hunt->askers, hunt->pending);
    float distances2[COUNT_OF(hunt->triangles)];
    size_t count = hunt->pending;
    for (size_t at = 0; at < count; at += LANES) {
        const float *quads[LANES];
        UNROLL
        for (size_t lane = 0; lane < LANES; lane++)
            quads[lane] = hunt->queries[hunt->askers[at + lane]].v;
        struct triangles t = triangles_of(hunt->tree, hunt->triangles + at);
        vf_store(distances2 + at, closest_on(&t, gather3(quads)).distance2);
    }
    for (size_t at = 0; at < count; at += 4) {
        const uint32_t *from = hunt->askers + at, askers[4] = {from[0], from[1], from[2], from[3]};
        UNROLL
        for (size_t i = 0; i < 4; i++)
            offer(hunt, askers[i], distances2[at + i], hunt->triangles[at + i]);
    }
    hunt->pending = 0;
}

INLINE void query_gaps(const struct hunt *hunt, size_t query, const struct box_row *boxes,
                       enum metric metric, vf row[PARTS]) {
    box_gaps(boxes, (struct box){hunt->queries[query], hunt->queries[query]}, metric, row);
}

// The triangle with the nearest box in each query's leaf is nearly always close enough to rule out
// the rest. Nothing is pending before or after.
INLINE void seed_triangles(struct hunt *hunt, const uint32_t leaves[PACK], size_t count) {
    uint32_t slots[PACK], near = 0;
    for (size_t query = 0; query < count; query++) {
        vf row[PARTS];
        float least;
        query_gaps(hunt, query, &hunt->tree->triangles[leaves[query]], TRIANGLES, row);
        slots[query] = leaves[query] * TREE_WIDTH + row_least(row, &least);
        near |= (uint32_t)(least < best_distance(hunt, query)) << query;
    }
    size_t pending = 0;
    for (uint32_t query = 0; query < count; query++) {
        hunt->triangles[pending] = slots[query];
        hunt->askers[pending] = query;
        pending += near >> query & 1;
    }
    hunt->pending = pending;
    measure_pending(hunt);
}

// The triangles of a leaf whose boxes are near enough, but for the best one so far.
INLINE unsigned near_triangles(const struct hunt *hunt, size_t query, uint32_t leaf) {
    vf row[PARTS];
    query_gaps(hunt, query, &hunt->tree->triangles[leaf], TRIANGLES, row);
    uint32_t known = (uint32_t)hunt->best[query]; // 0 may also mean none
    return row_below(row, best_distance(hunt, query)) &
           ~((unsigned)(known / TREE_WIDTH == leaf && known) << known % TREE_WIDTH);
}

// For up to a pack of visits to leaves.
INLINE void visit_triangles(struct hunt *hunt, const uint32_t *visits, size_t count) {
    unsigned lanes[PACK];
    for (size_t i = 0; i < count; i++)
        lanes[i] = near_triangles(hunt, visits[i] % PACK, visits[i] >> PACK_BITS);
    size_t pending = hunt->pending;
    for (size_t i = 0; i < count; i++) {
        uint32_t visit = visits[i], near = lanes[i];
        for (size_t lane = 0; lane < TREE_WIDTH; lane++)
            hunt->askers[pending + lane] = visit % PACK;
        pending += append_slots(hunt->triangles + pending, visit >> PACK_BITS, near);
    }
    hunt->pending = pending;
    if (pending >= PENDING)
        measure_pending(hunt);
}

// Keeps the list sorted. Leaves are visited in an order that depends on the pack's other queries,
// which would change the rounding of a sum over them. A full list ends the query.
INLINE void list_leaf(struct hunt *hunt, size_t query, uint32_t leaf) {
    uint32_t count = hunt->vicinities->counts[query], at = count;
    uint32_t *leaves = hunt->vicinities->leaves[query];
    for (; at && leaves[at - 1] > leaf; at--)
        leaves[at] = leaves[at - 1];
    leaves[at] = leaf;
    if (count < MAX_LEAVES)
        hunt->vicinities->counts[query] = count + 1;
    else
        hunt->best[query] = 0;
}

INLINE void visit_leaf(struct hunt *hunt, size_t query, uint32_t leaf, enum metric metric) {
    if (metric == VICINITY) {
        list_leaf(hunt, query, leaf);
        return;
    }
    vf row[PARTS], e[3];
    UNROLL
    for (size_t part = 0; part < PARTS; part++) {
        leaf_offsets(&hunt->tree->leaves[leaf], part, hunt->queries[query], e);
        row[part] = combine(e[0], e[1], e[2], metric);
    }
    if (metric == GENERAL) {
        unsigned lanes =
            row_below(row, best_distance(hunt, query)) & ((1u << hunt->tree->leaf_sizes[leaf]) - 1);
        for (; lanes; lanes &= lanes - 1)
            offer_point(hunt, query, leaf * TREE_WIDTH + (uint32_t)__builtin_ctz(lanes), metric);
        return;
    }
    float least;
    unsigned lane = row_least(row, &least);
    offer(hunt, query, least, leaf * TREE_WIDTH + lane);
}

// For each query whose bit is set, follows the nearest child down to a leaf, whose best point then
// rules out most of the tree.
INLINE void dive(const struct hunt *hunt, unsigned divers, enum metric metric,
                 uint32_t leaves[PACK]) {
    int32_t at[PACK] = {0};
    while (divers) {
        unsigned arrived = 0;
        for (unsigned left = divers; left; left &= left - 1) {
            size_t query = (size_t)__builtin_ctz(left);
            const struct tree_node *node = &hunt->tree->nodes[at[query]];
            vf row[PARTS];
            float least;
            query_gaps(hunt, query, &node->boxes, metric, row);
            at[query] = node->child[row_least(row, &least)];
            leaves[query] = (uint32_t)~at[query];
            arrived |= (unsigned)(at[query] < 0) << query;
        }
        divers &= ~arrived;
    }
}

struct visits {
    uint32_t items[(PACK + 1) * TREE_WIDTH];
    size_t count;
};

// Appends the children of a node whose bits are set.
INLINE size_t append_children(int32_t *to, const struct tree_node *node, uint32_t query,
                              unsigned lanes) {
    typedef uint32_t vu __attribute__((vector_size(VECTOR_BYTES)));
    size_t count = 0;
    UNROLL
    for (size_t at = 0; at < TREE_WIDTH; at += LANES) {
        vi child = (vi)vw_load(&node->child[at]);
        unsigned part = lanes >> at & ((1u << LANES) - 1);
        vi_append(to + count, (vi)((vu)(child ^ child >> 31) << PACK_BITS | query), part);
        count += (size_t)__builtin_popcount(part);
    }
    return count;
}

// Of some children that the maximum norm cannot rule out, those that the norm itself cannot. The
// margin is for the rounding of its powers.
static unsigned nearer_by_norm(const struct hunt *hunt, size_t query, const struct tree_node *node,
                               unsigned lanes) {
    const float *at = hunt->queries[query].v, margin = 1 + 1e-5f / MIN(hunt->p, 1);
    for (unsigned left = lanes; left; left &= left - 1) {
        size_t lane = (size_t)__builtin_ctz(left);
        float gap[3];
        for (int axis = 0; axis < 3; axis++)
            gap[axis] = MAX(MAX(node->boxes.low[axis][lane] - at[axis],
                                at[axis] - node->boxes.high[axis][lane]),
                            0);
        if (norm_length(gap[0], gap[1], gap[2], hunt->p) > margin * best_distance(hunt, query))
            lanes &= ~(1u << lane);
    }
    return lanes;
}

// The children of a node that could hold a better point: a bit for each that is a node, and then a
// bit for each that is a leaf.
INLINE uint32_t near_children(const struct hunt *hunt, uint32_t visit, enum metric metric) {
    const struct tree_node *node = &hunt->tree->nodes[visit >> PACK_BITS];
    vf row[PARTS];
    query_gaps(hunt, visit % PACK, &node->boxes, metric, row);
    unsigned near = row_below(row, best_distance(hunt, visit % PACK)), leaves = 0;
    if (metric == GENERAL)
        near = nearer_by_norm(hunt, visit % PACK, node, near);
    UNROLL
    for (size_t at = 0; at < TREE_WIDTH; at += LANES)
        leaves |= vf_below(vf_of((vi)vw_load(&node->child[at])), vf_all(0)) << at;
    return (near & ~leaves) | (near & leaves) << TREE_WIDTH;
}

// For up to a pack of visits to nodes.
INLINE void open_nodes(const struct hunt *hunt, const uint32_t *visits, size_t count,
                       enum metric metric, struct visits *nodes, struct visits *leaves) {
    uint32_t near[PACK], any = 0;
    for (size_t i = 0; i < count; i++)
        any |= near[i] = near_children(hunt, visits[i], metric);
    UNROLL
    for (int shift = 0; shift <= TREE_WIDTH; shift += TREE_WIDTH) {
        struct visits *list = shift ? leaves : nodes;
        size_t listed = 0;
        for (size_t i = 0; i < count && (uint16_t)(any >> shift); i++)
            listed += append_children((int32_t *)list->items + listed,
                                      &hunt->tree->nodes[visits[i] >> PACK_BITS], visits[i] % PACK,
                                      near[i] >> shift);
        list->count = listed;
    }
}

typedef void (*sweep_fn)(struct hunt *hunt, const uint32_t *visits, size_t count);

// Takes a pack of visits at a time, which bounds the lists.
INLINE void sweep(struct hunt *hunt, const uint32_t *visits, size_t count, enum metric metric,
                  sweep_fn next_level) {
    struct visits nodes, leaves;
    for (size_t first = 0; first < count; first += PACK) {
        open_nodes(hunt, visits + first, MIN(count - first, PACK), metric, &nodes, &leaves);
        for (size_t i = 0; i < leaves.count && metric == TRIANGLES; i += PACK)
            visit_triangles(hunt, leaves.items + i, MIN(leaves.count - i, PACK));
        for (size_t i = 0; i < leaves.count && metric != TRIANGLES; i++)
            visit_leaf(hunt, leaves.items[i] % PACK, leaves.items[i] >> PACK_BITS, metric);
        if (nodes.count)
            next_level(hunt, nodes.items, nodes.count);
    }
}

static void sweep_squared(struct hunt *hunt, const uint32_t *visits, size_t count) {
    sweep(hunt, visits, count, SQUARED, sweep_squared);
}

static void sweep_manhattan(struct hunt *hunt, const uint32_t *visits, size_t count) {
    sweep(hunt, visits, count, MANHATTAN, sweep_manhattan);
}

static void sweep_maximum(struct hunt *hunt, const uint32_t *visits, size_t count) {
    sweep(hunt, visits, count, MAXIMUM, sweep_maximum);
}

static void sweep_general(struct hunt *hunt, const uint32_t *visits, size_t count) {
    sweep(hunt, visits, count, GENERAL, sweep_general);
}

static void sweep_triangles(struct hunt *hunt, const uint32_t *visits, size_t count) {
    sweep(hunt, visits, count, TRIANGLES, sweep_triangles);
}

static void sweep_vicinity(struct hunt *hunt, const uint32_t *visits, size_t count) {
    sweep(hunt, visits, count, VICINITY, sweep_vicinity);
}

static const uint32_t AT_ROOT[PACK] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

// For up to a pack of centres.
static void find_vicinities(const struct tree *tree, const struct point *centers, size_t count,
                            float radius, struct vicinities *out) {
    struct hunt hunt;
    hunt.tree = tree;
    hunt.vicinities = out;
    memcpy(hunt.queries, centers, count * sizeof *centers);
    for (size_t i = 0; i < PACK; i++) {
        hunt.best[i] = find_of(radius * radius, 0);
        out->counts[i] = 0;
    }
    sweep_vicinity(&hunt, AT_ROOT, count);
}

// Gives each query a bound: from its hint, or else from the leaf that it dives to.
INLINE void seed_pack(struct hunt *hunt, const uint32_t *hints, size_t count, enum metric metric) {
    uint32_t leaves[PACK], divers = 0;
    for (size_t i = 0; i < count; i++) {
        divers |= (unsigned)(hints[i] == NO_SLOT) << i;
        leaves[i] = hints[i] / TREE_WIDTH;
        if (metric != TRIANGLES)
            offer_point(hunt, i, hints[i] == NO_SLOT ? 0 : hints[i], metric);
    }
    dive(hunt, divers, metric, leaves);
    if (metric == TRIANGLES)
        seed_triangles(hunt, leaves, count);
    for (; divers && metric != TRIANGLES; divers &= divers - 1)
        visit_leaf(hunt, (size_t)__builtin_ctz(divers), leaves[__builtin_ctz(divers)], metric);
}

// `hints` is NULL if the reach is bound enough.
INLINE void hunt_pack(struct hunt *hunt, const uint32_t *hints, size_t count, enum metric metric,
                      sweep_fn from_root) {
    if (hints)
        seed_pack(hunt, hints, count, metric);
    from_root(hunt, AT_ROOT, count);
    measure_pending(hunt);
}

static void nearest(const struct tree *tree, const struct point *queries, size_t count, float p,
                    float reach, uint32_t *slots, float *distances) {
    float limit = MIN(reach, FAR_AWAY / 2); // so that padding is never found
    uint64_t none = find_of(p == 2 ? limit * limit : limit, 0);
    struct hunt hunt; // its lists are written before they are read
    hunt.tree = tree;
    hunt.p = p;
    hunt.pending = 0;
    for (size_t first = 0; first < count; first += PACK) {
        size_t size = MIN(count - first, PACK);
        memcpy(hunt.queries, queries + first, size * sizeof *queries);
        for (size_t i = 0; i < PACK; i++)
            hunt.best[i] = none;
        const uint32_t *hints = is_short_reach(tree, reach) ? NULL : slots + first;
        if (tree->triangles)
            hunt_pack(&hunt, hints, size, TRIANGLES, sweep_triangles);
        else if (p == 2)
            hunt_pack(&hunt, hints, size, SQUARED, sweep_squared);
        else if (p == 1)
            hunt_pack(&hunt, hints, size, MANHATTAN, sweep_manhattan);
        else if (isinf(p))
            hunt_pack(&hunt, hints, size, MAXIMUM, sweep_maximum);
        else
            hunt_pack(&hunt, hints, size, GENERAL, sweep_general);
        for (size_t i = 0; i < size; i++) {
            float distance = p == 2 ? sqrtf(best_distance(&hunt, i)) : best_distance(&hunt, i);
            slots[first + i] = hunt.best[i] == none ? NO_SLOT : (uint32_t)hunt.best[i];
            distances[first + i] = hunt.best[i] == none ? reach : distance;
        }
    }
}
