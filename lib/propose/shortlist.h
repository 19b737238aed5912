// Successive halving of candidates, with non-maximum suppression.
#ifndef DSES_PROPOSE_SHORTLIST_H
#define DSES_PROPOSE_SHORTLIST_H

#include "match/projective.h"

enum { MAX_RIVALS = ALIGN_GROUP }; // of one place, its leader included

// A candidate claims its pixels from this detection score, which is odds of about one to three.
#define CLAIMING_SCORE (-1.0f)

// Refines ever fewer of the vote's candidates on ever more points, down to `finalists`.
void ds_shortlist(const struct matcher *matcher, struct candidates *candidates, size_t finalists);

// The same for candidates that are nearly right, if at all.
void ds_shortlist_near(const struct matcher *matcher, struct candidates *candidates,
                       size_t finalists);

// Refines candidates for one place to the end, and keeps up to MAX_RIVALS that are not duplicates,
// best first.
void ds_refine_rivals(const struct matcher *matcher, struct candidates *candidates);

// Puts them in order of preference.
void ds_sort_rivals(const struct matcher *matcher, struct candidates *candidates);

#endif
