// What the stand-ins for CUDA's runtime and driver share.
#ifndef DSES_TESTS_PTX_MACHINE_H
#define DSES_TESTS_PTX_MACHINE_H

#include <cuda_runtime_api.h>

#include "controls.h"
#include "kernel.h"

namespace runner {

// Counts a call, and returns whether it is to fail.
bool call_fails(const char *name);

// Runs `work` as the runtime's function `name`. It may throw a cudaError_t or a Fault.
cudaError_t runtime_call(const char *name, const std::function<void()> &work);

// As the runtime does, starts device 0 if no context is current. Returns the device.
int need_context();

// Work waits on its stream until the host does, or now and then runs at once: both are allowed.
void enqueue(cudaStream_t stream, std::function<void()> work);

// The most shared memory that a block can opt in to.
int shared_limit();

} // namespace runner

#endif
