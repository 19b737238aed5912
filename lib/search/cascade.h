// The cascade: vote and resolve, at finer levels and from either side, until a fit convinces.
#ifndef DSES_SEARCH_CASCADE_H
#define DSES_SEARCH_CASCADE_H

#include "search/resolve.h"

// A `seed`, if given, competes with what the search finds. Returns false if the engine failed.
bool ds_cascade(struct job *job, const struct pose *seed, struct finding *finding);

enum scope ds_cascade_scope(const struct job *job);

// Only its first level, with the source as the scan.
bool ds_cascade_once(const struct job *job, struct finding *finding);

// The problem of that level.
struct problem *ds_cascade_first_problem(const struct job *job);

// Whether a fit is so good that no other search could find a better one.
bool ds_is_complete(const struct finding *finding);

// Whether one cloud is too small to show any shape at the spacing of the other.
bool ds_sizes_incomparable(const struct job *job);

// The first level's vote and halving alone. Returns the problem that the guesses are for, or NULL
// if the engine failed.
const struct problem *ds_cascade_guess(const struct job *job, struct guesses *guesses);

#endif
