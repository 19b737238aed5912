// A pool of threads that share the tasks of one loop with the caller.
#ifndef DSES_SUPPORT_POOL_H
#define DSES_SUPPORT_POOL_H

#include <stdbool.h>
#include <stddef.h>

enum { POOL_MAX_THREADS = 256 };

// `worker` is below the pool's thread count, and is 0 on the calling thread. What a task computes
// must not depend on it.
typedef void (*pool_task)(void *argument, size_t task, unsigned worker);

// All zeros but `threads` is an idle pool.
struct pool {
    unsigned threads; // the caller's included
    bool busy;        // a loop is running
    struct crew *crew;
};

// One thread per core that this process may use, up to 8.
unsigned ds_pool_default_threads(void);

// Runs tasks 0 to `count` - 1, and returns when all are done. If threads cannot be started, the
// caller does their share. A task may run a loop of its own, which stays on its thread, and whose
// tasks must ignore `worker`.
void ds_pool_run(struct pool *pool, size_t count, pool_task task, void *argument);

// Runs `span` on each stretch of `grain` items, up to `count`. The stretches do not depend on the
// number of threads.
typedef void (*pool_span)(void *argument, size_t first, size_t end);
void ds_pool_for(struct pool *pool, size_t count, size_t grain, pool_span span, void *argument);

// Joins the threads. The next loop starts them again.
void ds_pool_stop(struct pool *pool);

#endif
