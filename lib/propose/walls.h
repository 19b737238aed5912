// Candidates from the flat parts of a fit. The vote's grid merges the two faces of a thin wall, so
// a scan of it fits as well on the far face, or flipped.
#ifndef DSES_PROPOSE_WALLS_H
#define DSES_PROPOSE_WALLS_H

#include "match/grid.h"
#include "match/hypothesis.h"

#define THICK_WALL 0.35 // in radii: the vote's cells keep its faces apart

enum { MAX_DIRECTIONS = 3 }; // fix a translation

struct crossings {
    struct candidates candidates;
    double thinnest; // wall that was crossed, in radii; infinite if there is none
    struct vec shortest[MAX_DIRECTIONS]; // the translation through each wall, or zero
};

// The translations that take the points through the walls that they lie on.
struct crossings ds_through_walls(const struct problem *problem, const struct hypothesis *h);

// The hypothesis's rotation, composed with each rotation of a cube that is aligned with the model's
// faces. Those outside the region are left out.
struct rotation_set ds_box_rotations(const struct problem *problem, const struct hypothesis *h);

// Through two or three walls at once: in a square tube, crossing any one alone fits no better.
struct candidates ds_through_corners(const struct problem *problem, const struct hypothesis *h);

#endif
