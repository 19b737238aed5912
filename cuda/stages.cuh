// The state of the CUDA engine, and its stages. Each stage queues work on the engine's stream, and
// throws CudaFailure.
#ifndef DSES_CUDA_STAGES_CUH
#define DSES_CUDA_STAGES_CUH

#include <vector>

#include "device.cuh"

namespace dses_cuda {

struct Triple {
    float v[3];
};

// How the pair histogram is cut to fit shared memory.
struct Tiling {
    int32_t side[3], count[3];
    uint64_t tiles;
};

struct Gpu : engine {
    int device = 0;
    cudaStream_t stream = nullptr;
    size_t shared_bytes = 0; // that a block may use

    struct ballot ballot = {}; // its pointers are to device memory
    Tiling tiling = {};
    uint64_t batch_first = 0;
    uint32_t batch_size = 0, size = 0; // the second of the shortlist

    std::vector<Triple> staging;
    Buffer<float> voters, targets;
    Buffer<uint64_t> words;
    Buffer<block> blocks;
    Buffer<sine> sines;
    Buffer<matrix3> list, batch;
    Buffer<candidate> shortlist, sorted, tile_winners;
    Buffer<uint32_t> keys, sorted_keys;
    Buffer<standings> outcome;
    Buffer<unsigned char> workspace; // CUB's
};

// Pairs per launch. An allowance, not a measurement: meant to keep a launch to tens of milliseconds
// on a small GPU, so that deadlines are met and a display's watchdog never fires.
constexpr double PAIRS_PER_LAUNCH = 1e9;

void make_rotations(Gpu &gpu);

// Both fill one slot after the shortlist per rotation and block, with a count of 0 for none.
void vote_occupancy(Gpu &gpu, uint32_t min_count);
void vote_pairs(Gpu &gpu, uint32_t min_count);

// Uploads the targets in the order that the pair vote needs, and lays out its tiles.
void prepare_pairs(Gpu &gpu, const pair_ballot &pairs);

standings sort_shortlist(Gpu &gpu, double keep);
void rescore_shortlist(Gpu &gpu, uint32_t first, uint32_t count, float bound);

} // namespace dses_cuda

#endif
