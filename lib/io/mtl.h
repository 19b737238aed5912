// The material libraries of OBJ files: each material's diffuse colour and texture.
#ifndef DSES_IO_MTL_H
#define DSES_IO_MTL_H

#include "io/reader.h"

// Adds the materials of the files that an `mtllib` line names. Returns false if one is missing.
bool ds_read_libraries(struct reader *r, struct span names);

// The index of the material with this name, which may be defined later; or NO_INDEX.
uint32_t ds_material_named(struct reader *r, struct span name);

#endif
