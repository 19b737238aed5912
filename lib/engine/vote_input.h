// What an engine is asked to vote on, and the one definition of each quantisation.
//
// Every engine must evaluate these expressions in the order written, with no fused multiply-add.
#ifndef DSES_ENGINE_VOTE_INPUT_H
#define DSES_ENGINE_VOTE_INPUT_H

#include "geometry/norm.h"
#include "geometry/rotation_set.h"

enum {
    BLOCK_SIDE = 8,
    BLOCK_CELLS = BLOCK_SIDE * BLOCK_SIDE * BLOCK_SIDE,
    VOTER_GROUP = 16, // the occupancy vote takes its voters in whole groups
    MAX_VOTERS = 256,
};

enum vote_kind { BY_OCCUPANCY, BY_PAIRS, BY_TEMPLATES };

// A peak of the vote. They are totally ordered: by count falling, then by rotation, then by cell.
struct peak {
    uint64_t rotation, cell;
    uint32_t count;
    float loss; // set by rescoring
};

// Up to 8x8x8 translations. Cell 512 b + 64 z + 8 y + x is translation (x, y, z) of block b.
struct block {
    int32_t first[3]; // the volume cell of its first translation, less the vote's reach
    int32_t size[3];
};

// The cascade's vote. Each rotation and block yields the translation that puts the most voters in
// marked cells of a volume (geometry/field.h).
struct occupancy_input {
    const uint64_t *words;
    int32_t size[3];
    int32_t reach; // no voter is farther from the origin than this, in cells
    const struct block *blocks;
    uint32_t block_count;
};

// The paper's vote. Each rotation yields the fullest bin of floor(target - rotated voter), over all
// pairs; cell (x bins[1] + y) bins[2] + z is bin (x, y, z).
struct pair_input {
    const float *targets; // x, y, z each, in bins, offset so that the first bin spans 0 to 1
    uint32_t target_count;
    int32_t bins[3];
    struct loss loss; // for rescoring, in bins
};

enum {
    LAYERS = 32, // kinds of mark: a bit each
    SHELL_DEPTH =
        4, // a block has 8 x 8 translations across the line of sight, and so many along it
    SHELL_CELLS = BLOCK_SIDE * BLOCK_SIDE * SHELL_DEPTH,
    VOTER_SPAN = 11, // cells that a template covers across the line of sight, and along it
    VOTER_DEPTH = 9,
    MARK_SPAN = VOTER_SPAN + BLOCK_SIDE - 1,
    MARK_DEPTH = VOTER_DEPTH + SHELL_DEPTH - 1,
    TEMPLATE_WORDS = LAYERS * VOTER_SPAN * VOTER_DEPTH * MARK_SPAN, // under 2^16
    TEMPLATE_VOTERS = 48,
    MIN_TEMPLATE_VOTES = TEMPLATE_VOTERS - 31, // misses are counted in five bits
    MAX_TEMPLATES = 1 << 14,
};

// The vote of `find`. A template is a view at one rotation about the line of sight, and each of its
// voters wants one kind of mark in one cell. Every block lies along a ray of its own, so the blocks
// take the place of the rotations. Each template has the first translation with its most votes, and
// each block yields its `quota` best templates: cell 256 t + 32 y + 8 z + x is template t at (x, y,
// z).
struct template_input {
    const uint32_t *marks; // MARK_DEPTH layers of `size` cells, with y varying fastest
    int32_t size[2];
    const struct block *blocks;                // only their first x and y count
    const uint16_t (*voters)[TEMPLATE_VOTERS]; // see voter_word()
    uint32_t count, quota;
};

struct vote_input {
    struct rotation_set rotations;
    const float *voters; // x, y, z each, in cells or bins
    uint32_t voter_count;
    uint32_t shortlist_limit; // the most candidates that a sort keeps
    enum vote_kind kind;
    struct occupancy_input occupancy;
    struct pair_input pairs;
    struct template_input templates;
};

SHARED_INLINE float rotated(const struct matrix3 *r, const float *point, size_t axis) {
    return r->m[3 * axis] * point[0] + r->m[3 * axis + 1] * point[1] +
           r->m[3 * axis + 2] * point[2];
}

// From 0 to twice the reach.
SHARED_INLINE int32_t voter_cell(float coordinate, int32_t reach) {
    return (int32_t)(coordinate + ((float)reach + 0.5f));
}

// The bits of a volume's word that are translations of the block.
SHARED_INLINE uint64_t block_layer_mask(const struct block *block) {
    uint64_t rows = 0x0101010101010101u >> (8 * (BLOCK_SIDE - block->size[1]));
    return rows * ((1u << block->size[0]) - 1);
}

SHARED_INLINE int32_t voter_word(int32_t layer, int32_t x, int32_t y, int32_t z) {
    return ((layer * VOTER_SPAN + x) * VOTER_DEPTH + z) * MARK_SPAN + y;
}

SHARED_INLINE size_t mark_index(const int32_t size[2], int32_t x, int32_t y, int32_t z) {
    return ((size_t)z * (size_t)size[0] + (size_t)x) * (size_t)size[1] + (size_t)y;
}

SHARED_INLINE const uint32_t *mark_at(const struct template_input *input, const struct block *block,
                                      int32_t x, int32_t y, int32_t z) {
    return &input->marks[mark_index(input->size, block->first[0] + x, block->first[1] + y, z)];
}

// The bin of a pair along one axis, or -1 outside the histogram.
SHARED_INLINE int32_t pair_bin(float target, float voter, int32_t bins) {
    float offset = target - voter;
    return offset >= 0 && offset < (float)bins ? (int32_t)offset : -1;
}

SHARED_INLINE uint64_t bin_cell(const int32_t bins[3], int32_t x, int32_t y, int32_t z) {
    return ((uint64_t)x * (uint64_t)bins[1] + (uint64_t)y) * (uint64_t)bins[2] + (uint64_t)z;
}

// The translation at the middle of a bin.
SHARED_INLINE void bin_center(const int32_t bins[3], uint64_t cell, float center[3]) {
    for (int axis = 2; axis >= 0; axis--) {
        center[axis] = (float)(cell % (uint64_t)bins[axis]) + 0.5f;
        cell /= (uint64_t)bins[axis];
    }
}

// Cuts a histogram into tiles of at most `limit` bins, by halving the longest side.
static inline void tile_sides(const int32_t bins[3], uint64_t limit, int32_t sides[3]) {
    for (int axis = 0; axis < 3; axis++)
        sides[axis] = bins[axis];
    while (bin_cell(sides, sides[0], 0, 0) > limit) {
        int axis = sides[1] > sides[0];
        axis = sides[2] > sides[axis] ? 2 : axis;
        sides[axis] = (sides[axis] + 1) / 2;
    }
}

SHARED_INLINE uint32_t candidates_per_rotation(const struct vote_input *input) {
    return input->kind == BY_PAIRS       ? 1
           : input->kind == BY_TEMPLATES ? input->templates.quota
                                         : input->occupancy.block_count;
}

// The least count that is at least `keep` of the best, and not 0.
SHARED_INLINE uint32_t least_kept_count(double keep, uint32_t best) {
    double least = ceil(keep * best);
    return least > 1 ? (uint32_t)least : 1;
}

#endif
