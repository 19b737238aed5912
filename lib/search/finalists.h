// One model's candidates that may yet become instances, and the competitions among them.
#ifndef DSES_SEARCH_FINALISTS_H
#define DSES_SEARCH_FINALISTS_H

#include "judge/instance.h"

enum { MAX_RIVALS = ALIGN_GROUP }; // for one place, its leader included

#define SAME_PLACE 0.3f // in diameters: candidates this close compete

// All have been matched at the full level, since the last claim near them.
struct finalists {
    const struct projective *matcher;
    struct candidates candidates;
    bool *competed; // each has been in a competition whose winner scored too low
    size_t capacity;
};

struct finalists ds_finalists(const struct projective *matcher, size_t capacity);

void ds_finalists_add_all(struct finalists *finalists, struct candidates candidates);

// Refines poses that are nearly right, if they are right at all, and adds them.
void ds_finalists_add_near(struct finalists *finalists, struct candidates candidates);

// The vote tries one of each set of poses that the shape's symmetries make alike. For the first few
// of a sorted list, this adds the one whose print matches the picture.
void ds_finalists_add_print_matches(struct finalists *finalists, struct candidates best);

// A full list drops its worst.
void ds_finalists_add(struct finalists *finalists, const struct candidate *candidate,
                      bool competed);

// Clears `competed`, so that ds_finalists_best() considers every finalist again.
void ds_finalists_readmit(struct finalists *finalists);

// The best of those within `radius` of a point in the map's unit, or NULL.
const struct candidate *ds_finalists_best(const struct finalists *finalists, struct point center,
                                          float radius, bool competed_too);

// Refines candidates for one place to the end, and keeps up to MAX_RIVALS that are not duplicates,
// in order of preference.
void ds_refine_rivals(const struct projective *matcher, struct candidates *candidates);

// Takes out the finalists around `leader`, and refines them with its alternatives. Returns those
// that are left, best first, in scratch memory.
struct candidates ds_compete(struct finalists *finalists, struct candidate leader);

// Matches the finalists near a new claim again, and drops those that needed its pixels. Returns
// those, as they were, in scratch memory.
struct candidates ds_finalists_settle(struct finalists *finalists, const struct projective *of,
                                      const struct candidate *claimed);

#endif
