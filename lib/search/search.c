#include "search/search.h"

static bool has_failed(const struct search *search) {
    return search->runtime->failure->status != DSES_OK;
}

static void run_stage(const struct search *search, const struct stage *stage) {
    struct arena *scratch = search->runtime->scratch;
    void *state = stage->ops->open(search, stage);
    if (!state)
        return;
    struct arena_mark mark = scratch->top;
    for (struct proposal proposal; stage->ops->propose(state, &proposal);) {
        ds_halve(proposal.matcher, stage->rounds, proposal.breadth, &proposal.candidates);
        stage->ops->collect(state, proposal.candidates);
        ds_arena_rewind(scratch, mark);
    }
    if (!has_failed(search))
        stage->ops->select(state);
}

bool ds_search(const struct search *search, const struct stage *const *plan) {
    while (*plan && !has_failed(search)) {
        const struct stage *stage = *plan;
        bool needed = stage->is_needed(search, stage);
        if (needed)
            run_stage(search, stage);
        plan += !(needed && stage->repeats);
    }
    return !has_failed(search);
}
