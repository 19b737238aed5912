// A cloud seen as a surface: each point is a small disc, with a normal and a local spacing.
#ifndef DSES_SEARCH_SURFACE_H
#define DSES_SEARCH_SURFACE_H

#include <stdatomic.h>

#include "engine/engine.h"
#include "engine/kernels.h"
#include "geometry/sample.h"

struct surface {
    struct cloud cloud;
    struct cloud sample; // a few hundred of its points, in random order
    struct tree tree;
    struct box box;                // without far strays
    float spacing;                 // the side of the square that a typical point has to itself
    float noise;                   // the typical standard deviation across the surface
    float lonely_share;            // of its points, that look like strays beside its densest part
    float patch_radius, roughness; // of a typical patch
    bool bare; // too few points to outline a surface: its discs have no size and no normal
    _Atomic uint64_t *patches; // per slot, worked out on first use; NULL for samples of a mesh
};

struct patch {
    struct point normal;
    float spacing;
    float roughness; // variance across the patch over variance along it: 0 is flat, 1 a blob
};

// Borrows `cloud`. `radius` is its size. For samples of a mesh, `area` is the mesh's; otherwise 0.
struct surface ds_surface_build(struct cloud cloud, double radius, double area, struct arena *keep,
                                const struct runtime *runtime);

// Safe from any thread.
struct patch ds_surface_patch(const struct surface *surface, const struct kernels *kernels,
                              uint32_t slot);

// The points that are not strays: neither alone in a shapeless neighbourhood, nor off its plane.
struct cloud ds_surface_without_strays(const struct surface *surface,
                                       const struct runtime *runtime);

// Distances under the p-norm to the nearest point, or for a mesh to the nearest sample's disc.
// Where there is none within `reach`, the distance is at least that.
void ds_surface_distances(const struct surface *surface, const struct runtime *runtime,
                          const struct point *queries, size_t count, float p, float reach,
                          float *distances);

static inline struct color surface_color(const struct surface *surface, uint32_t slot) {
    return surface->cloud.colors[surface->tree.origins[slot]];
}

#endif
