// Tables, walls and the floors of bins: flat patches too wide to be part of a model.
#ifndef DSES_MODEL_FLATS_H
#define DSES_MODEL_FLATS_H

#include "engine/sight.h"
#include "support/pool.h"

// Gives each pixel the level of the flat patch that it lies on, if that is wider than `smallest`.
void ds_mark_flats(struct depth_map *map, float smallest, struct arena *scratch, struct pool *pool);

// The greatest level of a patch that may be on a model of this diameter, in the map's unit.
int32_t ds_widest_flat(double diameter);

#endif
