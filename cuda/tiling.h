// How the pair vote's histogram is cut to fit shared memory.
#ifndef DSES_CUDA_TILING_H
#define DSES_CUDA_TILING_H

#include "leaves.h"

namespace dses_cuda {

struct Tiling {
    int32_t bins[3], side[3], count[3]; // of the histogram; of a whole tile; and the tiles
    uint64_t tiles;
    uint32_t tile_bins, count_bits; // the second is 16 or 32
    double rotation_work;           // an estimate, over all tiles, if no pair falls outside
};

Tiling plan_tiling(const struct vote_input &input, const LeafStore &targets, size_t tile_bytes);

// The work of clearing and reading one tile, and of finding that no pair lands in it.
double tile_overhead(const Tiling &tiling, double pairs);

} // namespace dses_cuda

#endif
