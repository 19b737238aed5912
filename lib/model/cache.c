#include "model/cache.h"

#include <time.h>
#include <unistd.h>

struct part {
    const struct cache *owner;
    struct part_key key;
    const void *value;
    const struct part *next;
};

struct order {
    struct cache *cache, *owner;
    struct part_key key;
    const void *argument;
    const struct runtime *runtime;
};

static bool is_same(const struct part_key *a, const struct part_key *b) {
    bool same = a->build == b->build && a->of == b->of;
    for (size_t i = 0; same && i < COUNT_OF(a->variant); i++)
        same = a->variant[i] == b->variant[i];
    return same;
}

static const void *find(struct cache *cache, const struct cache *owner, struct part_key key) {
    for (const struct part *part = atomic_load(&cache->parts); part; part = part->next)
        if (part->owner == owner && is_same(&part->key, &key))
            return part->value;
    return NULL;
}

static void lock(struct cache *cache) {
    for (pid_t self = getpid();;) {
        pid_t holder = atomic_load(&cache->builder);
        if (holder != self && atomic_compare_exchange_strong(&cache->builder, &holder, self))
            return;
        nanosleep(&(struct timespec){.tv_nsec = 50000}, NULL);
    }
}

static void build(void *argument) {
    const struct order *order = argument;
    struct cache *cache = order->cache;
    if (find(cache, order->owner, order->key))
        return;
    const void *value = order->key.build(order->argument, cache->keep, order->runtime);
    if (!value)
        return;
    struct part *part = ARENA_NEW(cache->keep, struct part, 1);
    *part = (struct part){order->owner, order->key, value, atomic_load(&cache->parts)};
    atomic_store(&cache->parts, part);
}

const void *ds_cache_part(struct cache *owner, struct part_key key, const void *argument,
                          const struct runtime *runtime) {
    const void *value = find(owner, owner, key);
    // Adding to a prepared target could allocate, or wait for another thread.
    struct cache *cache = runtime->call_cache && !owner->keep->fixed ? runtime->call_cache : owner;
    if (value || (cache != owner && (value = find(cache, owner, key))))
        return value;
    lock(cache);
    struct arena_mark kept = cache->keep->top, borrowed = runtime->scratch->top;
    bool built = ds_arena_guard(cache->keep, runtime->scratch, build,
                                &(struct order){cache, owner, key, argument, runtime});
    if (!built)
        ds_arena_rewind(cache->keep, kept);
    atomic_store(&cache->builder, 0);
    ds_arena_rewind(runtime->scratch, borrowed);
    if (!built)
        ds_arena_fail(runtime->scratch);
    return find(cache, owner, key);
}
