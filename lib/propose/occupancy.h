// The coarse half of the cascade: the occupancy vote over all rotations, then successive halving.
#ifndef DSES_PROPOSE_OCCUPANCY_H
#define DSES_PROPOSE_OCCUPANCY_H

#include "engine/choice.h"
#include "propose/halving.h"

// How finely to search.
struct level {
    uint32_t rotations; // over all orientations; a bounded region gets the same spacing
    double cell;        // in radii
    uint32_t voters, candidates;
    double keep;      // of the best count that a candidate needs
    double min_share; // of the voters that a candidate needs
    double margin;    // how far outside the model's box the scan's centre may lie, in radii
    size_t sample;    // points in the scan
    size_t finalists;
    struct rotation_set listed; // if not empty, tried in place of `rotations`
};

struct vote_request {
    struct level level;
    struct engine_choice *engines;
    size_t pose_count;  // how many distinct poses to look for
    double progress[2]; // the fractions that it runs between
    bool partial;       // as a coarser level has proposed
};

struct proposal {
    struct guesses guesses;    // distinct, best first; may be empty
    const struct grids *grids; // those that were used, if they cover the whole model
    double cpu_seconds;        // an estimate of the vote's cost
    bool partial;              // no pose put nearly all the voters on the model
};

// A mesh needs this many samples along a cell, for its surfels to leave no holes.
#define SAMPLES_PER_CELL 2.8

// Returns false if the engine failed.
bool ds_vote(const struct problem *problem, const struct vote_request *request,
             struct proposal *proposal);

#endif
