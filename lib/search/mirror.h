// Tests whether the scan is of the part's mirror image: the left hand for the right.
#ifndef DSES_SEARCH_MIRROR_H
#define DSES_SEARCH_MIRROR_H

#include "search/plan.h"

// Does nothing for a finding that leaves nothing unexplained. Returns false if the engine failed.
bool ds_try_mirror(const struct job *job, struct finding *finding);

#endif
