// The lookup grids of a surface at one cell size. Sizes come from a fixed ladder, so that a
// prepared target can keep them for sources of about the same size.
#ifndef DSES_SEARCH_RUNG_H
#define DSES_SEARCH_RUNG_H

#include "search/surface.h"

struct rung_key {
    const struct surface *surface;
    int32_t step;    // on the ladder
    int32_t padding; // of the volume, in its cells; 0 for a rung without a volume
};

struct rung {
    struct rung_key key;
    struct field field;
    struct volume volume;
    const struct rung *next;
};

// How near the target a marked cell of the volume is, in cells. It covers half a cell's diagonal
// and a typical rotation error; measured on ModelNet and the scan sets.
#define MARK_RADIUS 1.12

// The step whose volume cell is nearest to `cell`, and that cell.
int32_t ds_ladder_step(double cell);
double ds_ladder_cell(int32_t step);

// Whether a rung over `box` is small enough to build at once.
bool ds_rung_fits(struct rung_key key, struct box box);

// Covers the points within `box`, which must fit.
struct rung *ds_rung_build(struct rung_key key, struct box box, struct arena *keep,
                           const struct runtime *runtime);

#endif
