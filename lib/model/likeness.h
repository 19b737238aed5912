// How nearly a model's symmetries hold, in the coordinates of its views.
#ifndef DSES_MODEL_LIKENESS_H
#define DSES_MODEL_LIKENESS_H

#include "model/coarse_shape.h"
#include "model/symmetry.h"

// A flaw is how far a motion takes the model off itself. Its grade is the percentage of the
// surface, the worst, that is left out; grade 0 counts the smallest detail.
enum { FLAW_GRADES = 4 };

struct likeness {
    const struct solid *solid;
    const struct tree *tree;
    struct cloud points; // that a motion is tested on, in the model's coordinates
    float gaps;          // how far a cloud's surface may be from its points
    struct pose32 motions[MAX_SYMMETRIES];
    float flaws[MAX_SYMMETRIES][FLAW_GRADES];
    size_t count;
    struct rotation axes; // of inertia, in its rows
    struct coarse_box coarse;
};

// It is found on first need, and kept.
const struct likeness *ds_model_likeness(struct model *model, const struct views *views,
                                         const struct runtime *runtime);

// The flaw of any motion; or `limit`, if it is that large or more.
float ds_flaw_of(const struct likeness *likeness, const struct pose *motion, int grade, float limit,
                 const struct runtime *runtime);

#endif
