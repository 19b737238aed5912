// The pair vote. The tree names the leaves that can land in the tile; their bins are worked out a
// vector at a time, and only the increments are scalar.

// The bins of one leaf, and per vector the lanes that land in the tile.
struct leaf_bins {
    vi bins[PARTS];
    unsigned inside[PARTS];
};

// The vector form of pair_bin().
INLINE struct leaf_bins bin_leaf(const struct pair_tile *tile, const struct tree_leaf *leaf,
                                 struct point voter) {
    struct leaf_bins out;
    UNROLL
    for (size_t part = 0; part < PARTS; part++) {
        vf offset[3];
        vi bin = {0};
        unsigned inside = (1u << LANES) - 1;
        leaf_offsets(leaf, part, voter, offset);
        UNROLL
        for (int axis = 0; axis < 3; axis++) {
            vf low = vf_all((float)tile->first[axis]), high = low + (float)tile->size[axis];
            inside &= vf_below(offset[axis], high) & ~vf_below(offset[axis], low);
            vi along = vi_of(vf_min(vf_max(offset[axis], low), high)) - tile->first[axis];
            bin = bin * tile->size[axis] + along;
        }
        out.bins[part] = bin;
        out.inside[part] = inside;
    }
    return out;
}

// Returns the new number of pending bins. A whole leaf needs no packing, and lets the next one
// start before its lanes are counted.
INLINE size_t append_bins(const struct pair_tile *tile, struct leaf_bins leaf, size_t pending) {
    unsigned in_all = (1u << LANES) - 1;
    UNROLL
    for (size_t part = 0; part < PARTS; part++)
        in_all &= leaf.inside[part];
    if (in_all == (1u << LANES) - 1) {
        UNROLL
        for (size_t part = 0; part < PARTS; part++)
            memcpy(tile->bins + pending + part * LANES, &leaf.bins[part], sizeof(vi));
        return pending + TREE_WIDTH;
    }
    UNROLL
    for (size_t part = 0; part < PARTS; part++) {
        vi_append(tile->bins + pending, leaf.bins[part], leaf.inside[part]);
        pending += (size_t)__builtin_popcount(leaf.inside[part]);
    }
    return pending;
}

INLINE void add_bins(const struct pair_tile *tile, size_t pending) {
    _Pragma("GCC unroll 4") for (size_t i = 0; i < pending; i++) tile->counts[tile->bins[i]]++;
}

static bool count_pairs(const struct pair_tile *shared, const struct point *voters, size_t count) {
    const struct pair_tile tile = *shared; // a local copy cannot alias the counts
    struct harvest near = {.tree = tile.targets, .leaves = tile.leaves, .capacity = UINT32_MAX};
    size_t pending = 0;
    bool any = false;
    for (size_t i = 0; i < count; i++) {
        float largest = 0;
        for (int axis = 0; axis < 3; axis++) {
            float end = (float)(tile.first[axis] + tile.size[axis]);
            near.box.low.v[axis] = voters[i].v[axis] + (float)tile.first[axis];
            near.box.high.v[axis] = voters[i].v[axis] + end;
            largest = MAX(largest, fabsf(voters[i].v[axis]) + end);
        }
        near.margin2 = 1e-12f * largest * largest; // covers the rounding of the box and the offsets
        near.count = 0;
        collect_leaves(&near, 0);
        for (uint32_t leaf = 0; leaf < near.count; leaf++) {
            const struct tree_leaf *targets = &tile.targets->leaves[tile.leaves[leaf]];
            pending = append_bins(&tile, bin_leaf(&tile, targets, voters[i]), pending);
            if (pending >= PAIR_BUFFER) {
                add_bins(&tile, pending);
                pending = 0;
                any = true;
            }
        }
    }
    add_bins(&tile, pending);
    return any || pending;
}

static uint32_t fullest_bin(const struct pair_tile *tile, uint32_t *bin) {
    uint32_t best = 0, *counts = tile->counts, size = (uint32_t)grid_cells(tile->size);
    typedef uint32_t vu __attribute__((vector_size(VECTOR_BYTES)));
    for (uint32_t first = 0; first < size; first += LANES) {
        if (vw_any((vw)((vu)vw_load(counts + first) > best))) {
            for (uint32_t i = first; i < first + LANES; i++) {
                *bin = counts[i] > best ? i : *bin;
                best = MAX(best, counts[i]);
            }
        }
        memset(counts + first, 0, VECTOR_BYTES);
    }
    return best;
}
