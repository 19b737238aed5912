// The two-call convention that CUB's device-wide algorithms share.
#ifndef DSES_EMULATOR_CUB_WORKSPACE_CUH
#define DSES_EMULATOR_CUB_WORKSPACE_CUH

#include <cstring>

#include <cuda_runtime.h>

namespace cub {

template <class Work>
cudaError_t sized_then_run(void *workspace, size_t &bytes, int count, Work work) {
    size_t needed = 64 + 4 * static_cast<size_t>(count);
    cudaError_t error = emulator::next_call();
    if (!workspace) {
        bytes = needed;
    } else if (bytes < needed) {
        emulator::misuse("too small a workspace for CUB");
    } else if (error == cudaSuccess) {
        emulator::expect_device_memory(workspace, bytes);
        memset(workspace, 0xcd, bytes);
        work(static_cast<size_t>(count));
    }
    return error;
}

template <class Item> void expect_in_and_out(const Item *in, const Item *out, size_t count) {
    emulator::expect_device_memory(in, count * sizeof(Item));
    emulator::expect_device_memory(out, count * sizeof(Item));
    if (in == out)
        emulator::misuse("CUB's input and output overlap");
}

} // namespace cub

#endif
