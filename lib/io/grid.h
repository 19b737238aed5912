// Grids of numbers in text. The reader's `rest` is plain text.
#ifndef DSES_IO_GRID_H
#define DSES_IO_GRID_H

#include "io/image.h"

// As points, seen from above. Returns false, having read nothing, unless it states its x and y.
bool ds_read_grid(struct reader *r);

void ds_read_grid_image(struct reader *r, struct image *image);

#endif
