// Streams, memory and copies. No stream ever waits for another, and freeing waits for none.
#include <algorithm>
#include <cstring>
#include <list>
#include <utility>

#include "machine.h"
#include "memory.h"

struct CUstream_st {
    int device;
    std::vector<std::function<void()>> work;
};

namespace runner {

constexpr int DESTROYED = -1;
static std::list<CUstream_st> streams;

static CUstream_st &stream_of(cudaStream_t stream) {
    static CUstream_st default_stream;
    int device = need_context();
    if (stream && stream->device != device)
        throw Fault("the stream is destroyed, or another device's");
    return stream ? *stream : default_stream;
}

static void drain(CUstream_st &stream) {
    for (const auto &work : std::exchange(stream.work, {}))
        work();
}

void enqueue(cudaStream_t stream, std::function<void()> work) {
    stream_of(stream).work.push_back(std::move(work));
    if (random_bits() % 8 == 0)
        drain(stream_of(stream));
}

static cudaError_t allocating(const char *name, Space space, void **memory, size_t bytes) {
    return runtime_call(name, [&] {
        need_context();
        *memory = allocate(space, bytes);
        ptx.allocations++;
        ptx.live_objects++;
    });
}

static cudaError_t freeing(const char *name, Space space, void *memory) {
    return runtime_call(name, [&] {
        need_context();
        if (memory)
            release(space, memory);
        ptx.live_objects -= memory != nullptr;
    });
}

static void copy(void *to, const void *from, size_t bytes, cudaMemcpyKind kind) {
    region_of(kind == cudaMemcpyDeviceToHost ? Space::PINNED : Space::DEVICE, to, bytes);
    region_of(kind == cudaMemcpyHostToDevice ? Space::PINNED : Space::DEVICE, from, bytes);
    memcpy(to, from, bytes);
    if (ptx.corrupt_downloads && kind == cudaMemcpyDeviceToHost)
        *static_cast<char *>(to) ^= 1;
}

} // namespace runner

using namespace runner;

extern "C" {

cudaError_t cudaStreamCreateWithFlags(cudaStream_t *pStream, unsigned) {
    return runtime_call(__func__, [&] {
        *pStream = &streams.emplace_back(CUstream_st{need_context(), {}});
        ptx.live_objects++;
    });
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
    return runtime_call(__func__, [&] {
        drain(stream_of(stream));
        stream->device = DESTROYED;
        ptx.live_objects--;
    });
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
    ptx.synchronisations++;
    return runtime_call(__func__, [&] {
        drain(stream_of(stream));
        ptx.longest_wait = std::max(ptx.longest_wait, std::exchange(ptx.unawaited, 0));
    });
}

cudaError_t cudaMalloc(void **devPtr, size_t size) {
    return allocating(__func__, Space::DEVICE, devPtr, size);
}

cudaError_t cudaMallocHost(void **ptr, size_t size) {
    return allocating(__func__, Space::PINNED, ptr, size);
}

cudaError_t cudaFree(void *devPtr) {
    return freeing(__func__, Space::DEVICE, devPtr);
}

cudaError_t cudaFreeHost(void *ptr) {
    return freeing(__func__, Space::PINNED, ptr);
}

cudaError_t cudaMemcpyAsync(void *dst, const void *src, size_t count, cudaMemcpyKind kind,
                            cudaStream_t stream) {
    return runtime_call(__func__, [=] { enqueue(stream, [=] { copy(dst, src, count, kind); }); });
}

cudaError_t cudaMemsetAsync(void *devPtr, int value, size_t count, cudaStream_t stream) {
    return runtime_call(__func__, [=] {
        enqueue(stream, [=] {
            region_of(Space::DEVICE, devPtr, count);
            memset(devPtr, value, count);
        });
    });
}
}
