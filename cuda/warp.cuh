// What the lanes of a warp do together. All 32 must take part.
#ifndef DSES_CUDA_WARP_CUH
#define DSES_CUDA_WARP_CUH

#include "queue.h"

namespace dses_cuda {

constexpr uint32_t ALL_LANES = 0xffffffff;

static __device__ inline uint32_t this_lane() {
    return threadIdx.x % WARP;
}

static __device__ inline uint32_t global_thread() {
    return blockIdx.x * blockDim.x + threadIdx.x;
}

// The shuffle shows the compiler that all lanes agree, which spares checks of their convergence in
// whatever loop this decides.
static __device__ inline uint32_t warp_in_block() {
    return __shfl_sync(ALL_LANES, threadIdx.x / WARP, 0);
}

static __device__ inline uint32_t global_warp() {
    return blockIdx.x * (blockDim.x / WARP) + warp_in_block();
}

static __device__ inline uint32_t lanes_where(bool condition) {
    return __ballot_sync(ALL_LANES, condition);
}

// Removes a lane from a set that is not empty. The highest takes one instruction to find.
static __device__ inline uint32_t take_lane(uint32_t &lanes) {
    uint32_t lane = WARP - 1 - static_cast<uint32_t>(__clz(static_cast<int>(lanes)));
    lanes ^= 1u << lane;
    return lane;
}

// Gives each run of `width` lanes its combined value, in a fixed order.
template <class Value, class Combine>
static __device__ Value combine_lanes(Value value, unsigned width, Combine combine) {
#pragma unroll
    for (unsigned step = width / 2; step > 0; step /= 2)
        value = combine(value, __shfl_xor_sync(ALL_LANES, value, static_cast<int>(step)));
    return value;
}

template <class Value> static __device__ Value warp_max(Value value, unsigned width = WARP) {
    return combine_lanes(value, width, [](Value a, Value b) { return max(a, b); });
}

template <class Value> static __device__ Value warp_min(Value value) {
    return combine_lanes(value, WARP, [](Value a, Value b) { return min(a, b); });
}

template <class Value> static __device__ Value warp_sum(Value value) {
    return combine_lanes(value, WARP, [](Value a, Value b) { return a + b; });
}

} // namespace dses_cuda

#endif
