// Nearest neighbours, for a pack of queries at a time. Walking the tree for one query is mostly
// waiting on mispredicted branches. So a pack goes down a level at a time, through lists of visits
// that do not depend on one another, and no branch depends on a distance.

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
    uint32_t triangles[PENDING + 2 * TREE_WIDTH], askers[PENDING + 2 * TREE_WIDTH];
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
    for (size_t at = 0; at < hunt->pending; at += LANES) {
        const float *quads[LANES];
        UNROLL
        for (size_t lane = 0; lane < LANES; lane++)
            quads[lane] = hunt->queries[hunt->askers[at + lane]].v;
        struct triangles t = triangles_of(hunt->tree, hunt->triangles + at);
        float distances2[LANES];
        vf_store(distances2, closest_on(&t, gather3(quads)).distance2);
        UNROLL
        for (size_t lane = 0; lane < LANES; lane++)
            offer(hunt, hunt->askers[at + lane], distances2[lane], hunt->triangles[at + lane]);
    }
    hunt->pending = 0;
}

INLINE void query_gaps(const struct hunt *hunt, size_t query, const struct box_row *boxes,
                       enum metric metric, vf row[PARTS]) {
    box_gaps(boxes, (struct box){hunt->queries[query], hunt->queries[query]}, metric, row);
}

// The triangle with the nearest box is nearly always close enough to rule out the rest.
INLINE void seed_triangle(struct hunt *hunt, size_t query, uint32_t leaf) {
    vf row[PARTS];
    float least;
    query_gaps(hunt, query, &hunt->tree->triangles[leaf], TRIANGLES, row);
    hunt->triangles[hunt->pending] = leaf * TREE_WIDTH + row_least(row, &least);
    hunt->askers[hunt->pending] = (uint32_t)query;
    hunt->pending += least < best_distance(hunt, query);
}

INLINE void visit_triangles(struct hunt *hunt, size_t query, uint32_t leaf) {
    vf row[PARTS];
    query_gaps(hunt, query, &hunt->tree->triangles[leaf], TRIANGLES, row);
    uint32_t known = (uint32_t)hunt->best[query]; // 0 may also mean none
    unsigned lanes = row_below(row, best_distance(hunt, query)) &
                     ~((unsigned)(known / TREE_WIDTH == leaf && known) << known % TREE_WIDTH);
    for (size_t lane = 0; lane < TREE_WIDTH; lane++)
        hunt->askers[hunt->pending + lane] = (uint32_t)query;
    hunt->pending += append_slots(hunt->triangles + hunt->pending, leaf, lanes);
    if (hunt->pending >= PENDING)
        measure_pending(hunt);
}

// A full list ends the query.
INLINE void list_leaf(struct hunt *hunt, size_t query, uint32_t leaf) {
    uint32_t count = hunt->vicinities->counts[query];
    hunt->vicinities->leaves[query][count] = leaf;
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
    if (metric == TRIANGLES) {
        visit_triangles(hunt, query, leaf);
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

// Follows the nearest child down to a leaf, whose best point then rules out most of the tree.
INLINE void dive(struct hunt *hunt, const uint8_t *divers, size_t count, enum metric metric) {
    int32_t at[PACK] = {0};
    uint8_t active[PACK];
    memcpy(active, divers, PACK);
    for (size_t left = count; left;) {
        size_t kept = 0;
        for (size_t i = 0; i < left; i++) {
            size_t query = active[kept] = active[i];
            const struct tree_node *node = &hunt->tree->nodes[at[query]];
            vf row[PARTS];
            float least;
            query_gaps(hunt, query, &node->boxes, metric, row);
            at[query] = node->child[row_least(row, &least)];
            kept += at[query] >= 0;
        }
        left = kept;
    }
    for (size_t i = 0; i < count; i++) {
        if (metric == TRIANGLES)
            seed_triangle(hunt, divers[i], (uint32_t)~at[divers[i]]);
        else
            visit_leaf(hunt, divers[i], (uint32_t)~at[divers[i]], metric);
    }
}

struct visits {
    int32_t items[(PACK + 1) * TREE_WIDTH];
    size_t count;
};

INLINE void add_visits(struct visits *visits, vi items, unsigned lanes) {
    vi_append(visits->items + visits->count, items, lanes);
    visits->count += (size_t)__builtin_popcount(lanes);
}

// Of some children that the maximum norm cannot rule out, those that the norm itself cannot. The
// margin is for the rounding of its powers.
static unsigned nearer_by_norm(const struct hunt *hunt, size_t query, const struct tree_node *node,
                               size_t first, unsigned lanes) {
    const float *at = hunt->queries[query].v, margin = 1 + 1e-5f / MIN(hunt->p, 1);
    for (unsigned left = lanes; left; left &= left - 1) {
        size_t lane = (size_t)__builtin_ctz(left);
        float gap[3];
        for (int axis = 0; axis < 3; axis++)
            gap[axis] = MAX(MAX(node->boxes.low[axis][first + lane] - at[axis],
                                at[axis] - node->boxes.high[axis][first + lane]),
                            0);
        if (norm_length(gap[0], gap[1], gap[2], hunt->p) > margin * best_distance(hunt, query))
            lanes &= ~(1u << lane);
    }
    return lanes;
}

// Lists the children of a node that could hold a better point.
INLINE void open_node(const struct hunt *hunt, uint32_t visit, enum metric metric,
                      struct visits *nodes, struct visits *leaves) {
    typedef uint32_t vu __attribute__((vector_size(VECTOR_BYTES)));
    const struct tree_node *node = &hunt->tree->nodes[visit >> PACK_BITS];
    uint32_t query = visit % PACK;
    vf row[PARTS], bound = vf_all(best_distance(hunt, query));
    query_gaps(hunt, query, &node->boxes, metric, row);
    UNROLL
    for (size_t part = 0; part < PARTS; part++) {
        vi child = (vi)vw_load(&node->child[part * LANES]), sign = child >> 31;
        vi items = (vi)((vu)(child ^ sign) << PACK_BITS | query);
        unsigned open = vf_below(row[part], bound), leaf = vf_below(vf_of(child), vf_all(0));
        if (metric == GENERAL)
            open = nearer_by_norm(hunt, query, node, part * LANES, open);
        add_visits(nodes, items, open & ~leaf);
        add_visits(leaves, items, open & leaf);
    }
}

typedef void (*sweep_fn)(struct hunt *hunt, const int32_t *visits, size_t count);

// Takes a pack of visits at a time, which bounds the lists.
INLINE void sweep(struct hunt *hunt, const int32_t *visits, size_t count, enum metric metric,
                  sweep_fn next_level) {
    struct visits nodes, leaves;
    for (size_t first = 0; first < count; first += PACK) {
        nodes.count = leaves.count = 0;
        for (size_t i = first; i < MIN(first + PACK, count); i++)
            open_node(hunt, (uint32_t)visits[i], metric, &nodes, &leaves);
        for (size_t i = 0; i < leaves.count; i++)
            visit_leaf(hunt, (uint32_t)leaves.items[i] % PACK,
                       (uint32_t)leaves.items[i] >> PACK_BITS, metric);
        if (nodes.count)
            next_level(hunt, nodes.items, nodes.count);
    }
}

static void sweep_squared(struct hunt *hunt, const int32_t *visits, size_t count) {
    sweep(hunt, visits, count, SQUARED, sweep_squared);
}

static void sweep_manhattan(struct hunt *hunt, const int32_t *visits, size_t count) {
    sweep(hunt, visits, count, MANHATTAN, sweep_manhattan);
}

static void sweep_maximum(struct hunt *hunt, const int32_t *visits, size_t count) {
    sweep(hunt, visits, count, MAXIMUM, sweep_maximum);
}

static void sweep_general(struct hunt *hunt, const int32_t *visits, size_t count) {
    sweep(hunt, visits, count, GENERAL, sweep_general);
}

static void sweep_triangles(struct hunt *hunt, const int32_t *visits, size_t count) {
    sweep(hunt, visits, count, TRIANGLES, sweep_triangles);
}

static void sweep_vicinity(struct hunt *hunt, const int32_t *visits, size_t count) {
    sweep(hunt, visits, count, VICINITY, sweep_vicinity);
}

static const int32_t AT_ROOT[PACK] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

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

INLINE void hunt_pack(struct hunt *hunt, const uint32_t *hints, size_t count, enum metric metric,
                      sweep_fn from_root) {
    uint8_t divers[PACK] = {0};
    size_t diver_count = 0;
    for (size_t i = 0; i < count; i++) {
        divers[diver_count] = (uint8_t)i;
        diver_count += hints[i] == NO_SLOT;
        if (metric != TRIANGLES)
            offer_point(hunt, i, hints[i] == NO_SLOT ? 0 : hints[i], metric);
        else if (hints[i] != NO_SLOT)
            seed_triangle(hunt, i, hints[i] / TREE_WIDTH);
    }
    dive(hunt, divers, diver_count, metric);
    measure_pending(hunt);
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
        if (tree->triangles)
            hunt_pack(&hunt, slots + first, size, TRIANGLES, sweep_triangles);
        else if (p == 2)
            hunt_pack(&hunt, slots + first, size, SQUARED, sweep_squared);
        else if (p == 1)
            hunt_pack(&hunt, slots + first, size, MANHATTAN, sweep_manhattan);
        else if (isinf(p))
            hunt_pack(&hunt, slots + first, size, MAXIMUM, sweep_maximum);
        else
            hunt_pack(&hunt, slots + first, size, GENERAL, sweep_general);
        for (size_t i = 0; i < size; i++) {
            float distance = p == 2 ? sqrtf(best_distance(&hunt, i)) : best_distance(&hunt, i);
            slots[first + i] = hunt.best[i] == none ? NO_SLOT : (uint32_t)hunt.best[i];
            distances[first + i] = hunt.best[i] == none ? reach : distance;
        }
    }
}
