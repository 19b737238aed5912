// Candidates from the pixels that no instance has claimed: the occupancy vote puts each segment of
// surface on the model. That needs no contour, and so finds a part of which little shows.
#ifndef DSES_PROPOSE_SEGMENTS_H
#define DSES_PROPOSE_SEGMENTS_H

#include "match/projective.h"
#include "propose/occupancy.h"

struct segment_request {
    struct model *model; // the matcher's
    struct engine_choice *engines;
    const struct level *level;
    const struct round *rounds;
};

// Lists them in scratch memory. Returns false if the engine failed.
bool ds_vote_segments(const struct projective *matcher, const struct segment_request *request,
                      struct candidates *candidates);

#endif
