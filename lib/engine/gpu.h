// The entry points of the CUDA engine (cuda/), or of no_gpu.c in a build without it.
#ifndef DSES_ENGINE_GPU_H
#define DSES_ENGINE_GPU_H

#ifdef __cplusplus
extern "C" {
#endif

#include "engine/engine.h"

// Returns NULL after recording why. The caller sets the engine's runtime before each use.
struct engine *ds_gpu_open(int32_t device, struct failure *failure);

// With `inherited`, the engine came through a fork: its device memory is not ours to free.
void ds_gpu_close(struct engine *engine, bool inherited);

#ifdef __cplusplus
}
#endif

#endif
