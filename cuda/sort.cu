// Sorting and selection with CUB. Candidates lie in the order of rotation and cell, and the radix
// sort is stable, so sorting by count alone gives the total order. This is the only file that
// includes CUB, which is slow to compile.
#include <cub/device/device_radix_sort.cuh>
#include <cub/device/device_select.cuh>

#include "stages.cuh"

namespace dses_cuda {

struct HasEnoughVotes {
    const uint32_t *best_count;
    double keep;

    __device__ bool operator()(const candidate &c) const {
        return c.count >= least_kept_count(keep, *best_count);
    }
};

static __global__ void keys_kernel(const candidate *candidates, uint32_t count, uint32_t *keys) {
    uint32_t i = global_thread();
    if (i < count)
        keys[i] = candidates[i].count;
}

static __global__ void standings_kernel(const uint32_t *sorted_keys, standings *outcome) {
    if (threadIdx.x == 0) {
        outcome->best_count = sorted_keys[0];
        outcome->last_count = outcome->size ? sorted_keys[outcome->size - 1] : 0;
    }
}

// CUB is called once to learn how much workspace it needs, and again to do the work.
template <class Call> static void with_workspace(Gpu &gpu, const char *what, Call call) {
    size_t bytes = 0;
    check(call(nullptr, bytes), what);
    check(call(gpu.workspace.reserve(MAX(bytes, 1)), bytes), what);
}

standings sort_shortlist(Gpu &gpu, double keep) {
    standings result = {};
    if (gpu.size == 0)
        return result;
    uint32_t *keys = gpu.keys.get(), *sorted_keys = gpu.sorted_keys.get();
    standings *outcome = gpu.outcome.reserve(1);
    int count = static_cast<int>(gpu.size),
        most = static_cast<int>(MIN(gpu.size, gpu.ballot.shortlist_limit));
    int key_bits = gpu.ballot.kind == BY_PAIRS ? 32 : 9; // an occupancy count is at most 256
    launch(keys_kernel, {"the key kernel", divide_up(gpu.size, THREADS), 0, gpu.stream},
           gpu.shortlist.get(), gpu.size, keys);
    with_workspace(gpu, "cub::DeviceRadixSort", [&](void *workspace, size_t &bytes) {
        return cub::DeviceRadixSort::SortPairsDescending(workspace, bytes, keys, sorted_keys,
                                                         gpu.shortlist.get(), gpu.sorted.get(),
                                                         count, 0, key_bits, gpu.stream);
    });
    with_workspace(gpu, "cub::DeviceSelect", [&](void *workspace, size_t &bytes) {
        return cub::DeviceSelect::If(workspace, bytes, gpu.sorted.get(), gpu.shortlist.get(),
                                     &outcome->size, most, HasEnoughVotes{sorted_keys, keep},
                                     gpu.stream);
    });
    launch(standings_kernel, {"the standings kernel", 1, 0, gpu.stream}, sorted_keys, outcome);
    download(&result, outcome, 1, gpu.stream);
    gpu.size = result.size;
    return result;
}

} // namespace dses_cuda
