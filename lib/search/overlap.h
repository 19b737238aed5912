// The answer to the doubt that much is unexplained, where that may be because the target is a scan
// too, and the two overlap only in part.
#ifndef DSES_SEARCH_OVERLAP_H
#define DSES_SEARCH_OVERLAP_H

#include "search/finding.h"

// Whether both are clouds of about one size, and nothing that was asked for rules the answer out.
bool ds_may_overlap(const struct job *job);

// The poses of `found` compete with those of the oriented vote. It is returned as it is, if it is
// `settled` and the overlap bears it out.
struct finding ds_find_overlap(const struct job *job, const struct finding *found, bool settled);

#endif
