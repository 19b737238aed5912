// Distances and rays on a model's exact shape.
#ifndef DSES_MODEL_QUERIES_H
#define DSES_MODEL_QUERIES_H

#include "model/surface.h"

// Distances under the p-norm to the nearest point of a tree. In a tree of triangles it is the
// p-norm of the offset to the closest point. Where there is none within `reach`, the distance is at
// least that. `hints` are slots, or NULL.
struct distance_query {
    const struct tree *tree;
    const struct point *points;
    const uint32_t *hints;
    size_t count;
    float p, reach;
};

void ds_distances(const struct distance_query *query, const struct runtime *runtime,
                  float *distances);

// The points of a tree that are nearest to some place, in order, by their index in its input.
enum { FEW_NEAREST = 16 };
struct nearest_few {
    uint32_t count, indices[MAX_NEIGHBOURS];
    float distances[MAX_NEIGHBOURS];
};

// For up to ROW places, each gets about FEW_NEAREST or more, or else all that are within `reach`.
// `radius` is a guess at how far those lie, and is updated for the next places.
void ds_nearest_few(const struct tree *tree, const struct kernels *kernels,
                    const struct point *centers, size_t count, float reach, float *radius,
                    struct nearest_few *out);

struct ray_query {
    struct point origin, direction; // the second of unit length
    float from, to;
};

// How far the ray gets before it meets a triangle of `tree`, or else a disc of `surface`. A cloud
// cannot show what is nearer than about two spacings.
float ds_cast(const struct tree *tree, const struct surface *surface, const struct kernels *kernels,
              struct ray_query ray);

#endif
