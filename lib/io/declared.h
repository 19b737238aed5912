// What a file declares, and its plug-in would pass over in silence. Each check refuses or warns.
#ifndef DSES_IO_DECLARED_H
#define DSES_IO_DECLARED_H

#include "io/reader.h"

void ds_check_gltf(struct reader *r); // or GLB
void ds_check_step(struct reader *r);
void ds_check_iges(struct reader *r);

#endif
