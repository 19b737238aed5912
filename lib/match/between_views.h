// Compares the depth images of two views, by projecting samples of each into the other.
#ifndef DSES_MATCH_BETWEEN_VIEWS_H
#define DSES_MATCH_BETWEEN_VIEWS_H

#include "geometry/region.h"
#include "match/projective.h"

// Sums over any number of pairs of views. Lengths are in the models' unit.
struct view_comparison {
    struct pose motion; // in: of the view that moves, in the world
    struct vec center;  // in: of the twist
    double reach;       // in: how far apart two surfaces may be and still be one, beyond the noise
    // Point-to-plane, for a further twist of that view. The samples are weighted as independent.
    struct equations equations;
    double matched, squares; // how many, and the sum of their squared distances
    // Of all samples: those that the other view shows, and those that it sees well past.
    double shown, seen_past;
    // Of the samples that are not background, which fits at many offsets:
    double samples, agreeing, contradicted;
};

// Any model's matcher stands for its view.
void ds_compare_views(const struct projective *moving, const struct projective *fixed,
                      struct view_comparison *sums);

// Adds a residual along `normal`, at a point that moves with the twist.
void ds_add_residual(struct equations *equations, struct vec arm, struct vec normal,
                     double residual, double weight);

#endif
