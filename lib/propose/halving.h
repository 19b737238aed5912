// Successive halving: many guesses get a little ICP, and the best of them get more.
#ifndef DSES_PROPOSE_HALVING_H
#define DSES_PROPOSE_HALVING_H

#include "match/problem.h"

struct guesses {
    struct guess *items;
    size_t count;
};

struct round {
    uint32_t points, steps; // the points are voters, or if there are too few, of the sample
    float cut;              // in field cells
    float point_weight;     // how much the distance to a surfel counts; 0 for the usual share
    size_t keep;
};

// Aligns the guesses within the region, and keeps the best distinct ones, best first.
void ds_halve(const struct problem *problem, const struct grids *grids, struct round round,
              struct guesses *guesses);

struct guesses ds_guesses(const struct problem *problem, size_t capacity);

// Adds a pose, moved into the region; one that is well outside it is left out.
void ds_guesses_add(const struct problem *problem, struct guesses *guesses, struct pose pose);

// Sorts by loss, and keeps up to `keep` that are `merge` apart, in the model's units.
void ds_guesses_cull(const struct problem *problem, struct guesses *guesses, double merge,
                     size_t keep);

#endif
