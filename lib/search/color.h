// Colour as evidence for a fit. A gain per channel absorbs exposure and white balance.
#ifndef DSES_SEARCH_COLOR_H
#define DSES_SEARCH_COLOR_H

#include "search/fit.h"

// Fits the gains, and sets each contact's colour cost: 0 for equal colours, 1 for unrelated ones.
void ds_color_update(const struct side *side, struct fit *fit);

// Adds the pull of the model's colour gradients to the upper triangle of the equations.
void ds_color_pull(const struct side *side, const struct fit *fit, struct equations *equations);

#endif
