// Ordering points along a Morton curve, which keeps near points near in the order.
#ifndef DSES_GEOMETRY_MORTON_H
#define DSES_GEOMETRY_MORTON_H

#include "geometry/vec.h"
#include "support/order.h"
#include "support/pool.h"

// Gives each item the code of the point that it indexes, within the box of those points, and sorts
// by it. `spare` has room for as many items. Returns false, and does nothing, if all are equal.
bool ds_morton_sort(const struct point *points, struct keyed *items, struct keyed *spare,
                    size_t count, struct pool *pool);

#endif
