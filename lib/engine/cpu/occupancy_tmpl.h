// The occupancy vote. One load is one voter's misses on 64 translations per word. Misses are summed
// in bit planes by carry-save adders. The counters start so that they overflow exactly when a
// translation can no longer reach the threshold, which makes the early exit a single test.

enum {
    LOW_PLANES = 4, // what a group of 16 voters touches before its one carry
    MAX_PLANES = 8, // counts up to MAX_VOTERS - 1 misses
};

struct tally_rule {
    const uint32_t *offsets; // of each voter's word from the block's first, in bytes
    uint32_t voter_count, start;
};

// Adds eight voters to planes 0 to 2, and returns the carry into plane 3.
INLINE vw add_eight(vw plane[LOW_PLANES], const char *base, const uint32_t *offsets) {
    vw fours[2];
    UNROLL
    for (size_t half = 0; half < 2; half++) {
        const uint32_t *at = offsets + 4 * half;
        vw first = vw_add3(&plane[0], vw_load(base + at[0]), vw_load(base + at[1]));
        vw second = vw_add3(&plane[0], vw_load(base + at[2]), vw_load(base + at[3]));
        fours[half] = vw_add3(&plane[1], first, second);
    }
    return vw_add3(&plane[2], fours[0], fours[1]);
}

// Returns the most votes among the `alive` translations, with the first that has them; or 0.
INLINE uint32_t tally(const struct tally_rule *rule, int planes, const vw *start, const char *base,
                      vw alive, uint32_t *cell) {
    vw plane[MAX_PLANES];
    UNROLL
    for (int i = 0; i < planes; i++)
        plane[i] = start[i];
    for (uint32_t first = 0; first < rule->voter_count; first += VOTER_GROUP) {
        vw eights = add_eight(plane, base, rule->offsets + first);
        vw carry = vw_add3(&plane[3], eights, add_eight(plane, base, rule->offsets + first + 8));
        UNROLL
        for (int i = LOW_PLANES; i < planes; i++) {
            plane[i] ^= carry;
            carry &= ~plane[i];
        }
        alive &= ~carry;
        if (!vw_any(alive))
            return 0;
    }
    uint32_t least = 0;
    UNROLL
    for (int i = planes - 1; i >= 0; i--) {
        bool some_clear = vw_any(alive & ~plane[i]);
        alive &= ~(plane[i] & -(uint64_t)some_clear);
        least |= (uint32_t)!some_clear << i;
    }
    uint32_t word = 0;
    while (!alive[word])
        word++;
    *cell = 64 * word + (uint32_t)__builtin_ctzll(alive[word]);
    return rule->voter_count - (least - rule->start);
}

// The translations of a block that lie in its words from `z` on.
INLINE vw block_mask(const struct block *block, int32_t z) {
    static const int64_t HALF_SET[2 * BLOCK_SIDE] = {-1, -1, -1, -1, -1, -1, -1, -1};
    return vw_load(&HALF_SET[BLOCK_SIDE - block->size[2] + z]) & block_layer_mask(block);
}

INLINE uint32_t tally_blocks(const struct occupancy_ballot *volume, const struct tally_rule *rule,
                             int planes, struct candidate *out) {
    vw start[MAX_PLANES];
    UNROLL
    for (int i = 0; i < planes; i++)
        start[i] = (vw){0} - (rule->start >> i & 1);
    uint32_t written = 0;
    for (uint32_t index = 0; index < volume->block_count; index++) {
        const struct block *block = &volume->blocks[index];
        const uint64_t *words = &volume->words[grid_index(volume->size, block->first[0],
                                                          block->first[1], block->first[2])];
        uint32_t best = 0, best_cell = 0;
        for (int32_t z = 0; z < block->size[2]; z += WORDS) {
            uint32_t cell = 0;
            uint32_t count =
                tally(rule, planes, start, (const char *)(words + z), block_mask(block, z), &cell);
            best_cell = count > best ? 64 * (uint32_t)z + cell : best_cell;
            best = MAX(best, count);
        }
        if (best)
            out[written++] =
                (struct candidate){0, (uint64_t)index * BLOCK_CELLS + best_cell, best, 0};
    }
    return written;
}

// The vector form of rotated() and voter_cell().
INLINE void locate_voters(const struct ballot *ballot, const float *voters, const float *m,
                          uint32_t *offsets) {
    const struct occupancy_ballot *volume = &ballot->occupancy;
    size_t count = ballot->voter_count;
    float bias = (float)volume->reach + 0.5f;
    for (size_t i = 0; i < count; i += LANES) {
        vf x = vf_load(voters + i), y = vf_load(voters + count + i),
           z = vf_load(voters + 2 * count + i);
        vi cell[3];
        UNROLL
        for (size_t axis = 0; axis < 3; axis++)
            cell[axis] = vi_of(m[3 * axis] * x + m[3 * axis + 1] * y + m[3 * axis + 2] * z + bias);
        vi bytes = ((cell[0] * volume->size[1] + cell[1]) * volume->size[2] + cell[2]) * 8;
        memcpy(offsets + i, &bytes, sizeof bytes);
    }
}

static uint32_t occupancy(const struct ballot *ballot, const float *voters,
                          const struct matrix3 *rotation, uint32_t min_count,
                          struct candidate *out) {
    if (min_count > ballot->voter_count)
        return 0;
    uint32_t offsets[MAX_VOTERS], misses_allowed = ballot->voter_count - min_count;
    locate_voters(ballot, voters, rotation->m, offsets);
    int planes = misses_allowed < 1u << LOW_PLANES ? LOW_PLANES : MAX_PLANES;
    struct tally_rule rule = {offsets, ballot->voter_count, (1u << planes) - 1 - misses_allowed};
    // Two copies, so that the planes stay in registers.
    return planes == LOW_PLANES ? tally_blocks(&ballot->occupancy, &rule, LOW_PLANES, out)
                                : tally_blocks(&ballot->occupancy, &rule, MAX_PLANES, out);
}
