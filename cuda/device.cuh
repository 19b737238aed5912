// Launching kernels and holding device memory. The tests' emulator replaces <cuda_runtime.h>.
#ifndef DSES_CUDA_DEVICE_CUH
#define DSES_CUDA_DEVICE_CUH

#include <cuda_runtime.h>

#include "engine/gpu.h"

// Thrown inside the engine, and turned into a status at its C entry points.
struct CudaFailure {
    cudaError_t error;
    const char *what;
};

static inline void check(cudaError_t error, const char *what) {
    if (error != cudaSuccess)
        throw CudaFailure{error, what};
}

// Threads per block in every kernel: four warps, far below any device's limit.
constexpr unsigned THREADS = 128;

struct Launch {
    const char *name;
    uint64_t blocks;
    size_t shared_bytes;
    cudaStream_t stream;
};

#ifdef __CUDACC__
template <class... Parameters, class... Arguments>
static void start_kernel(void (*kernel)(Parameters...), unsigned blocks, unsigned threads,
                         size_t shared_bytes, cudaStream_t stream, Arguments... arguments) {
    kernel<<<blocks, threads, shared_bytes, stream>>>(arguments...);
}

static __device__ inline uint32_t *dynamic_shared_words() {
    extern __shared__ uint32_t words[];
    return words;
}
#endif

// No launch may have more blocks than this. Opening a device checks that it allows as many.
constexpr uint64_t MAX_BLOCKS = 1u << 24;

template <class... Parameters, class... Arguments>
static void launch(void (*kernel)(Parameters...), Launch how, Arguments... arguments) {
    check(how.blocks > MAX_BLOCKS ? cudaErrorInvalidConfiguration : cudaSuccess, how.name);
    start_kernel(kernel, static_cast<unsigned>(how.blocks), THREADS, how.shared_bytes, how.stream,
                 arguments...);
    check(cudaGetLastError(), how.name);
}

static __device__ inline uint32_t global_thread() {
    return blockIdx.x * THREADS + threadIdx.x;
}

// Device memory that only grows, so that a warm engine allocates nothing.
template <class Item> class Buffer {
  public:
    Buffer() = default;
    Buffer(const Buffer &) = delete;
    Buffer &operator=(const Buffer &) = delete;
    ~Buffer() {
        if (items_)
            cudaFree(items_); // nothing can be done about a failure here
    }

    Item *get() const {
        return items_;
    }

    // Loses the contents if it has to grow.
    Item *reserve(size_t count) {
        if (count > capacity_) {
            Item *old = items_;
            items_ = nullptr;
            capacity_ = 0;
            check(old ? cudaFree(old) : cudaSuccess, "cudaFree");
            void *memory = nullptr;
            check(cudaMalloc(&memory, count * sizeof(Item)), "cudaMalloc");
            items_ = static_cast<Item *>(memory);
            capacity_ = count;
        }
        return items_;
    }

    // A copy from pageable memory has read its source by the time it returns.
    Item *upload(const Item *from, size_t count, cudaStream_t stream) {
        if (count)
            check(cudaMemcpyAsync(reserve(count), from, count * sizeof(Item),
                                  cudaMemcpyHostToDevice, stream),
                  "copying to the device");
        return count ? items_ : nullptr;
    }

  private:
    Item *items_ = nullptr;
    size_t capacity_ = 0;
};

template <class Item>
static void download(Item *to, const Item *from, size_t count, cudaStream_t stream) {
    if (count)
        check(cudaMemcpyAsync(to, from, count * sizeof(Item), cudaMemcpyDeviceToHost, stream),
              "copying from the device");
    check(cudaStreamSynchronize(stream), "cudaStreamSynchronize");
}

#endif
