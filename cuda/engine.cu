// The CUDA engine behind engine.h: the device, the buffers, and the border between C and C++.
#include <new>

#include "stages.cuh"

namespace dses_cuda {

constexpr uint32_t BATCH_CANDIDATES = 1 << 20; // 56 MiB of shortlist and sort buffers
constexpr uint32_t MAX_BATCH = 1 << 13;      // fills any GPU, and is a quarter of a pair shortlist
constexpr size_t MIN_SHARED_BYTES = 8 << 10; // the rescoring kernel's tile and sums

// Runs `work` with `device` current, and puts the caller's device back. No exception leaves it.
template <class Work> static bool on_device(int device, failure *report, Work work) {
    int previous = device;
    bool succeeded = false;
    try {
        check(cudaGetDevice(&previous), "cudaGetDevice");
        check(cudaSetDevice(device), "cudaSetDevice");
        work();
        succeeded = true;
    } catch (const CudaFailure &cause) {
        cudaGetLastError(); // clears it, unless it is the kind that stays
        fail(report, DSES_ERROR_ENGINE, "engine cuda: %s failed: %s", cause.what,
             cudaGetErrorString(cause.error));
    } catch (const std::bad_alloc &) {
        fail(report, DSES_ERROR_MEMORY, "engine cuda: out of memory on the host");
    } catch (...) {
        fail(report, DSES_ERROR_ENGINE, "engine cuda: CUB threw an exception");
    }
    cudaError_t restored = previous == device ? cudaSuccess : cudaSetDevice(previous);
    if (succeeded && restored != cudaSuccess)
        return fail(report, DSES_ERROR_ENGINE, "engine cuda: cudaSetDevice failed: %s",
                    cudaGetErrorString(restored));
    return succeeded;
}

template <class Work> static bool operate(engine *self, Work work) {
    Gpu &gpu = *static_cast<Gpu *>(self);
    return on_device(gpu.device, gpu.runtime->failure, [&] { work(gpu); });
}

static void upload_ballot(Gpu &gpu, const struct ballot &host) {
    const rotation_set &set = host.rotations;
    gpu.ballot = host;
    gpu.ballot.voters = gpu.voters.upload(host.voters, 3 * size_t{host.voter_count}, gpu.stream);
    gpu.ballot.rotations.list = gpu.list.upload(set.list, set.list ? set.count : 0, gpu.stream);
    gpu.ballot.rotations.sines =
        gpu.sines.upload(set.sines, set.list ? 0 : lattice_sine_count(&set), gpu.stream);
    if (host.kind == BY_PAIRS) {
        prepare_pairs(gpu, host.pairs);
        return;
    }
    const occupancy_ballot &volume = host.occupancy;
    gpu.ballot.occupancy.words =
        gpu.words.upload(volume.words, bin_cell(volume.size, volume.size[0], 0, 0), gpu.stream);
    gpu.ballot.occupancy.blocks = gpu.blocks.upload(volume.blocks, volume.block_count, gpu.stream);
}

static bool begin(engine *self, const struct ballot *host) {
    return operate(self, [&](Gpu &gpu) {
        upload_ballot(gpu, *host);
        uint32_t per_rotation = candidates_per_rotation(host);
        double pairs =
            host->kind == BY_PAIRS ? double{1} * host->voter_count * host->pairs.target_count : 1;
        gpu.rescore_limit = static_cast<uint32_t>(clamp(PAIRS_PER_LAUNCH / pairs, 1, MAX_BATCH));
        gpu.rotation_limit = MIN(MAX(BATCH_CANDIDATES / per_rotation, 1), gpu.rescore_limit);
        uint64_t rotations = MIN(gpu.rotation_limit, host->rotations.count);
        size_t capacity = host->shortlist_limit + rotations * per_rotation;
        gpu.batch.reserve(rotations);
        gpu.shortlist.reserve(capacity);
        gpu.sorted.reserve(capacity);
        gpu.keys.reserve(capacity);
        gpu.sorted_keys.reserve(capacity);
        gpu.size = 0;
    });
}

static bool rotations(engine *self, uint64_t first, uint32_t count) {
    return operate(self, [&](Gpu &gpu) {
        gpu.batch_first = first;
        gpu.batch_size = count;
        make_rotations(gpu);
    });
}

static bool vote(engine *self, uint32_t min_count) {
    return operate(self, [&](Gpu &gpu) {
        (gpu.ballot.kind == BY_PAIRS ? vote_pairs : vote_occupancy)(gpu, min_count);
        gpu.size += gpu.batch_size * candidates_per_rotation(&gpu.ballot);
    });
}

static bool sort(engine *self, double keep, standings *out) {
    return operate(self, [&](Gpu &gpu) { *out = sort_shortlist(gpu, keep); });
}

static bool rescore(engine *self, uint32_t first, uint32_t count, float bound) {
    return operate(self, [&](Gpu &gpu) { rescore_shortlist(gpu, first, count, bound); });
}

static bool load(engine *self, const candidate *candidates, uint32_t count) {
    return operate(self, [&](Gpu &gpu) {
        gpu.shortlist.upload(candidates, count, gpu.stream);
        gpu.size = count;
    });
}

static bool fetch(engine *self, uint32_t first, uint32_t count, candidate *out) {
    return operate(
        self, [&](Gpu &gpu) { download(out, gpu.shortlist.get() + first, count, gpu.stream); });
}

static bool device_exists(int device, failure *report) {
    int count = 0; // stays unwritten when there is no driver
    cudaError_t error = cudaGetDeviceCount(&count);
    if (error != cudaSuccess)
        return fail(report, DSES_ERROR_ENGINE, "engine cuda: no usable GPU: %s",
                    cudaGetErrorString(error));
    return device < count ||
           fail(report, DSES_ERROR_ENGINE,
                "engine cuda: there is no device %d; this machine has %d", device, count);
}

static void start(Gpu &gpu) {
    static const engine_ops ops = {DSES_ENGINE_CUDA, begin, rotations, vote, sort,
                                   rescore,          load,  fetch};
    gpu.ops = &ops;
    cudaDeviceProp properties;
    check(cudaGetDeviceProperties(&properties, gpu.device), "cudaGetDeviceProperties");
    bool large_enough = properties.maxThreadsPerBlock >= static_cast<int>(THREADS) &&
                        properties.maxGridSize[0] >= static_cast<int>(MAX_BLOCKS) &&
                        properties.sharedMemPerBlock >= MIN_SHARED_BYTES;
    check(large_enough ? cudaSuccess : cudaErrorInvalidConfiguration,
          "checking the device's limits");
    gpu.shared_bytes = properties.sharedMemPerBlock; // what a kernel gets without opting in to more
    check(cudaStreamCreateWithFlags(&gpu.stream, cudaStreamNonBlocking),
          "cudaStreamCreateWithFlags");
}

} // namespace dses_cuda

engine *ds_gpu_open(int32_t device, struct failure *failure) {
    dses_cuda::Gpu *gpu = nullptr;
    bool started =
        dses_cuda::device_exists(device, failure) && dses_cuda::on_device(device, failure, [&] {
            gpu = new dses_cuda::Gpu();
            gpu->device = device;
            dses_cuda::start(*gpu);
        });
    if (!started && gpu)
        ds_gpu_close(gpu, false);
    return started ? gpu : nullptr;
}

void ds_gpu_close(struct engine *engine, bool inherited) {
    if (inherited) // any CUDA call is an error after a fork, so the child leaves it all alone
        return;
    dses_cuda::Gpu *gpu = static_cast<dses_cuda::Gpu *>(engine);
    // Streams and memory know their device, so the current one does not matter.
    if (gpu->stream)
        cudaStreamDestroy(gpu->stream);
    delete gpu;
}
