// Takes the caller's order of the points out of everything that follows.
#ifndef DSES_GEOMETRY_ORDERING_H
#define DSES_GEOMETRY_ORDERING_H

#include "geometry/sample.h"

// Ranks the points by their distance from their mean, and deals them out by rank. That order is
// also the same in any frame and any unit, and so are the samples that are drawn from it. `rough`
// is about where they lie.
void ds_cloud_order(const struct cloud *cloud, struct ball rough, struct arena *scratch,
                    struct pool *pool);

#endif
