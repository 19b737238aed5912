// The cascade for a source that is a scene: its sensor's view finds the pose, or judges it.
#ifndef DSES_SEARCH_SIGHTED_H
#define DSES_SEARCH_SIGHTED_H

#include "search/report.h"

// `frame` is the source's, in the target's unit. Returns false after recording a failure.
bool ds_sighted(struct job *job, const dses_scene *scene, const struct frame *frame,
                struct answer *answer);

#endif
