// Settles the final ranking, and writes the poses and their figures in the caller's coordinates.
#ifndef DSES_SEARCH_ANSWER_H
#define DSES_SEARCH_ANSWER_H

#include "search/cascade.h"
#include "search/score.h"

struct answer {
    struct finding finding; // its side is NULL if the job could not be searched
    struct scoring scoring; // its loss is unset, of kind AUTO, unless the method has fixed one
    struct pose pose;
    bool keeps_pose; // `pose` is the answer as it stands; otherwise the finding's best is
};

void ds_answer_report(struct job *job, struct answer *answer, const struct frame *source_frame,
                      dses_result *result);

#endif
