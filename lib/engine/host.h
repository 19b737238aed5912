// The batch and the shortlist in host memory: what the reference and cpu engines have in common.
#ifndef DSES_ENGINE_HOST_H
#define DSES_ENGINE_HOST_H

#include "engine/engine.h"
#include "support/order.h"

struct host_engine {
    struct engine engine;
    const struct vote_input *input;
    struct matrix3 *batch;
    uint64_t batch_first;
    uint32_t batch_size;
    struct peak *shortlist, *sorted;
    uint32_t size;
    struct keyed *keys;
};

// These take an engine that starts with a host_engine.
bool ds_host_begin(struct engine *engine, const struct vote_input *input);
bool ds_host_rotations(struct engine *engine, uint64_t first, uint32_t count);
bool ds_host_sort(struct engine *engine, double keep, struct top_k *top_k);
bool ds_host_load(struct engine *engine, const struct peak *candidates, uint32_t count);
bool ds_host_fetch(struct engine *engine, uint32_t first, uint32_t count, struct peak *out);

// Each lives in the runtime's scratch memory.
struct engine *ds_reference_engine(const struct runtime *runtime);
struct engine *ds_cpu_engine(const struct runtime *runtime);

#endif
