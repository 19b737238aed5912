// The paper's pair vote. A CUDA block counts one tile of one rotation's histogram in shared memory.
// Tiles are thin in x and the targets are sorted by x, so a voter visits only the run of targets
// that can land in the tile, and tiling repeats little work.
#include <algorithm>

#include "stages.cuh"
#include "support/watch.h"

namespace dses_cuda {

constexpr size_t STATIC_SHARED_BYTES = size_t{THREADS} * sizeof(uint64_t); // the argmax's
constexpr uint64_t MAX_TILES_PER_LAUNCH = 1 << 16;

void prepare_pairs(Gpu &gpu, const pair_ballot &pairs) {
    gpu.staging.resize(pairs.target_count);
    memcpy(gpu.staging.data(), pairs.targets, pairs.target_count * sizeof(Triple));
    std::sort(gpu.staging.begin(), gpu.staging.end(),
              [](const Triple &a, const Triple &b) { return a.v[0] < b.v[0]; });
    gpu.ballot.pairs.targets =
        gpu.targets.upload(gpu.staging.data()->v, 3 * gpu.staging.size(), gpu.stream);
    uint64_t room = (gpu.shared_bytes - STATIC_SHARED_BYTES) / sizeof(uint32_t);
    gpu.tiling.tiles = 1;
    for (int axis = 2; axis >= 0; axis--) {
        uint64_t bins = static_cast<uint64_t>(pairs.bins[axis]), count = divide_up(bins, room),
                 side = divide_up(bins, count);
        gpu.tiling.side[axis] = static_cast<int32_t>(side);
        gpu.tiling.count[axis] = static_cast<int32_t>(count);
        gpu.tiling.tiles *= count;
        room /= side;
    }
}

struct Tile {
    int32_t x, y, z; // its first bin
};

// The first target whose offset from the voter reaches bin `x`. Subtraction keeps their order.
static __device__ uint32_t first_reaching(const pair_ballot &pairs, float voter, int32_t x) {
    uint32_t low = 0, high = pairs.target_count;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (pairs.targets[3 * size_t{middle}] - voter < static_cast<float>(x))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static __device__ void count_voter(const pair_ballot &pairs, const Tiling &tiling, Tile tile,
                                   float vx, float vy, float vz, uint32_t *counts) {
    for (size_t j = first_reaching(pairs, vx, tile.x); j < pairs.target_count; j++) {
        int32_t x = pair_bin(pairs.targets[3 * j], vx, pairs.bins[0]) - tile.x;
        if (x < 0 || x >= tiling.side[0])
            return;
        int32_t y = pair_bin(pairs.targets[3 * j + 1], vy, pairs.bins[1]) - tile.y;
        int32_t z = pair_bin(pairs.targets[3 * j + 2], vz, pairs.bins[2]) - tile.z;
        if (y >= 0 && y < tiling.side[1] && z >= 0 && z < tiling.side[2])
            atomicAdd(&counts[(x * tiling.side[1] + y) * tiling.side[2] + z], 1u);
    }
}

// Returns the greatest count above the inverted index of the first bin that has it.
static __device__ uint64_t block_argmax(const uint32_t *counts, uint32_t bins) {
    __shared__ uint64_t keys[THREADS];
    uint64_t best = 0;
    for (uint32_t bin = threadIdx.x; bin < bins; bin += THREADS) {
        uint64_t key = uint64_t{counts[bin]} << 32 | ~bin;
        best = MAX(best, key);
    }
    keys[threadIdx.x] = best;
    for (unsigned half = THREADS / 2; half > 0; half /= 2) {
        __syncthreads();
        if (threadIdx.x < half)
            best = keys[threadIdx.x] = MAX(best, keys[threadIdx.x + half]);
    }
    return best; // complete in thread 0
}

// Item i is tile i % tiles of rotation i / tiles.
static __global__ void pairs_kernel(struct ballot job, Tiling tiling, const matrix3 *batch,
                                    uint64_t first_item, candidate *winners) {
    uint32_t *counts = dynamic_shared_words();
    uint32_t bins = static_cast<uint32_t>(tiling.side[0] * tiling.side[1] * tiling.side[2]);
    uint64_t item = first_item + blockIdx.x, index = item % tiling.tiles,
             column = index / tiling.count[2];
    const matrix3 rotation = batch[item / tiling.tiles];
    Tile tile = {static_cast<int32_t>(column / tiling.count[1]) * tiling.side[0],
                 static_cast<int32_t>(column % tiling.count[1]) * tiling.side[1],
                 static_cast<int32_t>(index % tiling.count[2]) * tiling.side[2]};
    for (uint32_t bin = threadIdx.x; bin < bins; bin += THREADS)
        counts[bin] = 0;
    __syncthreads();
    for (size_t i = threadIdx.x; i < job.voter_count; i += THREADS) {
        const float *voter = &job.voters[3 * i];
        count_voter(job.pairs, tiling, tile, rotated(&rotation, voter, 0),
                    rotated(&rotation, voter, 1), rotated(&rotation, voter, 2), counts);
    }
    __syncthreads();
    uint64_t best = block_argmax(counts, bins);
    if (threadIdx.x == 0) {
        int32_t bin = static_cast<int32_t>(~static_cast<uint32_t>(best)),
                row = bin / tiling.side[2];
        uint64_t cell = bin_cell(job.pairs.bins, tile.x + row / tiling.side[1],
                                 tile.y + row % tiling.side[1], tile.z + bin % tiling.side[2]);
        winners[blockIdx.x] = {0, cell, static_cast<uint32_t>(best >> 32), 0};
    }
}

struct Items {
    uint64_t first, end, per_rotation;
};

// One thread per rotation folds this launch's tiles into its slot. The first launch clears them
// all.
static __global__ void merge_kernel(const candidate *winners, Items items, uint64_t first_rotation,
                                    uint32_t rotations, uint32_t min_count, candidate *out) {
    uint32_t rotation = global_thread();
    if (rotation >= rotations)
        return;
    candidate best = items.first ? out[rotation] : candidate{first_rotation + rotation, 0, 0, 0};
    uint64_t begin = rotation * items.per_rotation,
             end = MIN(begin + items.per_rotation, items.end);
    for (uint64_t item = MAX(begin, items.first); item < end; item++) {
        candidate next = winners[item - items.first];
        if (next.count >= min_count &&
            (next.count > best.count || (next.count == best.count && next.cell < best.cell))) {
            best.count = next.count;
            best.cell = next.cell;
        }
    }
    out[rotation] = best;
}

void vote_pairs(Gpu &gpu, uint32_t min_count) {
    const Tiling &tiling = gpu.tiling;
    uint64_t total = gpu.batch_size * tiling.tiles;
    size_t shared_bytes = bin_cell(tiling.side, tiling.side[0], 0, 0) * sizeof(uint32_t);
    double pairs_per_tile =
        double{1} * gpu.ballot.voter_count * gpu.ballot.pairs.target_count / tiling.count[0];
    uint64_t at_once =
        static_cast<uint64_t>(clamp(PAIRS_PER_LAUNCH / pairs_per_tile, 1, MAX_TILES_PER_LAUNCH));
    candidate *winners = gpu.tile_winners.reserve(MIN(at_once, total));
    for (uint64_t first = 0; first < total; first += at_once) {
        Items items = {first, MIN(first + at_once, total), tiling.tiles};
        launch(pairs_kernel, {"the pair kernel", items.end - first, shared_bytes, gpu.stream},
               gpu.ballot, tiling, gpu.batch.get(), first, winners);
        launch(merge_kernel,
               {"the merge kernel", divide_up(gpu.batch_size, THREADS), 0, gpu.stream}, winners,
               items, gpu.batch_first, gpu.batch_size, min_count, gpu.shortlist.get() + gpu.size);
        check(cudaStreamSynchronize(gpu.stream), "the pair vote");
        if (ds_watch_check(gpu.runtime->watch))
            return;
    }
}

} // namespace dses_cuda
