// The points of a depth image that take part in the template vote.
#ifndef DSES_PROPOSE_MARKS_H
#define DSES_PROPOSE_MARKS_H

#include "match/projective.h"

#define MARKS_PER_CELL 2.0f // along each side
#define NEAREST_RANGE 0.4f  // in diameters: a model that is nearer would hold the camera

// A ball in the camera's coordinates, in the map's unit.
struct place {
    struct point center;
    float radius;
};

// With no items, it is everywhere.
struct places {
    const struct place *items;
    size_t count;
    enum { ANY_PIXEL, TYPICAL_COLORS, WIDE_PLANES } only; // the colours are those of the model
};

// A point of the scene, with a bit for each layer that it marks.
struct mark {
    struct point bearing;
    uint32_t layers;
};

struct marks {
    struct mark *items;
    size_t count;
};

// Thins the available pixels within `places`. They are in scratch memory, in order of mark_layer().
struct marks ds_list_marks(const struct projective *matcher, struct places places);

// The first of the two layers of cells that a mark lies between, counted from the camera.
static inline int32_t mark_layer(const struct mark *mark) {
    return (int32_t)(mark->bearing.v[2] / VOTE_CELL + 0.5f) - 1;
}

#endif
