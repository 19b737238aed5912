// The cascade's occupancy vote. A CUDA block takes one rotation and 16 blocks of translations. A
// thread takes one z layer of one of them: 64 translations, counted at once in 64-bit planes. Eight
// neighbouring threads read eight neighbouring words.
#include "stages.cuh"

namespace dses_cuda {

constexpr unsigned BLOCKS_AT_ONCE = THREADS / BLOCK_SIDE;
constexpr int PLANES = 8; // count up to MAX_VOTERS - 1 misses
constexpr uint32_t CELL_BITS = 9;

// Counts misses from a start that overflows once a translation cannot reach `min_count`. Returns
// the count above the inverted cell, so that the greatest is the winner; or 0.
static __device__ uint32_t tally_layer(const uint64_t *words, const uint32_t *offsets,
                                       uint32_t voters, uint32_t min_count, uint64_t alive,
                                       uint32_t z) {
    uint32_t start = (1u << PLANES) - 1 - (voters - min_count), least = 0;
    uint64_t planes[PLANES];
    for (int p = 0; p < PLANES; p++)
        planes[p] = start >> p & 1 ? ~0ull : 0;
    for (uint32_t i = 0; i < voters && alive; i++) {
        uint64_t carry = words[offsets[i]];
        for (int p = 0; p < PLANES; p++) {
            planes[p] ^= carry;
            carry &= ~planes[p];
        }
        alive &= ~carry;
    }
    if (!alive)
        return 0;
    for (int p = PLANES - 1; p >= 0; p--) {
        bool some_clear = alive & ~planes[p];
        alive &= some_clear ? ~planes[p] : ~0ull;
        least |= some_clear ? 0 : 1u << p;
    }
    uint32_t cell = 64 * z + static_cast<uint32_t>(__ffsll(static_cast<long long>(alive))) - 1;
    return (voters - (least - start)) << CELL_BITS | (BLOCK_CELLS - 1 - cell);
}

static __device__ uint32_t word_offset(const occupancy_ballot &volume, int32_t x, int32_t y,
                                       int32_t z) {
    return static_cast<uint32_t>((x * volume.size[1] + y) * volume.size[2] + z);
}

static __global__ void occupancy_kernel(struct ballot job, const matrix3 *batch,
                                        uint64_t first_rotation, uint32_t min_count,
                                        candidate *out) {
    __shared__ uint32_t offsets[MAX_VOTERS], winners[BLOCKS_AT_ONCE];
    const occupancy_ballot &volume = job.occupancy;
    uint32_t groups = static_cast<uint32_t>(divide_up(volume.block_count, BLOCKS_AT_ONCE));
    uint32_t rotation = blockIdx.x / groups, seat = threadIdx.x / BLOCK_SIDE,
             z = threadIdx.x % BLOCK_SIDE;
    uint32_t index = blockIdx.x % groups * BLOCKS_AT_ONCE + seat;
    for (size_t i = threadIdx.x; i < job.voter_count; i += THREADS) {
        const float *voter = &job.voters[3 * i];
        offsets[i] =
            word_offset(volume, voter_cell(rotated(&batch[rotation], voter, 0), volume.reach),
                        voter_cell(rotated(&batch[rotation], voter, 1), volume.reach),
                        voter_cell(rotated(&batch[rotation], voter, 2), volume.reach));
    }
    if (z == 0)
        winners[seat] = 0;
    __syncthreads();
    if (index < volume.block_count && min_count <= job.voter_count) {
        const block &b = volume.blocks[index];
        if (z < static_cast<uint32_t>(b.size[2])) {
            const uint64_t *words =
                volume.words + word_offset(volume, b.first[0], b.first[1], b.first[2]) + z;
            atomicMax(&winners[seat], tally_layer(words, offsets, job.voter_count, min_count,
                                                  block_layer_mask(&b), z));
        }
    }
    __syncthreads();
    if (z == 0 && index < volume.block_count) {
        uint64_t cell =
            uint64_t{index} * BLOCK_CELLS + (BLOCK_CELLS - 1 - winners[seat] % BLOCK_CELLS);
        out[size_t{rotation} * volume.block_count + index] = {first_rotation + rotation, cell,
                                                              winners[seat] >> CELL_BITS, 0};
    }
}

void vote_occupancy(Gpu &gpu, uint32_t min_count) {
    uint64_t blocks = gpu.batch_size * divide_up(gpu.ballot.occupancy.block_count, BLOCKS_AT_ONCE);
    launch(occupancy_kernel, {"the occupancy kernel", blocks, 0, gpu.stream}, gpu.ballot,
           gpu.batch.get(), gpu.batch_first, min_count, gpu.shortlist.get() + gpu.size);
}

} // namespace dses_cuda
