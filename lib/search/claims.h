// Greedy selection in a depth image. The best finalist of all models competes with its
// alternatives, and the winner claims its pixels, which no later instance can use. Only scores
// steer this.
#ifndef DSES_SEARCH_CLAIMS_H
#define DSES_SEARCH_CLAIMS_H

#include "search/image.h"

// Adds a detection of model `own`. `field` is the winner, followed by its rivals.
void ds_claim(struct image_search *s, size_t own, struct candidates field);

// Adds detections for as long as the winners score at least `least`.
void ds_claim_best(struct image_search *s, float least);

#endif
