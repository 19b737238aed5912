#ifndef DSES_API_CONTEXT_H
#define DSES_API_CONTEXT_H

#include "engine/choice.h"
#include "support/pool.h"
#include "support/watch.h"

struct dses_context {
    struct arena scratch;
    struct arena models; // the clouds of one call, and what is built for them
    struct pool pool;
    struct watch watch;
    struct failure failure;
    struct engine_choice engines;
    struct runtime runtime;
};

// Empties the arenas and runs `work`, which reports through the context's failure.
dses_status ds_context_run(dses_context *context, struct arena *keep, void (*work)(void *),
                           void *argument);

#endif
