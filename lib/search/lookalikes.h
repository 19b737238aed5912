// Poses that the vote is too coarse to tell from its leading guesses, and so may have missed. Each
// function aligns up to ALIGN_GROUP of them with `round`, and appends them to the guesses.
#ifndef DSES_SEARCH_LOOKALIKES_H
#define DSES_SEARCH_LOOKALIKES_H

#include "search/halving.h"

// Turned about the model's principal axes: the other poses of a nearly symmetric shape.
void ds_add_turned_guesses(const struct side *side, const struct field *field, struct round round,
                           struct guesses *guesses);

// Shifted across the probe's flattest side: onto the other face of a plate.
void ds_add_shifted_guesses(const struct side *side, const struct field *field, struct round round,
                            struct guesses *guesses);

#endif
