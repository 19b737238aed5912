// A scan as its sensor saw it: its surface, with normals that face the sensor, and the space that
// the sensor saw through.
#ifndef DSES_MODEL_ORIENTED_H
#define DSES_MODEL_ORIENTED_H

#include "model/model.h"

struct oriented_scan {
    struct field field;
    const struct range_map *ranges; // NULL without a viewpoint: a normal may then face either way
    // The field's surfels. Every prefix is spread over the scan, and favours the rare normals.
    const struct oriented_point *points;
    const struct oriented_row *rows; // the same, padded with points that are far away
    size_t count;                    // above 0
};

// `eye` may be NULL, and the surface's box must make a field that fits.
struct oriented_scan ds_oriented_scan(const struct surface *surface, const struct vec *eye,
                                      double cell, struct arena *keep,
                                      const struct runtime *runtime);

// The same as a part of a prepared target, whose surface it is; or NULL if that keeps none.
const struct oriented_scan *ds_kept_oriented_scan(struct model *model,
                                                  const struct surface *surface,
                                                  const struct vec *eye, double cell,
                                                  const struct runtime *runtime);

// With pixels that are at least `cell` wide on the surface.
const struct range_map *ds_ranges_of(const struct surface *surface, struct vec eye, double cell,
                                     struct arena *arena);

// Whether a cloud ends somewhere, as a scan does and a whole model does not.
bool ds_has_boundary(struct model *cloud, const struct runtime *runtime);

#endif
