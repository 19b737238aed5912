// Tables, floors and walls. Any flat side of a model fits them anywhere, and so outvotes the
// true pose.
#ifndef DSES_MODEL_BACKGROUND_H
#define DSES_MODEL_BACKGROUND_H

#include "geometry/ransac.h"
#include "model/surface.h"

#define MAX_BELOW_TABLE 0.02 // of a cloud's points, for its strays

// The scene without its planes that spread wider than a model of `radius` could.
struct cloud ds_without_wide_planes(struct cloud scene, const struct surface *surface,
                                    double radius, const struct runtime *runtime);

// The widest plane that has the rest of a scan on one side, to which its normal points. It may be
// one of the part's own faces. If there is none, its count is 0. `radius` is the model's.
struct slab ds_table_of(const struct surface *scan, double radius, const struct runtime *runtime);

struct cloud ds_without_slab(const struct cloud *cloud, const struct slab *slab,
                             struct arena *arena);

#endif
