#include "geometry/ransac.h"

#include "geometry/plane.h"

enum { REFITS = 3 }; // a seed's normal is a few degrees off, which misses a wall's far end

// Fits the slab to its inliers. Returns their spread.
static double refit(struct slab *slab, const struct point *points, size_t count) {
    struct point inliers[RANSAC_POINTS];
    slab->count = 0;
    for (size_t i = 0; i < count; i++) {
        inliers[slab->count] = point_sub(points[i], slab->center);
        slab->count += slab_holds(slab, points[i]);
    }
    if (slab->count < 3)
        return 0;
    struct moments m = ds_moments_of(inliers, slab->count);
    struct plane plane = ds_plane_fit(&m);
    slab->center = point_of(
        vec_add(vec_of(slab->center), vec_scale((struct vec){{m.x, m.y, m.z}}, 1.0 / m.count)));
    slab->normal = point_of(plane.normal);
    return sqrt(2 * MAX(plane.width, 0));
}

double ds_slab_optimise(struct slab *slab, const struct point *points, size_t count) {
    double spread = 0;
    for (int round = 0; round < REFITS; round++)
        spread = refit(slab, points, count);
    return spread;
}

struct slab ds_fullest_slab(const struct slab *seeds, size_t seed_count, const struct point *points,
                            size_t count, double least_spread) {
    struct slab fullest = {.count = 0};
    for (size_t i = 0; i < seed_count; i++) {
        struct slab slab = seeds[i];
        if (ds_slab_optimise(&slab, points, count) >= least_spread && slab.count > fullest.count)
            fullest = slab;
    }
    return fullest;
}
