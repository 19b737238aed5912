// A scan of a thin wall fits its far face almost as well as the one that was seen: only the rims
// and corners tell. ICP never crosses a wall, and the lookup grids are too coarse to part its
// faces.
#ifndef DSES_SEARCH_FACES_H
#define DSES_SEARCH_FACES_H

#include "search/fit.h"

// Whether the model has a parallel face just behind, or before, much of the fit.
bool ds_lies_on_thin_wall(const struct side *side, const struct fit *fit);

// Finds the best pose that moves some of the fit's walls onto a parallel face of the model. Returns
// false if there is none, or if it is plainly worse than `fit`.
bool ds_other_faces(const struct side *side, const struct fit *fit, struct pose *pose);

#endif
