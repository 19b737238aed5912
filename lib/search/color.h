// Colour as evidence for a fit. A gain per channel absorbs exposure and white balance.
#ifndef DSES_SEARCH_COLOR_H
#define DSES_SEARCH_COLOR_H

#include "search/fit.h"

// Of one channel at one contact: moving the point by `d` changes the model's colour there by
// gradient . d, and `error` is the change that would make it match.
struct color_row {
    struct vec gradient;
    double error;
};

void ds_color_fit_gain(const struct side *side, struct fit *fit);

// From 0 for equal colours to 1 for unrelated ones. The contact must have a neighbour.
float ds_color_cost(const struct side *side, const struct fit *fit, size_t index);

// Both are in units of the colour noise. Returns false where the model has no gradient to give.
bool ds_color_rows(const struct side *side, const struct fit *fit, size_t index,
                   struct color_row rows[3]);

#endif
