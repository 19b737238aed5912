// The runtime calls. Device memory is host memory, filled with garbage and tracked, so that a host
// pointer or another device's memory is caught.
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <map>

#include "controls.h"
#include "cuda_runtime.h"

struct emulator_controls emulator_controls = {0, 0, 0, 0, 0, 2, 0, 48 << 10};

struct EmulatedStream {
    int device;
};

namespace {

struct Allocation {
    size_t bytes;
    int device;
};

constexpr int MAX_THREADS = 1024;
std::map<const char *, Allocation> allocations;
cudaError_t last_error = cudaSuccess;
struct emulator_controls &state = emulator_controls;

void expect_own_stream(cudaStream_t stream) {
    if (!stream || stream->device != state.current_device)
        emulator::misuse("work on the default stream, or on another device's");
}

// Runs `effect` unless this call is the one to fail.
template <class Effect> cudaError_t call(Effect effect) {
    cudaError_t error = emulator::next_call();
    if (error == cudaSuccess)
        effect();
    return error;
}

} // namespace

void emulator::misuse(const char *what) {
    fprintf(stderr, "CUDA emulator: %s\n", what);
    abort();
}

cudaError_t emulator::next_call() {
    return ++state.calls == state.failing_call ? last_error = cudaErrorUnknown : cudaSuccess;
}

void emulator::expect_device_memory(const void *memory, size_t bytes) {
    const char *start = static_cast<const char *>(memory);
    auto after = allocations.upper_bound(start);
    if (after == allocations.begin())
        misuse("not device memory");
    const auto &[base, allocation] = *--after;
    if (start + bytes > base + allocation.bytes || allocation.device != state.current_device)
        misuse("not memory of the current device");
}

bool emulator::accept_launch(unsigned blocks, unsigned threads, size_t shared_bytes,
                             cudaStream_t stream) {
    expect_own_stream(stream);
    if (blocks == 0 || threads == 0 || threads > MAX_THREADS || shared_bytes > state.shared_bytes)
        misuse("an invalid launch configuration");
    return next_call() == cudaSuccess;
}

cudaError_t cudaGetDeviceCount(int *count) {
    cudaError_t error = call([&] { *count = state.device_count; });
    last_error = cudaSuccess;
    return error;
}

cudaError_t cudaGetDevice(int *device) {
    return call([&] { *device = state.current_device; });
}

cudaError_t cudaSetDevice(int device) {
    return call([&] { state.current_device = device; });
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp *properties, int) {
    return call([&] {
        *properties = {state.shared_bytes, MAX_THREADS, {INT32_MAX, 65535, 65535}};
    });
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t *stream, unsigned) {
    return call([&] {
        *stream = new EmulatedStream{state.current_device};
        state.live_objects++;
    });
}

// The two calls that release do so even when they report a failure, as CUDA's do.
cudaError_t cudaStreamDestroy(cudaStream_t stream) {
    delete stream;
    state.live_objects--;
    return emulator::next_call();
}

cudaError_t cudaFree(void *memory) {
    if (!allocations.erase(static_cast<const char *>(memory)))
        emulator::misuse("freeing what cudaMalloc did not give");
    free(memory);
    state.live_objects--;
    return emulator::next_call();
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
    expect_own_stream(stream);
    return emulator::next_call();
}

cudaError_t cudaMalloc(void **memory, size_t bytes) {
    return call([&] {
        *memory = memset(malloc(bytes), 0xcd, bytes);
        allocations[static_cast<const char *>(*memory)] = {bytes, state.current_device};
        state.live_objects++;
        state.allocations++;
    });
}

cudaError_t cudaMemcpyAsync(void *to, const void *from, size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream) {
    expect_own_stream(stream);
    emulator::expect_device_memory(kind == cudaMemcpyHostToDevice ? to : from, bytes);
    return call([&] {
        memcpy(to, from, bytes);
        if (state.corrupt_downloads && kind == cudaMemcpyDeviceToHost && bytes > 16)
            static_cast<unsigned char *>(to)[8] ^= 1; // the first candidate's cell
    });
}

cudaError_t cudaGetLastError() {
    cudaError_t error = last_error;
    last_error = cudaSuccess;
    return error;
}

const char *cudaGetErrorString(cudaError_t error) {
    return error == cudaErrorUnknown ? "injected failure" : "invalid configuration argument";
}
