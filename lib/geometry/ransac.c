#include "geometry/ransac.h"

#include "geometry/plane.h"

enum { REFITS = 3 }; // a seed's normal is a few degrees off, which misses a wall's far end

// Fits the slab to the points that it holds. Returns their spread.
static double refit(struct slab *slab, const struct point *points, size_t count) {
    struct point held[RANSAC_POINTS];
    slab->count = 0;
    for (size_t i = 0; i < count; i++) {
        held[slab->count] = point_sub(points[i], slab->center);
        slab->count += slab_holds(slab, points[i]);
    }
    if (slab->count < 3)
        return 0;
    struct moments m = ds_moments_of(held, slab->count);
    struct plane plane = ds_plane_fit(&m);
    slab->center = point_of(
        vec_add(vec_of(slab->center), vec_scale((struct vec){{m.x, m.y, m.z}}, 1.0 / m.count)));
    slab->normal = point_of(plane.normal);
    return sqrt(2 * MAX(plane.width, 0));
}

struct slab ds_fullest_slab(const struct slab *seeds, size_t seed_count, const struct point *points,
                            size_t count, double least_spread) {
    struct slab fullest = {.count = 0};
    for (size_t i = 0; i < seed_count; i++) {
        struct slab slab = seeds[i];
        double spread = 0;
        for (int round = 0; round < REFITS; round++)
            spread = refit(&slab, points, count);
        if (spread >= least_spread && slab.count > fullest.count)
            fullest = slab;
    }
    return fullest;
}
