// The occupancy vote. For each rotation, each of a few points of the scan votes for every
// translation that puts it near the model. A map that is too large for one volume is voted on in
// tiles.
#ifndef DSES_PROPOSE_OCCUPANCY_H
#define DSES_PROPOSE_OCCUPANCY_H

#include "engine/choice.h"
#include "match/grid.h"

// How finely to search.
struct level {
    int rank;           // 0 for a first vote, and 1 more for each finer one
    uint32_t rotations; // over all orientations; a bounded region gets the same spacing
    double cell;        // in radii
    uint32_t voters, candidates;
    double keep;      // of the best count that a candidate needs
    double min_share; // of the voters that a candidate needs
    double margin;    // how far outside the model's box the scan's centre may lie, in radii
    size_t sample;    // points in the scan
    size_t finalists;
    bool near_prior;            // the scan is drawn from around the prior's pose
    struct rotation_set listed; // if not empty, tried in place of `rotations`
};

// A vote costs its rotations times its blocks times its voters.
static inline double level_cost(const struct level *level) {
    return level->rotations / pow(level->cell, 3) * level->voters;
}

// A mesh needs this many samples along a cell, for its surfels to leave no holes.
#define SAMPLES_PER_CELL 2.8

struct occupancy_request {
    const struct level *level;
    struct engine_choice *engines;
    bool several; // instances are wanted, so weaker candidates are kept
    bool partial; // as a coarser level has found
};

struct occupancy {
    const struct grids *grids;   // of the whole model; or NULL, if each tile has its own
    struct grid_matcher matcher; // for the last tile
    double cpu_seconds;          // an estimate of the cost so far
    bool partial;                // no pose has put nearly all the voters on the model
};

// In scratch memory.
struct occupancy *ds_occupancy_open(const struct problem *problem,
                                    struct occupancy_request request);

// Lists the candidates of the next tile in scratch memory, by falling votes. Returns false if no
// tile is left, if the watch has stopped, or if the engine failed.
bool ds_occupancy_next(struct occupancy *occupancy, struct candidates *candidates);

// Votes on every tile, and halves each one's candidates. Returns the level's finalists.
struct candidates ds_occupancy_finalists(const struct problem *problem,
                                         struct occupancy_request request,
                                         const struct round *rounds);

#endif
