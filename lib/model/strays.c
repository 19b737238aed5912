#include "model/strays.h"

#include "support/order.h"

struct survey {
    const struct surface *surface;
    const struct kernels *kernels;
    struct neighbourhood *around;
};

static void survey_span(void *argument, size_t first, size_t end) {
    const struct survey *work = argument;
    ds_surface_around(work->surface, work->kernels, work->surface->cloud.points + first,
                      end - first, work->around + first);
}

struct cloud ds_without_strays(const struct surface *surface, const struct runtime *runtime) {
    const float off_plane = 0.33f; // a point on a right-angled edge has a height of 0.3
    // Sparse is against the densest fifth, which is surface even with 70% strays.
    const float dense_quantile = 0.2f, sparse_ratio = 1.4f;
    const struct cloud *all = &surface->cloud;
    struct cloud kept = ds_cloud_allocate(all->count, all->colors, runtime->scratch);
    struct neighbourhood *around = ARENA_NEW(runtime->scratch, struct neighbourhood, all->count);
    float *spacings = ARENA_NEW(runtime->scratch, float, all->count);
    ds_pool_for(runtime->pool, all->count, PATCH_BATCH, survey_span,
                &(struct survey){surface, runtime->kernels, around});
    for (size_t i = 0; i < all->count; i++)
        spacings[i] = around[i].patch.spacing;
    float sparse = sparse_ratio * ds_quantile(spacings, all->count, dense_quantile);
    for (size_t i = 0; i < all->count; i++) {
        bool alone = around[i].patch.roughness > SHAPELESS && around[i].patch.spacing > sparse;
        if (!alone && around[i].height < off_plane)
            cloud_append(&kept, all, i);
    }
    return kept;
}
