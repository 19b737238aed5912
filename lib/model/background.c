#include "model/background.h"

#include "support/watch.h"

enum { MAX_PLANES = 5, SAMPLE = 512 }; // a bin has five
static const double MIN_SHARE = 0.15;  // of the points left: a smaller plane does no harm
// Its rms radius, in model radii; a model's own face has under 0.8.
static const double MIN_SPREAD = 1;
static const double THICKNESS_SIGMAS = 4, MIN_THICKNESS = 0.02; // the second in model radii

static const double MIN_TABLE_SHARE = 0.1; // of the scan: less does not mislead the vote

// Returns how many seeds there are.
static size_t seed_slabs(const struct cloud *sample, const struct surface *surface, double radius,
                         const struct kernels *kernels, struct slab seeds[RANSAC_SEEDS]) {
    struct patch_fits fits;
    size_t count = MIN(sample->count, RANSAC_SEEDS);
    float thickness = (float)MAX(THICKNESS_SIGMAS * surface->noise, MIN_THICKNESS * radius);
    for (size_t i = 0; i < count; i++) {
        if (i % ROW == 0)
            kernels->fit_patches(&surface->tree, sample->points + i, MIN(count - i, ROW),
                                 3 * surface->patch_radius, &fits);
        seeds[i] = (struct slab){sample->points[i], lane_point(fits.normal, i % ROW), thickness, 0};
    }
    return count;
}

struct cloud ds_without_slab(const struct cloud *cloud, const struct slab *slab,
                             struct arena *arena) {
    struct cloud rest = ds_cloud_allocate(cloud->count, cloud->colors, arena);
    for (size_t i = 0; i < cloud->count; i++)
        if (!slab_holds(slab, cloud->points[i]))
            cloud_append(&rest, cloud, i);
    return rest;
}

// What is left must be worth a search.
static bool leaves_enough(double share, size_t count) {
    return (1 - share) * (double)count >= SAMPLE / 4.0;
}

// Points the normal to the side with more points, and returns the share on the other side.
static double orient(struct slab *slab, const struct cloud *sample) {
    size_t above = 0, below = 0;
    for (size_t i = 0; i < sample->count; i++) {
        above += slab_height(slab, sample->points[i]) > slab->thickness;
        below += slab_height(slab, sample->points[i]) < -slab->thickness;
    }
    if (below > above)
        slab->normal = point_sub((struct point){{0}}, slab->normal);
    return (double)MIN(above, below) / (double)sample->count;
}

// A part's own top also has the rest of the scan on one side, but the table around it is wider.
struct slab ds_table_of(const struct surface *scan, double radius, const struct runtime *runtime) {
    size_t drawn;
    struct cloud sample = ds_cloud_sample(&scan->cloud, SAMPLE, runtime->scratch, &drawn);
    struct slab seeds[RANSAC_SEEDS], table = {.count = 0};
    size_t count = seed_slabs(&sample, scan, radius, runtime->kernels, seeds);
    double widest = 0;
    for (struct slab *slab = seeds; slab < seeds + count; slab++) {
        double spread = ds_slab_optimise(slab, sample.points, sample.count),
               share = (double)slab->count / (double)sample.count;
        if (spread > widest && share >= MIN_TABLE_SHARE &&
            leaves_enough(share, scan->cloud.count) && orient(slab, &sample) <= MAX_BELOW_TABLE) {
            table = *slab;
            widest = spread;
        }
    }
    return table;
}

struct cloud ds_without_wide_planes(struct cloud scene, const struct surface *surface,
                                    double radius, const struct runtime *runtime) {
    for (int planes = 0; planes < MAX_PLANES && !ds_watch_poll(runtime->watch, 0); planes++) {
        size_t drawn;
        struct cloud sample = ds_cloud_sample(&scene, SAMPLE, runtime->scratch, &drawn);
        struct slab seeds[RANSAC_SEEDS];
        size_t count = seed_slabs(&sample, surface, radius, runtime->kernels, seeds);
        struct slab slab =
            ds_fullest_slab(seeds, count, sample.points, sample.count, MIN_SPREAD * radius);
        double share = (double)slab.count / (double)sample.count;
        if (share < MIN_SHARE || !leaves_enough(share, scene.count))
            break;
        struct cloud rest = ds_without_slab(&scene, &slab, runtime->scratch);
        if (rest.count == 0)
            break;
        scene = rest;
    }
    return scene;
}
