#include "engine/voting.h"

#include "support/watch.h"

static uint32_t threshold(const struct voting *voting) {
    const struct top_k *top_k = &voting->top_k;
    uint32_t least = least_kept_count(voting->keep, top_k->best_count);
    // On a full shortlist a tie is not enough: the later rotation loses it.
    if (top_k->size == voting->input->shortlist_limit)
        least = MAX(least, top_k->last_count + 1);
    return MAX(least, voting->min_count);
}

// The first batch sets the threshold for the rest. Batches then double, so that the threshold is
// always nearly as high as it could be.
bool ds_voting_step(struct voting *voting) {
    struct engine *engine = voting->engine;
    uint64_t first = voting->next_rotation, left = voting->input->rotations.count - first;
    uint64_t wanted = MIN(MAX(first, engine->first_batch), left);
    uint32_t count = (uint32_t)MIN(wanted, engine->rotation_limit);
    if (!engine->ops->rotations(engine, first, count) ||
        !engine->ops->vote(engine, threshold(voting)) ||
        !engine->ops->sort(engine, voting->keep, &voting->top_k))
        return false;
    voting->next_rotation += count;
    return true;
}

bool ds_voting_has_more(struct voting *voting) {
    double done = (double)voting->next_rotation / (double)voting->input->rotations.count;
    double span = voting->progress_to - voting->progress_from;
    return voting->next_rotation < voting->input->rotations.count &&
           !ds_watch_advance(voting->engine->runtime->watch, voting->progress_from + done * span);
}

bool ds_voting_run(struct voting *voting) {
    bool working = voting->engine->ops->begin(voting->engine, voting->input);
    while (working && ds_voting_has_more(voting))
        working = ds_voting_step(voting);
    return working;
}
