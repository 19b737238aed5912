// A model's print: the colours that it has, and the symmetries of its shape that they break.
#ifndef DSES_MATCH_PRINT_H
#define DSES_MATCH_PRINT_H

#include "match/symmetry.h"
#include "model/view_colors.h"

enum { PRINT_POINTS = 2 * SURFACE_POINTS };

struct print {
    const uint32_t *colors[VIEW_COUNT];         // the codes of each view's surface points
    float histogram[CHROMA_BINS * CHROMA_BINS]; // see ds_chroma_histogram()
    struct point points[PRINT_POINTS];          // from all of its views
    uint32_t codes[PRINT_POINTS];
    // The shape's group, in which a motion that changes the print has an infinite residual.
    struct symmetry_group group;
};

// Of a coloured model. It is found on first need, and kept. Returns NULL if the watch stops first.
const struct print *ds_model_print(struct model *model, const struct views *views,
                                   const struct symmetry_group *shape,
                                   const struct runtime *runtime);

// Whether a camera could miss what a motion does to the print.
bool ds_keeps_print(const struct print *print, const struct pose32 *motion,
                    const struct kernels *kernels);

#endif
