// Two lookup grids over a thinned target: the field, which names a near point for any position,
// and the volume, which the occupancy vote reads.
#ifndef DSES_GEOMETRY_FIELD_H
#define DSES_GEOMETRY_FIELD_H

#include "geometry/vec.h"
#include "support/arena.h"

enum {
    // A field entry is a squared distance above a surfel's index, so the nearest is the least.
    FIELD_INDEX_BITS = 18,
    FIELD_MAX_SURFELS = (1 << FIELD_INDEX_BITS) - 1, // one more index stands for "none"
    FIELD_DISTANCE_UNITS = 128, // per squared cell: 48 squared cells fit the 13 bits left
    FIELD_WINDOW = 8,           // a surfel claims this many cells along each axis
    FIELD_BORDER = FIELD_WINDOW / 2 + 1,
    NORMAL_BITS = 10, // per axis of a surfel's normal
};

// A point in field coordinates, where cell i spans i to i + 1, with its packed normal.
struct surfel {
    struct point at;
    int32_t normal;
};

struct field {
    struct point origin;
    float cell;
    int32_t size[3];        // z varies fastest
    int32_t *entries;       // filled by the `splat` kernel
    struct surfel *surfels; // followed by one that is far away
    uint32_t surfel_count;
};

// Cells are twice as wide as the field's, and centred on its even cells. Each word holds the 8x8
// patch of cells that starts there: bit 8 dy + dx is set if that cell is NOT near the target.
struct volume {
    struct point origin; // the centre of the first cell
    float cell;
    int32_t size[3]; // z varies fastest
    uint64_t *words;
};

// Lays a field over `box`, without allocating it.
struct field ds_field_plan(struct box box, double cell);

// In a double, since a plan may be far too large to build.
double ds_field_cells(struct box box, double cell);

struct surfel ds_field_surfel(const struct field *field, struct point at, struct point normal);

// Marks the cells within `radius` volume cells of a surfel, with `padding` empty cells all round.
struct volume ds_volume_build(const struct field *field, double radius, int32_t padding,
                              struct arena *arena);

static inline size_t grid_index(const int32_t size[3], int32_t x, int32_t y, int32_t z) {
    return ((size_t)x * (size_t)size[1] + (size_t)y) * (size_t)size[2] + (size_t)z;
}

static inline size_t grid_cells(const int32_t size[3]) {
    return grid_index(size, size[0], 0, 0);
}

#endif
