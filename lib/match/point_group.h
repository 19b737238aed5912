// A model's true symmetries, as a group: the search's list of near-symmetries, sorted out and
// closed.
#ifndef DSES_MATCH_POINT_GROUP_H
#define DSES_MATCH_POINT_GROUP_H

#include "match/symmetry.h"

struct axis {
    struct vec at, direction;
};

// In the coordinates of the views.
struct point_group {
    struct pose
        motions[1 + DSES_MAX_SYMMETRIES]; // the identity first; none is a spin about an axis
    size_t count;
    struct axis axes[3]; // of its continuous symmetries
    size_t axis_count;
};

// `tolerance` is in diameters, or NaN for the default. The result is in scratch memory. Returns
// NULL if the watch stops first.
const struct point_group *ds_point_group(struct model *model, const struct solid *solid,
                                         double tolerance, const struct runtime *runtime);

#endif
