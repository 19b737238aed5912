// The engine interface: rotations -> vote -> sort -> rescore, a batch at a time.
//
// An engine holds one batch of rotations and one shortlist of candidates, wherever it likes; only
// `load` and `fetch` move candidates. All engines give the same candidates in the same order, and
// losses within LOSS_TOLERANCE. Operations return false after recording a failure.
#ifndef DSES_ENGINE_ENGINE_H
#define DSES_ENGINE_ENGINE_H

#include "engine/vote_input.h"
#include "support/failure.h"

// Relative. Sums of floats differ with their order, and powf between platforms.
#define LOSS_TOLERANCE 1e-4f

// What the context lends to an engine and to the search.
struct runtime {
    struct arena *scratch;
    struct pool *pool;
    struct watch *watch;
    const struct kernels *kernels;
    struct failure *failure;
    struct cache *call_cache; // NULL, or where to build what a prepared target lacks
};

// The shortlist after a sort.
struct top_k {
    uint32_t size, best_count, last_count;
};

struct engine;

struct engine_ops {
    int32_t id; // a DSES_ENGINE_ value

    // Starts on a vote, which must outlive its use, with an empty shortlist. Sets the limits.
    bool (*begin)(struct engine *engine, const struct vote_input *input);

    // Makes `count` rotations from `first` the batch. Batches must come in rising order.
    bool (*rotations)(struct engine *engine, uint64_t first, uint32_t count);

    // Appends the batch's candidates that have at least `min_count` > 0 votes. A sort must follow
    // before the next vote. Once the watch has stopped, rotations may be left out.
    bool (*vote)(struct engine *engine, uint32_t min_count);

    // Orders the shortlist, and keeps those with `keep` of the best count, up to the vote's
    // limit.
    bool (*sort)(struct engine *engine, double keep, struct top_k *top_k);

    // Sets the loss of `count` candidates of a pair vote. It may be infinity for one whose loss
    // is above `bound` or another's by more than the tolerance, or once the watch has stopped.
    bool (*rescore)(struct engine *engine, uint32_t first, uint32_t count, float bound);

    // Replaces the shortlist, with no more than the vote's limit.
    bool (*load)(struct engine *engine, const struct peak *candidates, uint32_t count);
    bool (*fetch)(struct engine *engine, uint32_t first, uint32_t count, struct peak *out);
};

struct engine {
    const struct engine_ops *ops;
    const struct runtime *runtime;
    uint32_t rotation_limit, rescore_limit; // per batch
    uint32_t first_batch;                   // the fewest rotations that keep it busy
};

#endif
