// The occupancy vote. One load is one voter's misses on 64 translations per word. Misses are summed
// in bit planes by carry-save adders. The counters start so that they overflow exactly when a
// translation can no longer reach the threshold, which makes the early exit a single test.

enum {
    LOW_PLANES = 4, // what a group of 16 voters touches before its one carry
    MAX_PLANES = 8, // counts up to MAX_VOTERS - 1 misses
    // Vectors that are counted side by side, as they share cache lines. More would not fit the
    // registers.
    ABREAST = (int)WORDS < (int)BLOCK_SIDE ? 2 : 1,
};

struct counter_rule {
    const uint32_t *offsets; // of each voter's word from the block's first, in bytes
    uint32_t voter_count, start;
};

struct counters {
    vw plane[MAX_PLANES], alive;
};

INLINE struct counters counters_at_start(const struct counter_rule *rule, int planes, vw alive) {
    struct counters c = {.alive = alive};
    UNROLL
    for (int i = 0; i < planes; i++)
        c.plane[i] = (vw){0} - (rule->start >> i & 1);
    return c;
}

// Adds eight voters to planes 0 to 2, and returns the carry into plane 3.
INLINE vw add_eight(vw plane[LOW_PLANES], const vw misses[8]) {
    vw fours[2];
    UNROLL
    for (size_t half = 0; half < 2; half++) {
        const vw *four = misses + 4 * half;
        vw first = vw_add3(&plane[0], four[0], four[1]);
        vw second = vw_add3(&plane[0], four[2], four[3]);
        fours[half] = vw_add3(&plane[1], first, second);
    }
    return vw_add3(&plane[2], fours[0], fours[1]);
}

// Ends a group of voters, with the carries of its two halves.
INLINE void add_group(struct counters *c, int planes, const vw eights[2]) {
    vw carry = vw_add3(&c->plane[3], eights[0], eights[1]);
    UNROLL
    for (int i = LOW_PLANES; i < planes; i++) {
        c->plane[i] ^= carry;
        carry &= ~c->plane[i];
    }
    c->alive &= ~carry;
}

// Returns whether any translation is still alive after all the voters.
INLINE bool counter(const struct counter_rule *rule, int planes, size_t vectors, const char *base,
                    struct counters *c) {
    for (uint32_t first = 0; first < rule->voter_count; first += VOTER_GROUP) {
        vw eights[ABREAST][2], misses[8], alive = {0};
        UNROLL
        for (size_t half = 0; half < 2; half++) {
            const uint32_t *offsets = rule->offsets + first + 8 * half;
            UNROLL
            for (size_t v = 0; v < vectors; v++) {
                UNROLL
                for (size_t i = 0; i < 8; i++)
                    misses[i] = vw_load(base + v * VECTOR_BYTES + offsets[i]);
                eights[v][half] = add_eight(c[v].plane, misses);
            }
        }
        UNROLL
        for (size_t v = 0; v < vectors; v++) {
            add_group(&c[v], planes, eights[v]);
            alive |= c[v].alive;
        }
        if (!vw_any(alive))
            return false;
    }
    return true;
}

// Replaces `best` by the first translation with the most votes, if that has more.
INLINE void elect(const struct counter_rule *rule, int planes, struct counters c,
                  uint64_t first_cell, struct peak *best) {
    if (!vw_any(c.alive))
        return;
    uint32_t least = 0;
    size_t word = 0;
    UNROLL
    for (int i = planes - 1; i >= 0; i--) {
        bool some_clear = vw_any(c.alive & ~c.plane[i]);
        c.alive &= ~(c.plane[i] & -(uint64_t)some_clear);
        least |= (uint32_t)!some_clear << i;
    }
    while (!c.alive[word])
        word++;
    uint32_t count = rule->voter_count - (least - rule->start);
    if (count > best->count)
        *best = (struct peak){0, first_cell + 64 * word + (size_t)__builtin_ctzll(c.alive[word]),
                              count, 0};
}

// The translations of a block that lie in its words from `z` on.
INLINE vw block_mask(const struct block *block, int32_t z) {
    static const int64_t HALF_SET[2 * BLOCK_SIDE] = {-1, -1, -1, -1, -1, -1, -1, -1};
    return vw_load(&HALF_SET[BLOCK_SIDE - block->size[2] + z]) & block_layer_mask(block);
}

// Counts `vectors` of a block's words, from `z` on, under each rotation.
INLINE void count_layers(const struct occupancy_input *volume, struct counter_rule rule, int planes,
                         size_t vectors, size_t index, int32_t z, size_t rotations,
                         struct peak *out) {
    const struct block *block = &volume->blocks[index];
    const char *base = (const char *)&volume->words[grid_index(
        volume->size, block->first[0], block->first[1], block->first[2] + z)];
    struct counters start[ABREAST];
    UNROLL
    for (size_t v = 0; v < vectors; v++)
        start[v] = counters_at_start(&rule, planes, block_mask(block, z + (int32_t)v * WORDS));
    for (size_t i = 0; i < rotations; i++, rule.offsets += rule.voter_count) {
        struct counters c[ABREAST];
        UNROLL
        for (size_t v = 0; v < vectors; v++)
            c[v] = start[v];
        if (!counter(&rule, planes, vectors, base, c))
            continue;
        UNROLL
        for (size_t v = 0; v < vectors; v++)
            elect(&rule, planes, c[v], index * BLOCK_CELLS + 64 * ((size_t)z + v * WORDS),
                  &out[i * volume->block_count + index]);
    }
}

// A block's voters stay within a ball of words, whatever the rotation. That fits a cache, and the
// whole volume may not; so each block has all the rotations in turn.
INLINE void count_blocks(const struct occupancy_input *volume, struct counter_rule rule, int planes,
                         uint32_t misses_allowed, size_t rotations, struct peak *out) {
    rule.start = (1u << planes) - 1 - misses_allowed;
    for (size_t index = 0; index < volume->block_count; index++) {
        int32_t depth = volume->blocks[index].size[2];
        for (int32_t z = 0; z < depth; z += ABREAST * WORDS) {
            if (depth - z > WORDS)
                count_layers(volume, rule, planes, ABREAST, index, z, rotations, out);
            else
                count_layers(volume, rule, planes, 1, index, z, rotations, out);
        }
    }
}

// The vector form of rotated() and voter_cell().
INLINE void locate_voters(const struct vote_input *input, const float *voters, const float *m,
                          uint32_t *offsets) {
    const struct occupancy_input *volume = &input->occupancy;
    size_t count = input->voter_count;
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

static void occupancy(const struct vote_input *input, const float *voters,
                      const struct matrix3 *rotations, size_t count, uint32_t min_count,
                      struct peak *out) {
    for (size_t i = 0; i < count * input->occupancy.block_count; i++)
        out[i].count = 0;
    if (min_count > input->voter_count)
        return;
    uint32_t offsets[ROTATION_GROUP * MAX_VOTERS], misses = input->voter_count - min_count;
    for (size_t i = 0; i < count; i++)
        locate_voters(input, voters, rotations[i].m, offsets + i * input->voter_count);
    struct counter_rule rule = {offsets, input->voter_count, 0};
    // Three copies, so that the planes stay in registers.
    if (misses < 1u << LOW_PLANES)
        count_blocks(&input->occupancy, rule, LOW_PLANES, misses, count, out);
    else if (misses < 1u << (LOW_PLANES + 2))
        count_blocks(&input->occupancy, rule, LOW_PLANES + 2, misses, count, out);
    else
        count_blocks(&input->occupancy, rule, MAX_PLANES, misses, count, out);
}
