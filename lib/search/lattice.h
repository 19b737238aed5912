// Lays out the lattice that `grid` and `brute` search: its steps, its limits and its vote.
#ifndef DSES_SEARCH_LATTICE_H
#define DSES_SEARCH_LATTICE_H

#include "match/loss.h"
#include "search/job.h"

struct lattice {
    struct vote_input input;
    double rotation_step, translation_step; // the second in the job's units
    double first_bin[3];                    // in steps from the initial pose
    double bins;                            // in all; 0 if no pair can land in the range
    double keep;
    struct loss loss; // in the job's units
    double cpu_seconds;
    bool too_coarse; // to hold the pose; it is then left empty
};

// Returns false after recording which limit the lattice is past.
bool ds_lattice_plan(const struct job *job, const struct surface *target, struct lattice *lattice);

// In double precision, so that it lies on the lattice exactly.
struct pose ds_lattice_pose(const struct job *job, const struct lattice *lattice,
                            const struct peak *candidate);

#endif
