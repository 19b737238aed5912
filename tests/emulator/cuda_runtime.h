// Stands in for the CUDA runtime, so that the engine's own .cu files run on a CPU in the tests.
//
// Each CUDA thread is a fibre that runs to its next barrier, in a shuffled order, one block at a
// time. It cannot show real CUB, races between blocks, or speed.
#ifndef DSES_EMULATOR_CUDA_RUNTIME_H
#define DSES_EMULATOR_CUDA_RUNTIME_H

#include <cstddef>
#include <cstdint>
#include <functional>

// NOLINTBEGIN(bugprone-reserved-identifier): these are CUDA's names
#define __global__
#define __device__
#define __shared__ static
#define __syncthreads() emulator::barrier(__FILE__, __LINE__)
#define __ffsll __builtin_ffsll
// NOLINTEND(bugprone-reserved-identifier)
#define threadIdx (emulator::thread_index())
#define blockIdx (emulator::block_index())

enum cudaError_t { cudaSuccess = 0, cudaErrorInvalidConfiguration = 9, cudaErrorUnknown = 999 };
enum cudaMemcpyKind { cudaMemcpyHostToDevice, cudaMemcpyDeviceToHost };
constexpr unsigned cudaStreamNonBlocking = 1;
using cudaStream_t = struct EmulatedStream *;

struct cudaDeviceProp {
    size_t sharedMemPerBlock;
    int maxThreadsPerBlock, maxGridSize[3];
};

cudaError_t cudaGetDeviceCount(int *count);
cudaError_t cudaGetDevice(int *device);
cudaError_t cudaSetDevice(int device);
cudaError_t cudaGetDeviceProperties(cudaDeviceProp *properties, int device);
cudaError_t cudaStreamCreateWithFlags(cudaStream_t *stream, unsigned flags);
cudaError_t cudaStreamDestroy(cudaStream_t stream);
cudaError_t cudaStreamSynchronize(cudaStream_t stream);
cudaError_t cudaMalloc(void **memory, size_t bytes);
cudaError_t cudaFree(void *memory);
cudaError_t cudaMemcpyAsync(void *to, const void *from, size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream);
cudaError_t cudaGetLastError();
const char *cudaGetErrorString(cudaError_t error);

uint32_t atomicAdd(uint32_t *address, uint32_t value);
uint32_t atomicMax(uint32_t *address, uint32_t value);
uint32_t *dynamic_shared_words();

namespace emulator {

struct Index {
    unsigned x;
};

Index thread_index();
Index block_index();
void barrier(const char *file, int line);
void run_grid(unsigned blocks, unsigned threads, size_t shared_bytes,
              const std::function<void()> &kernel);

[[noreturn]] void misuse(const char *what);
cudaError_t next_call(); // counts a call, and fails it if a test asked for that
void expect_device_memory(const void *memory, size_t bytes);
bool accept_launch(unsigned blocks, unsigned threads, size_t shared_bytes, cudaStream_t stream);

template <class Item> void expect_device_argument(Item *pointer) {
    expect_device_memory(pointer, sizeof(Item));
}
template <class Value> void expect_device_argument(const Value &) {}

} // namespace emulator

template <class... Parameters, class... Arguments>
void start_kernel(void (*kernel)(Parameters...), unsigned blocks, unsigned threads,
                  size_t shared_bytes, cudaStream_t stream, Arguments... arguments) {
    (emulator::expect_device_argument(arguments), ...);
    if (emulator::accept_launch(blocks, threads, shared_bytes, stream))
        emulator::run_grid(blocks, threads, shared_bytes, [&] { kernel(arguments...); });
}

#endif
