// The CUDA engine behind engine.h: the border between C and C++.
#include <new>

#include "stages.h"

namespace dses_cuda {

constexpr uint32_t BATCH_CANDIDATES = 1 << 20; // 56 MiB of shortlist and sort buffers
constexpr uint32_t MAX_BATCH = 1 << 13; // fills any GPU, and is a quarter of a pair shortlist

// No exception leaves it.
template <class Work> static bool attempt(failure *report, Work work) {
    try {
        work();
        return true;
    } catch (const failure &cause) {
        *report = cause;
        return false;
    } catch (const std::bad_alloc &) {
        return fail(report, DSES_ERROR_MEMORY, "engine cuda: out of memory on the host");
    } catch (...) {
        return fail(report, DSES_ERROR_ENGINE, "engine cuda: CUB threw an exception");
    }
}

// Runs `work` with the device current. The first failure is the one that is reported.
template <class Work> static bool on_device(Gpu &gpu, failure *report, Work work) {
    if (!attempt(report, [&] { gpu.device.enter(); }))
        return false;
    failure later;
    bool worked = attempt(report, [&] { work(gpu); });
    return attempt(worked ? report : &later, [&] { gpu.device.leave(); }) && worked;
}

template <class Work> static bool operate(engine *self, Work work) {
    return on_device(*static_cast<Gpu *>(self), self->runtime->failure, work);
}

static void upload_rotations(Gpu &gpu, const rotation_set &set) {
    gpu.input.rotations.list = gpu.queue.upload(gpu.list, set.list, set.list ? set.count : 0);
    gpu.input.rotations.sines =
        gpu.queue.upload(gpu.sines, set.sines, set.sines ? lattice_sine_count(&set) : 0);
}

static bool begin(engine *self, const struct vote_input *host) {
    return operate(self, [&](Gpu &gpu) {
        gpu.input = *host;
        gpu.size = 0;
        upload_rotations(gpu, host->rotations);
        double batch = host->kind == BY_PAIRS       ? begin_pairs(gpu, *host)
                       : host->kind == BY_TEMPLATES ? begin_templates(gpu, *host)
                                                    : begin_occupancy(gpu, *host);
        uint32_t per_rotation = candidates_per_rotation(host);
        double pairs = MAX(double{1} * host->voter_count * host->pairs.target_count, 1);
        gpu.rescore_limit =
            static_cast<uint32_t>(clamp(BATCH_LAUNCHES * gpu.launch_work() / pairs, 1, MAX_BATCH));
        gpu.rotation_limit = static_cast<uint32_t>(
            clamp(MIN(batch, double{BATCH_CANDIDATES} / per_rotation), 1, MAX_BATCH));
        uint64_t rotations = MIN(gpu.rotation_limit, host->rotations.count);
        gpu.queue.reserve(gpu.batch, rotations);
        gpu.queue.reserve(gpu.shortlist, host->shortlist_limit + rotations * per_rotation);
    });
}

static bool rotations(engine *self, uint64_t first, uint32_t count) {
    return operate(self, [&](Gpu &gpu) {
        gpu.batch_first = first;
        gpu.batch_size = count;
        if (gpu.input.kind != BY_TEMPLATES)
            make_rotations(gpu);
    });
}

static bool vote(engine *self, uint32_t min_count) {
    return operate(self, [&](Gpu &gpu) {
        (gpu.input.kind == BY_PAIRS       ? vote_pairs
         : gpu.input.kind == BY_TEMPLATES ? vote_templates
                                          : vote_occupancy)(gpu, min_count);
        gpu.size += gpu.batch_size * candidates_per_rotation(&gpu.input);
    });
}

static bool sort(engine *self, double keep, top_k *out) {
    return operate(self, [&](Gpu &gpu) { *out = sort_shortlist(gpu, keep); });
}

static bool rescore(engine *self, uint32_t first, uint32_t count, float bound) {
    return operate(self, [&](Gpu &gpu) { rescore_shortlist(gpu, first, count, bound); });
}

static bool load(engine *self, const peak *candidates, uint32_t count) {
    return operate(self, [&](Gpu &gpu) {
        gpu.queue.upload(gpu.shortlist, candidates, count);
        gpu.size = count;
    });
}

static bool fetch(engine *self, uint32_t first, uint32_t count, peak *out) {
    return operate(self,
                   [&](Gpu &gpu) { gpu.queue.download(out, gpu.shortlist.items + first, count); });
}

static void start(Gpu &gpu) {
    static const engine_ops ops = {DSES_ENGINE_CUDA, begin, rotations, vote, sort,
                                   rescore,          load,  fetch};
    gpu.ops = &ops;
    open_pairs(gpu);
    gpu.queue.open();
}

} // namespace dses_cuda

engine *ds_gpu_open(int32_t device, struct failure *failure) {
    using namespace dses_cuda;
    Gpu *gpu = nullptr;
    if (!attempt(failure, [&] { gpu = new Gpu(device); }) || on_device(*gpu, failure, start))
        return gpu;
    ds_gpu_close(gpu, false);
    return nullptr;
}

void ds_gpu_close(struct engine *engine, bool inherited) {
    using namespace dses_cuda;
    if (inherited) // any CUDA call is an error after a fork, so the child leaves it all alone
        return;
    Gpu *gpu = static_cast<Gpu *>(engine);
    failure unheard;
    on_device(*gpu, &unheard, [](Gpu &closing) { closing.queue.close(); });
    delete gpu;
}
