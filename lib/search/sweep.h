// The search along a fit's soft directions, where ICP stalls: around a vase, or along a wall.
#ifndef DSES_SEARCH_SWEEP_H
#define DSES_SEARCH_SWEEP_H

#include "search/propose.h"
#include "search/slack.h"

// Returns the most promising poses along the soft directions of each fit, best first.
struct guesses ds_sweep(const struct side *side, const struct proposal *proposal,
                        const struct fit *fits, const struct slack *slacks, size_t count);

#endif
