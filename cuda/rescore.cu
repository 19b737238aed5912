// Rescoring under any loss. A CUDA block takes one candidate and a thread one voter at a time,
// while the target passes through shared memory in tiles. Sums run in a fixed order.
#include "stages.cuh"

namespace dses_cuda {

constexpr uint32_t TARGET_TILE =
    512; // 6 KiB: small enough not to limit the blocks per multiprocessor

static __device__ float nearest_distance(const pair_ballot &pairs, float x, float y, float z) {
    __shared__ float tile[3 * TARGET_TILE];
    float nearest = loss_reach(&pairs.loss);
    for (size_t first = 0; first < pairs.target_count; first += TARGET_TILE) {
        uint32_t values = 3 * static_cast<uint32_t>(MIN(pairs.target_count - first, TARGET_TILE));
        __syncthreads();
        for (uint32_t i = threadIdx.x; i < values; i += THREADS)
            tile[i] = pairs.targets[3 * first + i];
        __syncthreads();
        for (uint32_t i = 0; i < values; i += 3) {
            float dx = tile[i] - x, dy = tile[i + 1] - y, dz = tile[i + 2] - z;
            // No norm is below the maximum norm, which spares nearly every root and power.
            if (fmaxf(fmaxf(fabsf(dx), fabsf(dy)), fabsf(dz)) < nearest)
                nearest = fminf(nearest, norm_length(dx, dy, dz, pairs.loss.norm));
        }
    }
    return nearest;
}

// Every thread gets the sum. The barriers of nearest_distance() come between two calls.
static __device__ float block_sum(float value) {
    __shared__ float sums[THREADS];
    sums[threadIdx.x] = value;
    for (unsigned half = THREADS / 2; half > 0; half /= 2) {
        __syncthreads();
        if (threadIdx.x < half)
            sums[threadIdx.x] += sums[threadIdx.x + half];
    }
    __syncthreads();
    return sums[0];
}

static __global__ void rescore_kernel(struct ballot job, candidate *candidates, float bound) {
    candidate *scored = &candidates[blockIdx.x];
    const matrix3 rotation = rotation_at(&job.rotations, scored->rotation);
    float shift[3];
    bin_center(job.pairs.bins, scored->cell, shift);
    double sum = 0;
    // The sum is the same in every thread, so they all leave together.
    for (size_t first = 0; first < job.voter_count && sum <= bound; first += THREADS) {
        size_t i = first + threadIdx.x;
        const float *voter = &job.voters[3 * MIN(i, job.voter_count - 1)];
        float distance = nearest_distance(job.pairs, rotated(&rotation, voter, 0) + shift[0],
                                          rotated(&rotation, voter, 1) + shift[1],
                                          rotated(&rotation, voter, 2) + shift[2]);
        sum += block_sum(i < job.voter_count ? loss_term(&job.pairs.loss, distance) : 0);
    }
    if (threadIdx.x == 0)
        scored->loss = sum <= bound ? static_cast<float>(sum) : INFINITY;
}

void rescore_shortlist(Gpu &gpu, uint32_t first, uint32_t count, float bound) {
    launch(rescore_kernel, {"the rescoring kernel", count, 0, gpu.stream}, gpu.ballot,
           gpu.shortlist.get() + first, bound * (1 + 2 * LOSS_TOLERANCE));
}

} // namespace dses_cuda
