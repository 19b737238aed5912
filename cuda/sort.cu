// Sorting and selection with CUB. Candidates lie in the order of rotation and cell, and the radix
// sort is stable, so sorting by count alone gives the total order. This is the only file that
// includes CUB, which is slow to compile.
#include <cub/device/device_radix_sort.cuh>
#include <cub/device/device_select.cuh>

#include "stages.h"
#include "warp.cuh"

namespace dses_cuda {

struct HasEnoughVotes {
    const uint32_t *best_count;
    double keep;

    __device__ bool operator()(const peak &c) const {
        return c.count >= least_kept_count(keep, *best_count);
    }
};

static __global__ void keys_kernel(const peak *candidates, uint32_t count, uint32_t *keys) {
    uint32_t i = global_thread();
    if (i < count)
        keys[i] = candidates[i].count;
}

static __global__ void top_k_kernel(const uint32_t *sorted_keys, top_k *outcome) {
    outcome->best_count = sorted_keys[0];
    outcome->last_count = outcome->size ? sorted_keys[outcome->size - 1] : 0;
}

// CUB is called once to learn how much workspace it needs, and again to do the work.
template <class Call> static void with_workspace(Gpu &gpu, const char *what, Call call) {
    size_t bytes = 0;
    check(call(nullptr, bytes), what);
    check(call(gpu.queue.reserve(gpu.sorting.workspace, MAX(bytes, 1)), bytes), what);
}

// The radix sort takes a pass for every few bits.
static int count_bits(const struct vote_input &input) {
    static_assert(MAX_VOTERS < 1 << 9 && TEMPLATE_VOTERS < 1 << 6, "the counts must fit");
    return input.kind == BY_PAIRS ? 32 : input.kind == BY_OCCUPANCY ? 9 : 6;
}

top_k sort_shortlist(Gpu &gpu, double keep) {
    top_k result = {};
    if (gpu.size == 0)
        return result;
    Queue &queue = gpu.queue;
    size_t capacity = gpu.shortlist.capacity;
    uint32_t *keys = queue.reserve(gpu.sorting.keys, capacity),
             *sorted_keys = queue.reserve(gpu.sorting.sorted_keys, capacity);
    peak *shortlist = gpu.shortlist.items,
         *sorted = queue.reserve(gpu.sorting.candidates, capacity);
    top_k *outcome = queue.reserve(gpu.sorting.outcome, 1);
    int count = static_cast<int>(gpu.size),
        most = static_cast<int>(MIN(gpu.size, gpu.input.shortlist_limit));
    queue.launch(keys_kernel, {"the key kernel", divide_up(gpu.size, THREADS)}, shortlist, gpu.size,
                 keys);
    with_workspace(gpu, "cub::DeviceRadixSort", [&](void *workspace, size_t &bytes) {
        return cub::DeviceRadixSort::SortPairsDescending(workspace, bytes, keys, sorted_keys,
                                                         shortlist, sorted, count, 0,
                                                         count_bits(gpu.input), queue.stream());
    });
    with_workspace(gpu, "cub::DeviceSelect", [&](void *workspace, size_t &bytes) {
        return cub::DeviceSelect::If(workspace, bytes, sorted, shortlist, &outcome->size, most,
                                     HasEnoughVotes{sorted_keys, keep}, queue.stream());
    });
    queue.launch(top_k_kernel, {"the top-k kernel", 1, 1}, sorted_keys, outcome);
    queue.download(&result, outcome, 1);
    gpu.size = result.size;
    return result;
}

} // namespace dses_cuda
