// The rotation grid: one thread per rotation, from sine tables made on the host, since a GPU's own
// sines differ in their last bits.
#include "stages.h"
#include "warp.cuh"

namespace dses_cuda {

static __global__ void rotations_kernel(rotation_set set, uint64_t first, uint32_t count,
                                        matrix3 *batch) {
    uint32_t i = global_thread();
    if (i < count)
        batch[i] = rotation_at(&set, first + i);
}

void make_rotations(Gpu &gpu) {
    gpu.queue.launch(rotations_kernel, {"the rotation kernel", divide_up(gpu.batch_size, THREADS)},
                     gpu.input.rotations, gpu.batch_first, gpu.batch_size, gpu.batch.items);
}

} // namespace dses_cuda
