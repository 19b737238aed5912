// Tables, walls and the floors of bins: plane segments too wide to be part of a model.
#ifndef DSES_SCENE_PLANES_H
#define DSES_SCENE_PLANES_H

#include "engine/depth_map.h"
#include "support/pool.h"

// Gives each pixel the level of the segment that it lies on, if that is wider than `smallest`, and
// flags the segments that are RAISED. A level is a logarithm of the width.
void ds_mark_planes(struct depth_map *map, float smallest, struct arena *scratch,
                    struct pool *pool);

// The greatest level of a segment that may be on a model of this diameter, in the map's unit.
int32_t ds_widest_plane(double diameter);

#endif
