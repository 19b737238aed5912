// From the ranking of a search to what the verdict is read from.
#ifndef DSES_SEARCH_FINDING_H
#define DSES_SEARCH_FINDING_H

#include "judge/verdict.h"
#include "search/job.h"

#define MOSTLY 0.75 // of a scan: it has little clutter to dilute its fit

// Judges a ranking as it stands, close up if it found the target in a scene.
struct finding ds_finding(const struct job *job, struct ranking *ranking);

// Fits only the source's points that a pose puts within `reach` of the target. They know nothing of
// what else chose that pose, so a fit that slides away is not taken.
struct finding ds_finding_of_part(const struct job *job, const struct pose *pose, double reach);

// Refines another pose of a finding's problem as its leader was, and returns it as a pose of the
// source on the target.
struct pose ds_finding_refine(const struct job *job, const struct finding *finding,
                              const struct pose *pose);

#endif
