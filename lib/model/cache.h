// What has been prepared for a model so far. Threads may share it: each part is built once, under a
// lock, and never changes afterwards.
#ifndef DSES_MODEL_CACHE_H
#define DSES_MODEL_CACHE_H

#include <stdatomic.h>
#include <sys/types.h>

#include "engine/engine.h"

// Builds a part in `keep`, or returns NULL to leave it out. It must not ask the cache for another.
typedef const void *(*part_builder)(const void *argument, struct arena *keep,
                                    const struct runtime *runtime);

struct part_key {
    part_builder build;
    const void *of;
    double variant[4];
};

// All zeros but `keep` is an empty cache.
struct cache {
    struct arena *keep; // not the scratch arena
    _Atomic(const struct part *) parts;
    _Atomic pid_t builder; // the lock; a process id, so that the child of a fork can take it over
};

// Builds the part from `argument` if it is not there yet.
const void *ds_cache_part(struct cache *owner, struct part_key key, const void *argument,
                          const struct runtime *runtime);

#endif
