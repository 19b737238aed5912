// Inputs for the tests of the search's stages. Each scan is in its model's own coordinates.
#ifndef DSES_TESTS_JOBS_H
#define DSES_TESTS_JOBS_H

#include "search/job.h"
#include "support.h"

// A depth scan, with noise of `noise` metres, from a camera that has these Euler angles.
struct shape scan_in_place(const struct shape *mesh, const double angles[3], double noise);

// In the context's memory. It frees both shapes.
struct job *job_of(struct shape scan, struct shape model, const dses_params *params);

// A generated shape with a scan of it, under the default parameters.
struct job *job_of_kind(const char *kind, const double angles[3], double noise);

// The true pose, in the coordinates of one of the job's problems.
struct pose true_pose(const struct job *job, const struct problem *problem);

#endif
