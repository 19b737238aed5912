// Tables, walls and the floors of bins: plane segments too wide to be part of a model.
#ifndef DSES_SCENE_PLANES_H
#define DSES_SCENE_PLANES_H

#include "engine/depth_map.h"
#include "engine/picture.h"
#include "support/pool.h"

struct plane_search {
    float smallest;                // narrower segments are not marked
    const struct picture *picture; // or NULL
    bool raises_layers;
};

// Gives each pixel the level of the segment that it lies on, and flags the segments that are
// RAISED. A level is a logarithm of the width. The map has no such marks yet. Returns whether the
// picture shows a layer: a segment that is not raised, but has the edges that packed parts would
// have.
bool ds_mark_planes(struct depth_map *map, const struct plane_search *search, struct arena *scratch,
                    struct pool *pool);

// The greatest level of a segment that may be on a model of this diameter, in the map's unit.
int32_t ds_widest_plane(double diameter);

#endif
