// All that an image search needs of a model.
#ifndef DSES_MATCH_PREPARED_H
#define DSES_MATCH_PREPARED_H

#include "match/print.h"
#include "model/coarse_shape.h"
#include "model/templates.h"

struct prepared {
    const struct views *views;
    const struct symmetry_group *shape;
    const struct coarse_box *coarse;
    const struct templates *templates;
    const struct view_edges *const *edges; // of each view, for a picture; in scratch memory
    const struct print *print;             // likewise, if the model has colours
};

// Builds what the model lacks. It has a solid. Returns false if the watch stops first.
bool ds_prepare(struct model *model, bool for_pictures, const struct runtime *runtime,
                struct prepared *prepared);

#endif
