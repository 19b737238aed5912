// Candidates from the pixels that no template has explained: the occupancy vote puts each piece of
// surface on the model. That needs no contour, and so finds a part of which little shows.
#ifndef DSES_SEARCH_REMNANTS_H
#define DSES_SEARCH_REMNANTS_H

#include "engine/choice.h"
#include "match/projective.h"

// Lists them in scratch memory, from up to `pieces` of those. `model` is the matcher's. Returns
// false if the engine failed.
bool ds_propose_from_remnants(const struct matcher *matcher, struct model *model,
                              struct engine_choice *engines, size_t pieces, struct candidates *to);

#endif
