// The loop of the search: rank the proposals; and while the judge names a doubt, propose for it.
#ifndef DSES_SEARCH_RESOLVE_H
#define DSES_SEARCH_RESOLVE_H

#include "search/answers.h"
#include "search/finding.h"

// `seeds` are poses of the source on the target that compete with the proposal's. There is at least
// one of either. Returns false if the engine failed.
bool ds_resolve(const struct job *job, struct problem *problem, enum scope scope,
                const struct proposal *proposal, const struct pose *seeds, size_t seed_count,
                struct finding *finding);

#endif
