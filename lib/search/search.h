// The one search loop. A plan lists stages. Each stage proposes candidates, halves them with a
// matcher, and selects among the survivors. plan.c has the plans, and says when each stage runs.
#ifndef DSES_SEARCH_SEARCH_H
#define DSES_SEARCH_SEARCH_H

#include "match/matcher.h"

// What the stages of one call share, and leave their results in.
struct search {
    const struct runtime *runtime;
    struct cloud_search *clouds; // NULL in `find`
    struct image_search *image;  // NULL unless the scene is matched as a depth image
};

// The candidates for one tile of a map, or for one model.
struct proposal {
    const struct matcher *matcher;
    struct candidates candidates;
    struct breadth breadth;
};

struct stage;

// A new way to search offers these four functions. Each may record a failure in the runtime.
struct stage_ops {
    // Returns the state that the other three are given, or NULL if there is nothing to do.
    void *(*open)(const struct search *search, const struct stage *stage);
    // Returns false once it has no further proposal.
    bool (*propose)(void *state, struct proposal *proposal);
    // Copies the survivors of the halving. The proposal's scratch memory is then released.
    void (*collect)(void *state, struct candidates survivors);
    // Fits the leader exactly, lets its alternatives compete, and records the result.
    void (*select)(void *state);
};

struct stage {
    const struct stage_ops *ops;
    const struct round *rounds;
    bool (*is_needed)(const struct search *search, const struct stage *stage);
    bool repeats; // for as long as it is needed
    // Of an occupancy vote:
    const struct level *level;
    int attempt;               // which of a cloud search's attempts it makes or improves
    const struct stage *inner; // the stage whose vote and rounds it uses to propose
};

// A plan ends with NULL. Returns false after recording a failure.
bool ds_search(const struct search *search, const struct stage *const *plan);

#endif
