// The methods of Cheng, Papozov, Helmick and Tjersland, "A Direct Semi-Exhaustive Search Method for
// Robust, Partial-to-Full Point Cloud Registration": `grid` is its Algorithm 2, `brute` its 1.
#ifndef DSES_SEARCH_EXHAUSTIVE_H
#define DSES_SEARCH_EXHAUSTIVE_H

#include "search/lattice.h"

// Finds the lattice pose of least loss, or the initial pose if there is no candidate. Returns false
// if the engine failed.
bool ds_exhaustive(const struct job *job, const struct scoring *scoring,
                   const struct lattice *lattice, struct pose *pose);

#endif
