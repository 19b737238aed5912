#include "tiling.h"

namespace dses_cuda {

// The most votes that a bin can get. One voter's targets for it span under two bins, rounding
// included, so they lie in eight cubes of that side. Cubes that share a slot only raise the bound.
static double most_votes(const std::vector<Point> &targets, uint32_t voters) {
    std::vector<uint32_t> in_cube(8 * targets.size());
    uint32_t fullest = 0;
    for (const Point &target : targets) {
        uint64_t hash = 0;
        for (float value : target.v)
            hash = scramble(hash + static_cast<uint64_t>(static_cast<int64_t>(floorf(value / 2))));
        uint32_t count = ++in_cube[hash % in_cube.size()];
        fullest = MAX(fullest, count);
    }
    return 8.0 * fullest * voters;
}

// In how many tiles a voter meets a leaf, on average.
static double tiles_per_leaf(const Tiling &tiling, const LeafStore &targets) {
    double sum = 0;
    for (size_t leaf = 0; leaf < targets.leaves.size(); leaf++) {
        const Branch &branch = targets.branches[leaf / WARP];
        double tiles = 1;
        for (int axis = 0; axis < 3; axis++) {
            double side = branch.high[axis][leaf % WARP] - branch.low[axis][leaf % WARP];
            tiles *= MIN(1 + side / tiling.side[axis], tiling.count[axis]);
        }
        sum += tiles;
    }
    return sum / static_cast<double>(targets.leaves.size());
}

double tile_overhead(const Tiling &tiling, double pairs) {
    // A leaf of voters passes over a branch in about 130 instructions, as long as 5 leaves take.
    const double passing_share = 5.0 / BRANCH_POINTS;
    const double block_start = 1 << 14; // 32 warps of 400 instructions
    return block_start + tiling.tile_bins + passing_share * pairs;
}

Tiling plan_tiling(const struct vote_input &input, const LeafStore &targets, size_t tile_bytes) {
    const int32_t *bins = input.pairs.bins;
    // Counts of 16 bits cost three instructions more, so they are only used to save tiles.
    bool narrow = bin_cell(bins, bins[0], 0, 0) > tile_bytes / sizeof(uint32_t) &&
                  most_votes(targets.points, input.voter_count) <= UINT16_MAX;
    Tiling tiling = {{bins[0], bins[1], bins[2]}, {}, {}, 1, 1, narrow ? 16u : 32u, 0};
    tile_sides(bins, tile_bytes / sizeof(uint32_t) * (32 / tiling.count_bits), tiling.side);
    for (int axis = 0; axis < 3; axis++) {
        tiling.count[axis] = (bins[axis] - 1) / tiling.side[axis] + 1;
        tiling.tiles *= static_cast<uint64_t>(tiling.count[axis]);
        tiling.tile_bins *= static_cast<uint32_t>(tiling.side[axis]);
    }
    double pairs = double{1} * input.voter_count * input.pairs.target_count;
    tiling.rotation_work = pairs * tiles_per_leaf(tiling, targets) +
                           static_cast<double>(tiling.tiles) * tile_overhead(tiling, pairs);
    return tiling;
}

} // namespace dses_cuda
