// One model's candidates that may yet become instances, and the contests among them.
#ifndef DSES_SEARCH_FINALISTS_H
#define DSES_SEARCH_FINALISTS_H

#include "judge/instance.h"

// All have been matched at the full level, since the last claim near them.
struct finalists {
    const struct matcher *matcher;
    struct candidates candidates;
    bool *contested; // each has been in a contest whose winner scored too low
    size_t capacity;
};

// A full list drops its worst.
void ds_finalists_add(struct finalists *finalists, const struct candidate *candidate,
                      bool contested);

// The best of those within `radius` of a point in the map's unit, or NULL.
const struct candidate *ds_finalists_best(const struct finalists *finalists, struct point center,
                                          float radius, bool contested_too);

// Takes out the finalists around `leader`, and refines them with its alternatives. Returns those
// that are left, best first, in scratch memory.
struct candidates ds_contest(struct finalists *finalists, struct candidate leader);

// Matches the finalists near a new claim again, and drops those that needed its pixels. Returns
// those, as they were, in scratch memory.
struct candidates ds_finalists_settle(struct finalists *finalists, const struct matcher *of,
                                      const struct candidate *claimed);

#endif
