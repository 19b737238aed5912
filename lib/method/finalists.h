// One model's placements that may yet become copies, and the contests among them.
#ifndef DSES_METHOD_FINALISTS_H
#define DSES_METHOD_FINALISTS_H

#include "judge/sighting.h"

// All have had a full look, since the last claim near them.
struct finalists {
    struct sight sight;
    struct placements placements;
    bool *doubted; // each has been in a contest whose winner was not believed
    size_t capacity;
};

// One that does not fit is dropped.
void ds_finalists_add(struct finalists *finalists, const struct placement *placement, bool doubted);

// Takes out the finalists around `leader`, and refines them with its variants. Returns those that
// are left, best first, in scratch memory with room for twins.
struct placements ds_contest(struct finalists *finalists, struct placement leader);

// Looks again at the finalists near a copy of the model `of`, which has claimed its pixels, and
// drops those that needed them. Returns the best preference among these that is another answer, or
// `rival` if that is greater.
float ds_finalists_settle(struct finalists *finalists, const struct sight *of,
                          const struct placement *copy, float rival);

#endif
