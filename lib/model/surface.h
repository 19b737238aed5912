// A cloud seen as a surface: each point is a small disc, or a piece of a curve.
#ifndef DSES_MODEL_SURFACE_H
#define DSES_MODEL_SURFACE_H

#include <stdatomic.h>

#include "engine/engine.h"
#include "engine/kernels.h"
#include "geometry/sample.h"

// In spacings. Even random samples leave only 1% of a surface farther than this from them.
#define DISC_RADIUS 1.2f

// Random points have a roughness near 0.55, and a surface's stays below this.
#define SHAPELESS 0.2f

struct surface {
    struct cloud cloud;
    struct cloud sample; // a few hundred of its points, in random order
    struct tree tree;
    struct box box;                // without far strays
    float spacing;                 // the side of the square that a typical point has to itself
    float noise;                   // the typical standard deviation across the surface
    float lonely_share;            // of its points, that look like strays beside its densest part
    float patch_radius, roughness; // of a typical patch
    // 2 for a surface, 1 for curves in a plane, and 0 for too few points to outline either.
    int dimension;
    struct vec plane;          // the normal of that plane
    _Atomic uint64_t *patches; // per slot, worked out on first use; NULL for samples of a mesh
};

struct patch {
    struct point axis; // the normal of a disc, or the direction of a curve
    float spacing;
    float roughness; // variance across the patch over variance along it: 0 is flat, 1 a blob
    int dimension;
};

struct neighbourhood {
    struct patch patch;
    float height; // of the point above the plane, in radii of the neighbourhood
};

// Borrows `cloud`. `radius` is its size. For samples of a mesh, `area` is the mesh's; otherwise 0.
struct surface ds_surface_build(struct cloud cloud, double radius, double area, struct arena *keep,
                                const struct runtime *runtime);

// Safe from any thread.
struct patch ds_surface_patch(const struct surface *surface, const struct kernels *kernels,
                              uint32_t slot);

// Works out the patches of up to PATCH_BATCH slots together, which is much quicker than one by one.
enum { PATCH_BATCH = 4 * ROW };
void ds_surface_prepare(const struct surface *surface, const struct kernels *kernels,
                        const uint32_t *slots, size_t count);

// The same around as many places, and not kept.
void ds_surface_around(const struct surface *surface, const struct kernels *kernels,
                       const struct point *centers, size_t count, struct neighbourhood *out);

// For the patch at `at`. A curve in space holds a point in both directions across it, so its
// normals point every way.
struct point ds_patch_normal(const struct surface *surface, struct patch patch, struct point at);

static inline struct color surface_color(const struct surface *surface, uint32_t slot) {
    return surface->cloud.colors[surface->tree.origins[slot]];
}

#endif
