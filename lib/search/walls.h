// Groups of parallel normals: the walls of a scan or of a model.
#ifndef DSES_SEARCH_WALLS_H
#define DSES_SEARCH_WALLS_H

#include "search/fit.h"

enum {
    MAX_WALLS = 3,    // fix a shift
    WALL_POINTS = 96, // find a wall that holds a tenth of a cloud
    BOX_TURNS = 24,
};
#define PARALLEL 0.9f // the cosine of 25 degrees, so that a cup has a wall too

struct wall {
    struct vec normal;
    uint32_t slots[WALL_POINTS]; // of its points on the model's surface
    size_t count;
};

// The largest walls that a fit lies on, largest first. Returns how many.
size_t ds_fit_walls(const struct fit *fit, struct wall walls[MAX_WALLS]);

// Lists a fit's rotation, and then its turns that take a box along the model's walls onto itself.
// Those outside the region are left out.
struct rotation_set ds_box_turns(const struct side *side, const struct fit *fit);

#endif
