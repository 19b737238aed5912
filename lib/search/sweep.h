// The search around a fit where ICP stalls: along a vase or a wall, and for the one spot where the
// twins of a sparse cloud line up.
#ifndef DSES_SEARCH_SWEEP_H
#define DSES_SEARCH_SWEEP_H

#include "search/propose.h"
#include "search/slack.h"

enum { SWEEP_SURVIVORS = 6 };

// Returns the most promising poses around the fits, best first. Each `round` tries different ones.
struct guesses ds_sweep(const struct side *side, const struct proposal *proposal,
                        const struct fit *fits, const struct slack *slacks, size_t count,
                        int round);

#endif
