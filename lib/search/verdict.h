// Turns a finding into the verdict, its sentence, the free directions and the covariance.
#ifndef DSES_SEARCH_VERDICT_H
#define DSES_SEARCH_VERDICT_H

#include "search/cascade.h"

// The answer as a fit of the source to the target, whichever side found it.
struct view {
    const struct side *side;
    struct fit *fit;
    struct slack slack;
};

void ds_verdict(const struct job *job, const struct finding *finding, const struct view *view,
                dses_result *result);

// For a job that could not be searched, since nothing is in reach or the sizes are far apart.
void ds_verdict_unsearched(const struct job *job, dses_result *result);

#endif
