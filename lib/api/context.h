#ifndef DSES_API_CONTEXT_H
#define DSES_API_CONTEXT_H

#include "engine/choice.h"
#include "model/cache.h"
#include "support/pool.h"
#include "support/watch.h"

// A target that is being made. If the progress callback throws or jumps out of the call, the
// context's next call frees it.
struct unfinished {
    dses_target *target;
    void (*destroy)(dses_target *target);
};

struct dses_context {
    struct arena scratch;
    struct arena models; // the clouds of one call, and what is built for them
    struct pool pool;
    struct watch watch;
    struct failure failure;
    struct engine_choice engines;
    struct cache call_cache;
    double cpu_quota;
    struct runtime runtime;
    dses_progress_fn progress; // of the calls that prepare a target
    void *progress_user;
    struct unfinished unfinished;
};

// What every call that computes starts and ends with. The second returns the call's status.
void ds_context_enter(dses_context *context);
dses_status ds_context_leave(dses_context *context);

// Empties the arenas and runs `work`, which reports through the context's failure.
dses_status ds_context_run(dses_context *context, struct arena *keep, void (*work)(void *),
                           void *argument);

// The same for a search, which is repeated on the CPU if `auto` chose a GPU and that fails.
dses_status ds_context_search(dses_context *context, void (*work)(void *), void *argument);

#endif
