#include "engine/election.h"

#include "support/watch.h"

static uint32_t threshold(const struct election *election) {
    const struct standings *standings = &election->standings;
    uint32_t least = least_kept_count(election->keep, standings->best_count);
    // On a full shortlist a tie is not enough: the later rotation loses it.
    if (standings->size == election->ballot->shortlist_limit)
        least = MAX(least, standings->last_count + 1);
    return MAX(least, election->min_count);
}

// The first batch sets the threshold for the rest. Batches then double, so that the threshold is
// always nearly as high as it could be.
bool ds_election_step(struct election *election) {
    struct engine *engine = election->engine;
    uint64_t first = election->next_rotation, left = election->ballot->rotations.count - first;
    uint64_t wanted = MIN(MAX(first, engine->first_batch), left);
    uint32_t count = (uint32_t)MIN(wanted, engine->rotation_limit);
    if (!engine->ops->rotations(engine, first, count) ||
        !engine->ops->vote(engine, threshold(election)) ||
        !engine->ops->sort(engine, election->keep, &election->standings))
        return false;
    election->next_rotation += count;
    return true;
}

bool ds_election_open(struct election *election) {
    double done = (double)election->next_rotation / (double)election->ballot->rotations.count;
    double span = election->progress_to - election->progress_from;
    return election->next_rotation < election->ballot->rotations.count &&
           !ds_watch_advance(election->engine->runtime->watch,
                             election->progress_from + done * span);
}

bool ds_election_run(struct election *election) {
    bool working = election->engine->ops->begin(election->engine, election->ballot);
    while (working && ds_election_open(election))
        working = ds_election_step(election);
    return working;
}
