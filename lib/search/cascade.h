// The cascade: propose and refine, at finer levels and from either side, until a fit convinces.
#ifndef DSES_SEARCH_CASCADE_H
#define DSES_SEARCH_CASCADE_H

#include "search/evidence.h"
#include "search/finals.h"

struct finding {
    struct finals finals;
    struct evidence evidence;
};

// A `seed`, if given, competes with what the search finds. Returns false if the engine failed.
bool ds_cascade(struct job *job, const struct pose *seed, struct finding *finding);

// Makes a fit of the finding's side the answer, and judges it.
void ds_finding_impose(struct finding *finding, struct fit fit);

// The source's side, as the first level has it.
struct side *ds_cascade_first_side(struct job *job);

// Whether one cloud is too small to show any shape at the spacing of the other.
bool ds_sizes_incomparable(struct job *job);

#endif
