// Stands in for the CUDA engine in a build without nvcc.
#include "engine/gpu.h"

struct engine *ds_gpu_open(int32_t device, struct failure *failure) {
    (void)device;
    fail(failure, DSES_ERROR_ENGINE, "engine cuda: this build of dses has no CUDA support");
    return NULL;
}

void ds_gpu_close(struct engine *engine, bool inherited) {
    (void)engine;
    (void)inherited;
}
