// Successive halving: many guesses get a little ICP, and the best of them get more.
#ifndef DSES_SEARCH_HALVING_H
#define DSES_SEARCH_HALVING_H

#include "search/job.h"

struct guesses {
    struct guess *items;
    size_t count;
};

struct round {
    uint32_t points, steps; // the points are voters, or if there are too few, of the sample
    float cut, shrink;      // the cut is in field cells
    float point_weight;
    float merge; // guesses this close, in field cells, become one
    size_t keep;
};

// Aligns the guesses within the region, and keeps the best distinct ones, best first.
void ds_halve(const struct side *side, const struct field *field, struct round round,
              struct guesses *guesses);

// Sorts by loss, and keeps up to `keep` that are `merge` apart, in the model's units.
void ds_guesses_cull(const struct side *side, struct guesses *guesses, double merge, size_t keep);

#endif
