// Proposals from the flat parts of a fit. To the vote a thin wall is one face, so a scan of it fits
// the same on its far side, or turned over.
#ifndef DSES_PROPOSE_WALLS_H
#define DSES_PROPOSE_WALLS_H

#include "match/grid.h"
#include "match/hypothesis.h"

#define THICK_WALL 0.35 // in radii: the vote's cells keep its faces apart

enum { MAX_DIRECTIONS = 3 }; // fix a shift

struct crossings {
    struct candidates candidates;
    double thinnest; // wall that was crossed, in radii; infinite if there is none
    struct vec shortest[MAX_DIRECTIONS]; // the shift through each wall, or zero
};

// The shifts that take the points through the walls that they lie on.
struct crossings ds_through_walls(const struct problem *problem, const struct hypothesis *h);

// The hypothesis's rotation, and its turns that take a box along the model's faces onto itself.
// Those outside the region are left out.
struct rotation_set ds_box_turns(const struct problem *problem, const struct hypothesis *h);

// Through two or three walls at once: in a square tube, crossing any one alone fits no better.
struct candidates ds_through_corners(const struct problem *problem, const struct hypothesis *h);

#endif
