#include "engine/host.h"

enum {
    BATCH_CANDIDATES =
        1 << 14, // a millisecond of occupancy votes: a prompt deadline, little memory
    MAX_BATCH = 1024,
    FIRST_BATCH = 32, // it only has to fill the shortlist
    MIN_BATCH = 8,    // work for several threads
};

bool ds_host_begin(struct engine *engine, const struct vote_input *input) {
    struct host_engine *host = (struct host_engine *)engine;
    struct arena *scratch = engine->runtime->scratch;
    uint32_t per_rotation = candidates_per_rotation(input);
    engine->rotation_limit = MIN(MAX(BATCH_CANDIDATES / per_rotation, MIN_BATCH), MAX_BATCH);
    engine->rescore_limit = MAX_BATCH;
    engine->first_batch = FIRST_BATCH;
    size_t capacity = input->shortlist_limit + (size_t)engine->rotation_limit * per_rotation;
    host->input = input;
    host->size = 0;
    host->batch = ARENA_NEW(scratch, struct matrix3, engine->rotation_limit);
    host->shortlist = ARENA_NEW(scratch, struct peak, capacity);
    host->sorted = ARENA_NEW(scratch, struct peak, capacity);
    host->keys = ARENA_NEW(scratch, struct keyed, 2 * capacity);
    return true;
}

bool ds_host_rotations(struct engine *engine, uint64_t first, uint32_t count) {
    struct host_engine *host = (struct host_engine *)engine;
    for (uint32_t i = 0; i < count && host->input->kind != BY_TEMPLATES; i++)
        host->batch[i] = rotation_at(&host->input->rotations, first + i);
    host->batch_first = first;
    host->batch_size = count;
    return true;
}

// Candidates arrive by rotation and then by cell, so a stable sort by count gives the total order.
bool ds_host_sort(struct engine *engine, double keep, struct top_k *top_k) {
    struct host_engine *host = (struct host_engine *)engine;
    uint32_t best = 0, kept = 0;
    for (uint32_t i = 0; i < host->size; i++)
        best = MAX(best, host->shortlist[i].count);
    uint32_t least = least_kept_count(keep, best);
    for (uint32_t i = 0; i < host->size; i++)
        if (host->shortlist[i].count >= least)
            host->keys[kept++] = (struct keyed){best - host->shortlist[i].count, i};
    ds_sort_keyed(host->keys, host->keys + kept, kept, 32 - (unsigned)__builtin_clz(best | 1));

    struct peak *sorted = host->sorted;
    host->size = MIN(kept, host->input->shortlist_limit);
    for (uint32_t i = 0; i < host->size; i++)
        sorted[i] = host->shortlist[host->keys[i].index];
    host->sorted = host->shortlist;
    host->shortlist = sorted;
    uint32_t last = host->size ? sorted[host->size - 1].count : 0;
    *top_k = (struct top_k){host->size, best, last};
    return true;
}

bool ds_host_load(struct engine *engine, const struct peak *candidates, uint32_t count) {
    struct host_engine *host = (struct host_engine *)engine;
    for (host->size = 0; host->size < count; host->size++)
        host->shortlist[host->size] = candidates[host->size];
    return true;
}

bool ds_host_fetch(struct engine *engine, uint32_t first, uint32_t count, struct peak *out) {
    memcpy(out, ((struct host_engine *)engine)->shortlist + first, count * sizeof *out);
    return true;
}
