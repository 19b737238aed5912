// A pool of threads that share the tasks of one loop with the caller.
#ifndef DSES_SUPPORT_POOL_H
#define DSES_SUPPORT_POOL_H

#include <stdbool.h>
#include <stddef.h>

#include "support/arena.h"

enum { POOL_MAX_THREADS = 256 };

// `worker` is below the pool's thread count, and is 0 on the calling thread. What a task computes
// must not depend on it.
typedef void (*pool_task)(void *argument, size_t task, unsigned worker);

// For long work that has no result until it is done. Once this is due, a loop skips the tasks that
// are left, and jumps to the guard of `arena`.
struct interrupt {
    bool (*is_due)(void *argument);
    void *argument;
    struct arena *arena;
};

// All zeros but `threads` is an idle pool.
struct pool {
    unsigned threads; // the caller's included
    bool busy;        // a loop is running
    struct crew *crew;
    const struct interrupt *interrupt; // or NULL
};

// Starts the helpers now, rather than in the first loop. Returns false if memory ran out.
bool ds_pool_start(struct pool *pool);

// Runs tasks 0 to `count` - 1, and returns when all are done. If threads cannot be started, the
// caller does their share. A task may run a loop of its own, which stays on its thread, and whose
// tasks must ignore `worker`.
void ds_pool_run(struct pool *pool, size_t count, pool_task task, void *argument);

// Runs `span` on each stretch of `grain` items, up to `count`. The stretches do not depend on the
// number of threads.
typedef void (*pool_span)(void *argument, size_t first, size_t end);
void ds_pool_for(struct pool *pool, size_t count, size_t grain, pool_span span, void *argument);

// From a task of the caller's, or between loops. Between the two, no helper touches the loop's
// memory; and if the caller leaves its loop then, by an exception or a jump, none ever will again.
void ds_pool_pause(struct pool *pool);
void ds_pool_resume(struct pool *pool);

// A helper in a long task calls this often, and waits there while the pool is paused.
void ds_pool_heed(struct pool *pool, unsigned worker);

// Joins the threads, even if they are paused. The next loop starts them again.
void ds_pool_stop(struct pool *pool);

#endif
