// The cascade's occupancy vote. A CUDA block takes one rotation and 16 blocks of translations, and
// a thread one z layer of one of them.
#include "counter.cuh"
#include "stages.h"

namespace dses_cuda {

constexpr unsigned BLOCKS_AT_ONCE = THREADS / BLOCK_SIDE;
constexpr int PLANES = 8;                // count up to MAX_VOTERS - 1 misses
constexpr double VOTER_WORK = 12;        // on one block: eight threads, of 37 instructions each
constexpr unsigned RESIDENT_BLOCKS = 12; // that fill a multiprocessor

static __device__ uint32_t word_offset(const occupancy_input &volume, int32_t x, int32_t y,
                                       int32_t z) {
    return static_cast<uint32_t>((x * volume.size[1] + y) * volume.size[2] + z);
}

static __global__ void occupancy_kernel(struct vote_input job, const matrix3 *batch,
                                        uint64_t first_rotation, uint32_t min_count, peak *slots) {
    __shared__ uint32_t offsets[MAX_VOTERS];
    const occupancy_input &volume = job.occupancy;
    uint32_t groups = static_cast<uint32_t>(divide_up(volume.block_count, BLOCKS_AT_ONCE));
    uint32_t rotation = blockIdx.x / groups, z = threadIdx.x % BLOCK_SIDE, counter = 0;
    uint32_t index = blockIdx.x % groups * BLOCKS_AT_ONCE + threadIdx.x / BLOCK_SIDE;
    for (size_t i = threadIdx.x; i < job.voter_count; i += THREADS) {
        const float *voter = &job.voters[3 * i];
        offsets[i] =
            word_offset(volume, voter_cell(rotated(&batch[rotation], voter, 0), volume.reach),
                        voter_cell(rotated(&batch[rotation], voter, 1), volume.reach),
                        voter_cell(rotated(&batch[rotation], voter, 2), volume.reach));
    }
    __syncthreads();
    if (index < volume.block_count && min_count <= job.voter_count) {
        const block &b = volume.blocks[index];
        if (z < static_cast<uint32_t>(b.size[2]))
            counter = count_word<PLANES>(
                volume.words + word_offset(volume, b.first[0], b.first[1], b.first[2]) + z, offsets,
                job.voter_count, min_count, block_layer_mask(&b));
    }
    counter = warp_max(counter, BLOCK_SIDE);
    if (z == 0 && index < volume.block_count)
        slots[size_t{rotation} * volume.block_count + index] = {
            first_rotation + rotation, uint64_t{index} * BLOCK_CELLS + count_cell(counter),
            counter_value(counter), 0};
}

double begin_occupancy(Gpu &gpu, const struct vote_input &host) {
    const occupancy_input &volume = host.occupancy;
    Queue &queue = gpu.queue;
    gpu.input.voters =
        queue.upload(gpu.occupancy.voters, host.voters, 3 * size_t{host.voter_count});
    gpu.input.occupancy.words = queue.upload(gpu.occupancy.words, volume.words,
                                             bin_cell(volume.size, volume.size[0], 0, 0));
    gpu.input.occupancy.blocks = queue.upload(gpu.blocks, volume.blocks, volume.block_count);
    uint32_t resident = RESIDENT_BLOCKS * BLOCKS_AT_ONCE * gpu.device.multiprocessors;
    gpu.first_batch = resident / volume.block_count + 1;
    return gpu.launch_work() / (VOTER_WORK * host.voter_count * volume.block_count);
}

void vote_occupancy(Gpu &gpu, uint32_t min_count) {
    uint64_t blocks = gpu.batch_size * divide_up(gpu.input.occupancy.block_count, BLOCKS_AT_ONCE);
    gpu.queue.launch(occupancy_kernel, {"the occupancy kernel", blocks}, gpu.input, gpu.batch.items,
                     gpu.batch_first, min_count, gpu.slots());
}

} // namespace dses_cuda
