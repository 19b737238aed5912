// The lookup grids of a surface at one cell size. Sizes come from a fixed ladder, so that a
// prepared target can keep them for sources of about the same size.
#ifndef DSES_MODEL_GRIDS_H
#define DSES_MODEL_GRIDS_H

#include "model/surface.h"

struct grids_key {
    const struct surface *surface;
    int32_t step;    // on the ladder
    int32_t padding; // of the volume, in its cells; 0 for no volume
};

struct grids {
    struct grids_key key;
    struct field field;
    struct volume volume;
};

// How near the target a marked cell of the volume is, in cells. It covers half a cell's diagonal
// and a typical rotation error; measured on ModelNet and the scan sets.
#define MARK_RADIUS 1.12

// The step whose volume cell is nearest to `cell`, and that cell.
int32_t ds_ladder_step(double cell);
double ds_ladder_cell(int32_t step);

// Whether grids over `box` are small enough to build at once.
bool ds_grids_fits(struct grids_key key, struct box box);

// Covers the points within `box`, which must fit.
struct grids *ds_grids_build(struct grids_key key, struct box box, struct arena *keep,
                             const struct runtime *runtime);

// Lists the slot of the first point in each voxel within `box`. Returns how many.
uint32_t ds_thin(const struct tree *tree, struct box box, double voxel, uint32_t **listed,
                 struct arena *scratch);

// Completes a field whose surfels are set, and have room for one more.
void ds_field_fill(struct field *field, struct arena *keep, const struct runtime *runtime);

// Steps of ICP on the field, under a cut that starts at `cut` field cells and shrinks.
struct alignment ds_alignment(const struct grids *grids, const struct point *points, uint32_t count,
                              uint32_t steps, float cut);

#endif
