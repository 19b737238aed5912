// The one record of a proposed pose, and non-maximum suppression on a list of them.
#ifndef DSES_ENGINE_CANDIDATES_H
#define DSES_ENGINE_CANDIDATES_H

#include "engine/picture.h"
#include "geometry/pose.h"
#include "support/arena.h"

enum { MAX_EVIDENCE = 30 };

// A matcher improves the pose and sets the rest. Its header gives their units.
struct candidate {
    struct pose32 pose;
    float score;                  // the higher, the better
    float preference;             // a second score, that ranks the poses for one place
    float evidence[MAX_EVIDENCE]; // shares of the points that were matched
    // Before a camera only:
    const struct model_view *view;
    float kernel_scale;           // the width of the robust cost: see matches.h
    float tap;                    // the spacing of the pixels that are read across the contour
    float picture[PICTURE_KINDS]; // zeros without one
};

struct candidates {
    struct candidate *items;
    size_t count;
};

// An empty list.
struct candidates ds_candidates(size_t capacity, struct arena *arena);

static inline void candidates_add(struct candidates *list, struct pose32 pose) {
    list->items[list->count++] = (struct candidate){.pose = pose};
}

static inline void candidates_append(struct candidates *list, struct candidates more) {
    for (size_t i = 0; i < more.count; i++)
        list->items[list->count++] = more.items[i];
}

// Only `keep` is required. With nothing else, the list is just sorted and cut.
struct suppression {
    // Two poses are duplicates if they put a body of this radius less than `merge` apart.
    float radius, merge;
    size_t keep;
    bool by_preference;
    struct candidates
        symmetries; // of the body: poses that differ by one of these are duplicates too
    // With a quota, at most so many are kept in each cube of translations, so that the clearest
    // instance leaves room for the others. Past `keep`, and up to twice as many, the best of each
    // further cube is kept if it has the extra score.
    size_t quota;
    float cell, extra_score;
};

bool ds_is_duplicate(const struct suppression *rule, const struct pose32 *a,
                     const struct pose32 *b);

// Keeps the best candidates that are no duplicates of better ones, best first. Equal scores keep
// their order, and a score of minus infinity is dropped.
void ds_suppress(const struct suppression *rule, struct candidates *candidates,
                 struct arena *scratch);

#endif
