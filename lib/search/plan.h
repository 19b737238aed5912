// Which stages run for which input. Nothing else in the search looks at the kind of input.
#ifndef DSES_SEARCH_PLAN_H
#define DSES_SEARCH_PLAN_H

#include "search/clouds.h"
#include "search/search.h"

// Whether a registration matches its scene as a depth image, and not only as points.
bool ds_uses_image(const struct job *job, const dses_scene *scene);

// Chooses the plan for the input, and runs it. Returns false after recording a failure.
bool ds_run_plan(const struct search *search);

// How the poses of two scans are halved.
const struct round *ds_overlap_rounds(void);

// Runs only the first, coarse stage, to test a job that has been mirrored or scaled.
bool ds_probe(const struct job *job, struct finding *finding);

#endif
