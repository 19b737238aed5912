#include "model/background.h"

#include "geometry/ransac.h"
#include "support/watch.h"

enum { MAX_PLANES = 5, SAMPLE = 512 }; // a bin has five
static const double MIN_SHARE = 0.15;  // of the points left: a smaller plane does no harm
// Its rms radius, in model radii; a model's own face has under 0.8.
static const double MIN_SPREAD = 1;
static const double THICKNESS_SIGMAS = 4, MIN_THICKNESS = 0.02; // the second in model radii

static struct slab widest_slab(const struct cloud *sample, const struct surface *surface,
                               double radius, const struct kernels *kernels) {
    struct slab seeds[RANSAC_SEEDS];
    struct patch_fits fits;
    size_t count = MIN(sample->count, RANSAC_SEEDS);
    float thickness = (float)MAX(THICKNESS_SIGMAS * surface->noise, MIN_THICKNESS * radius);
    for (size_t i = 0; i < count; i++) {
        if (i % ROW == 0)
            kernels->fit_patches(&surface->tree, sample->points + i, MIN(count - i, ROW),
                                 3 * surface->patch_radius, &fits);
        seeds[i] = (struct slab){sample->points[i], lane_point(fits.normal, i % ROW), thickness, 0};
    }
    return ds_fullest_slab(seeds, count, sample->points, sample->count, MIN_SPREAD * radius);
}

struct cloud ds_without_wide_planes(struct cloud scene, const struct surface *surface,
                                    double radius, const struct runtime *runtime) {
    for (int planes = 0; planes < MAX_PLANES && !ds_watch_poll(runtime->watch, 0); planes++) {
        size_t drawn;
        struct cloud sample = ds_cloud_sample(&scene, SAMPLE, runtime->scratch, &drawn);
        struct slab slab = widest_slab(&sample, surface, radius, runtime->kernels);
        double share = (double)slab.count / (double)sample.count;
        // What is left must be worth a search.
        if (share < MIN_SHARE || (1 - share) * (double)scene.count < SAMPLE / 4.0)
            break;
        struct cloud rest = ds_cloud_allocate(scene.count, scene.colors, runtime->scratch);
        for (size_t i = 0; i < scene.count; i++)
            if (!slab_holds(&slab, scene.points[i]))
                cloud_append(&rest, &scene, i);
        if (rest.count == 0)
            break;
        scene = rest;
    }
    return scene;
}
