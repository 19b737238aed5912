// Random votes, and the comparison of an engine with the reference on them. ON_GPU makes that
// engine `cuda`; otherwise it is `cpu`, on every instruction set.
#ifndef DSES_TESTS_VOTE_INPUTS_H
#define DSES_TESTS_VOTE_INPUTS_H

#include "engine/vote_input.h"
#include "support.h"

#ifdef ON_GPU
enum { TESTED_ENGINE = DSES_ENGINE_CUDA };
#else
enum { TESTED_ENGINE = DSES_ENGINE_CPU };
#endif

// Ends the program as skipped if the engine cannot run here.
void need_tested_engine(void);

// On a grid of half cells if `tied`, so that counts tie and offsets fall exactly on bin edges.
const float *random_points(uint32_t count, double low, double high, bool tied);

struct rotation_set random_rotations(int round, int32_t most_steps);

// Both have `count` blocks. A voter misses one translation in 2^`thinning`. Voters must be within 6
// cells of the origin.
struct occupancy_input random_volume(int32_t side, int thinning, uint32_t count);

// A `fullness` of 0 gives all counts, too low ones included; 5 gives ties at every vote.
struct vote_input random_templates(uint32_t count, uint32_t templates, int fullness);

// Returns the best count.
uint32_t compare_engines(const struct vote_input *input, double keep, uint32_t min_count);

#endif
