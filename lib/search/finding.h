// From the ranking of a search to what the verdict is read from.
#ifndef DSES_SEARCH_FINDING_H
#define DSES_SEARCH_FINDING_H

#include "judge/verdict.h"
#include "search/job.h"

#define MOSTLY 0.75 // of a scan: it has little clutter to dilute its fit

// Judges a ranking as it stands, close up if it found the target in a scene.
struct finding ds_finding(const struct job *job, struct ranking *ranking);

// Whether a fit is so good that no other search could find a better one.
bool ds_is_complete(const struct finding *finding);

// A problem for a close look at some of the source's points.
struct problem *ds_close_problem(const struct job *job, struct cloud points);

// For poses that an overlap or an image has chosen, best first. Fits only the source's points that
// the first puts within `reach` of the target. These points alone may leave a direction free, so a
// fit that moves far is not taken. The caller sets the source and the trust.
struct finding ds_finding_of_part(const struct job *job, const struct pose *poses, size_t count,
                                  double reach);

// Refines another pose of a finding's problem as its leader was, and returns it as a pose of the
// source on the target.
struct pose ds_finding_refine(const struct job *job, const struct finding *finding,
                              const struct pose *pose);

#endif
