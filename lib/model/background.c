#include "model/background.h"

#include "support/watch.h"

enum { MAX_PLANES = 5, SAMPLE = 512, TRIALS = 24, REFITS = 3 }; // a bin has five
static const double MIN_SHARE = 0.15; // of the points left: a smaller plane does no harm
// Its rms radius, in model radii; a model's own face has under 0.8.
static const double MIN_SPREAD = 1;
static const double THICKNESS_SIGMAS = 4, MIN_THICKNESS = 0.02; // the second in model radii

struct slab {
    struct point center, normal;
    float thickness; // each way
    double share, spread;
};

static bool holds(const struct slab *slab, struct point p) {
    return fabsf(point_dot(point_sub(p, slab->center), slab->normal)) < slab->thickness;
}

// Fits the slab again to the points that it holds, which steadies a normal from one small patch.
static void refit(struct slab *slab, const struct cloud *sample) {
    struct point held[SAMPLE];
    size_t count = 0;
    for (size_t i = 0; i < sample->count; i++)
        if (holds(slab, sample->points[i]))
            held[count++] = point_sub(sample->points[i], slab->center);
    slab->share = (double)count / (double)sample->count;
    if (count == 0)
        return;
    struct moments m = ds_moments_of(held, count);
    struct plane plane = ds_plane_fit(&m);
    slab->center = point_of(
        vec_add(vec_of(slab->center), vec_scale((struct vec){{m.x, m.y, m.z}}, 1.0 / m.count)));
    slab->normal = point_of(plane.normal);
    slab->spread =
        sqrt(2 * plane.width); // by its narrower axis: a row of parts is long, but not wide
}

static struct slab widest_slab(const struct cloud *sample, const struct surface *surface,
                               double radius, const struct kernels *kernels) {
    struct slab best = {.share = 0};
    struct patch_fits fits;
    for (size_t i = 0, count = MIN(sample->count, TRIALS); i < count; i++) {
        if (i % ROW == 0)
            kernels->fit_patches(&surface->tree, sample->points + i, MIN(count - i, ROW),
                                 3 * surface->patch_radius, &fits);
        struct slab slab = {sample->points[i], lane_point(fits.normal, i % ROW),
                            (float)MAX(THICKNESS_SIGMAS * surface->noise, MIN_THICKNESS * radius),
                            0, 0};
        for (int round = 0; round < REFITS; round++)
            refit(&slab, sample);
        if (slab.spread > MIN_SPREAD * radius && slab.share > best.share)
            best = slab;
    }
    return best;
}

struct cloud ds_without_wide_planes(struct cloud scene, const struct surface *surface,
                                    double radius, const struct runtime *runtime) {
    for (int planes = 0; planes < MAX_PLANES && !ds_watch_poll(runtime->watch, 0); planes++) {
        size_t drawn;
        struct cloud sample = ds_cloud_sample(&scene, SAMPLE, runtime->scratch, &drawn);
        struct slab slab = widest_slab(&sample, surface, radius, runtime->kernels);
        // What is left must be worth a search.
        if (slab.share < MIN_SHARE || (1 - slab.share) * (double)scene.count < SAMPLE / 4.0)
            break;
        struct cloud rest = ds_cloud_allocate(scene.count, scene.colors, runtime->scratch);
        for (size_t i = 0; i < scene.count; i++)
            if (!holds(&slab, scene.points[i]))
                cloud_append(&rest, &scene, i);
        if (rest.count == 0)
            break;
        scene = rest;
    }
    return scene;
}
