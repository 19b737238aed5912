// Maximises the likelihood by ICP, within the search region.
#ifndef DSES_MATCH_REFINE_H
#define DSES_MATCH_REFINE_H

#include "match/likelihood.h"

// Takes one step on the matches as they are, and measures them again. Returns whether the pose and
// the noise have settled.
bool ds_refine_step(const struct problem *problem, struct hypothesis *h);

// Uses the first `count` points, and leaves their matches up to date.
void ds_refine(const struct problem *problem, struct hypothesis *h, size_t count, int max_steps);

// Also fits the offset, for a scan that may stand off the model all round.
void ds_refine_offset(const struct problem *problem, struct hypothesis *h, size_t count,
                      int max_steps);

#endif
