// The template vote. A block's marks are first turned into words, each of which holds one layer's
// misses on 8 x 4 translations along x and z. Eight words in a row are then one voter's misses on
// the whole block, and the occupancy vote's adders do the rest.

typedef uint32_t vu __attribute__((vector_size(VECTOR_BYTES)));

// Warren, "Hacker's Delight", 7-3: swaps ever smaller squares of a 32 x 32 matrix of bits.
INLINE void transpose_bits(vu rows[LAYERS]) {
    uint32_t mask = 0xffff;
    UNROLL
    for (int side = LAYERS / 2; side; side /= 2, mask ^= mask << side) {
        UNROLL
        for (int pair = 0; pair < LAYERS / 2; pair++) {
            int i = pair / side * 2 * side + pair % side;
            vu swapped = ((rows[i] >> side) ^ rows[i + side]) & mask;
            rows[i + side] ^= swapped;
            rows[i] ^= swapped << side;
        }
    }
}

// The last vector of a row overlaps the one before it, rather than pass the end.
INLINE int32_t row_start(int32_t part) {
    return MIN(part * LANES, MARK_SPAN - LANES);
}

static void spell_words(const struct template_input *input, const struct block *block,
                        struct template_workspace *workspace) {
    enum { ROW_PARTS = (MARK_SPAN + LANES - 1) / LANES };
    for (int32_t z = 0; z < MARK_DEPTH; z++) {
        for (int32_t part = 0; part < ROW_PARTS; part++) {
            vu rows[LAYERS] = {0};
            for (int32_t x = 0; x < MARK_SPAN; x++)
                memcpy(&rows[x], mark_at(input, block, x, row_start(part), z), sizeof *rows);
            transpose_bits(rows);
            for (int layer = 0; layer < LAYERS; layer++)
                memcpy(&workspace->rows[layer][z][row_start(part)], &rows[layer], sizeof *rows);
        }
    }
    for (int layer = 0; layer < LAYERS; layer++) {
        for (int32_t x = 0; x < VOTER_SPAN; x++) {
            vu runs[ROW_PARTS] = {0};
            UNROLL
            for (int32_t z = 0; z < MARK_DEPTH; z++) {
                UNROLL
                for (int32_t part = 0; part < ROW_PARTS; part++) {
                    vu row;
                    memcpy(&row, &workspace->rows[layer][z][row_start(part)], sizeof row);
                    runs[part] = runs[part] >> 8 | ~row >> x << 24;
                    if (z >= SHELL_DEPTH - 1)
                        memcpy(&workspace->words[voter_word(layer, x, row_start(part),
                                                            z - (SHELL_DEPTH - 1))],
                               &runs[part], sizeof row);
                }
            }
        }
    }
}

enum { TEMPLATE_PLANES = 5 };

// With so few voters, an early exit loses more to mispredictions than it saves, unless the vectors
// are narrow.
INLINE void add_voters(const uint16_t *voters, const uint32_t *words, struct counters *c) {
    UNROLL
    for (size_t first = 0; first < TEMPLATE_VOTERS; first += VOTER_GROUP) {
        vw eights[2], misses[8];
        UNROLL
        for (size_t half = 0; half < 2; half++) {
            UNROLL
            for (size_t i = 0; i < 8; i++)
                misses[i] = vw_load_256(words + voters[first + 8 * half + i]);
            eights[half] = add_eight(c->plane, misses);
        }
        add_group(c, TEMPLATE_PLANES, eights);
        if (VECTOR_BYTES < 32 && !vw_any(c->alive))
            return;
    }
}

// Returns a template's most votes, or 0 if that is under `min_count`.
INLINE uint32_t count_template(const uint16_t *voters, const uint32_t *words, uint32_t min_count,
                               uint32_t *cell) {
    enum { BLOCK_WORDS = SHELL_CELLS / 64 };
    static const int64_t IN_BLOCK[2 * BLOCK_WORDS] = {-1, -1, -1, -1};
    struct peak best = {0};
    struct counter_rule rule = {NULL, TEMPLATE_VOTERS,
                                (1u << TEMPLATE_PLANES) - 1 - (TEMPLATE_VOTERS - min_count)};
    for (size_t word = 0; word < BLOCK_WORDS; word += WORDS) {
        struct counters c = counters_at_start(&rule, TEMPLATE_PLANES, vw_load(IN_BLOCK));
        add_voters(voters, words + 2 * word, &c);
        elect(&rule, TEMPLATE_PLANES, c, 64 * word, &best);
    }
    *cell = (uint32_t)best.cell;
    return best.count;
}

static uint32_t vote_templates(const struct template_input *input, const struct block *block,
                               uint32_t min_count, struct template_workspace *workspace,
                               struct peak *out) {
    uint32_t with_count[TEMPLATE_VOTERS + 2] = {0}, listed = 0, at_least = 0;
    uint32_t least = MAX(min_count, MIN_TEMPLATE_VOTES);
    spell_words(input, block, workspace);
    for (uint32_t index = 0; index < input->count && least <= TEMPLATE_VOTERS; index++) {
        uint32_t cell = 0,
                 count = count_template(input->voters[index], workspace->words, least, &cell);
        if (!count)
            continue;
        workspace->listed[listed++] = (index * SHELL_CELLS + cell) << 8 | count;
        with_count[count]++;
        // Once the quota is full, a tie is not enough: the later template loses it.
        for (at_least++; at_least >= input->quota; least++)
            at_least -= with_count[least];
    }
    uint32_t written = 0, ties = input->quota - at_least;
    for (uint32_t i = 0; i < listed; i++) {
        uint32_t count = workspace->listed[i] & 0xff;
        if (count >= least || (count == least - 1 && ties && ties--))
            out[written++] = (struct peak){0, workspace->listed[i] >> 8, count, 0};
    }
    return written;
}
