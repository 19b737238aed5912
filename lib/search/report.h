// Settles the final ranking, and writes the poses and their figures in the caller's coordinates.
#ifndef DSES_SEARCH_REPORT_H
#define DSES_SEARCH_REPORT_H

#include "match/loss.h"
#include "search/finding.h"

struct answer {
    struct finding finding; // without a ranking if the job could not be searched
    struct scoring scoring; // its loss is unset, of kind AUTO, unless the method has fixed one
    struct pose pose;
    bool keeps_pose; // `pose` is the answer as it stands; otherwise the finding's leader is
};

void ds_report(const struct job *job, struct answer *answer, dses_result *result);

#endif
