// One GPU: its context and its limits.
#ifndef DSES_CUDA_DEVICE_H
#define DSES_CUDA_DEVICE_H

#include <cuda.h>
#include <cuda_runtime.h>

#include "engine/gpu.h"

namespace dses_cuda {

// These throw a `failure`, which the engine's C entry points turn into a status.
[[noreturn]] __attribute__((format(printf, 1, 2))) void refuse(const char *format, ...);
void check(cudaError_t error, const char *what);

// Holds the primary context, which the application's own CUDA code shares. It is pushed and popped
// through the driver: going back by cudaSetDevice() would create a context on the caller's device.
class Device {
  public:
    explicit Device(int ordinal);
    Device(const Device &) = delete;
    Device &operator=(const Device &) = delete;
    ~Device();

    // Calls to the runtime belong between the two. Elsewhere they would start device 0.
    void enter() const;
    void leave() const;

    // Refuses a GPU for which the build has no code, such as that of `kernel`.
    void expect_code(const void *kernel) const;

    unsigned multiprocessors = 0;
    size_t shared_bytes = 0; // the most that a block can opt in to

  private:
    CUdevice handle_ = 0;
    CUcontext context_ = nullptr;
    int major_ = 0, minor_ = 0; // its compute capability
};

} // namespace dses_cuda

#endif
