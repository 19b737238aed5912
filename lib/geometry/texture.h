// The images that colour a mesh's triangles.
#ifndef DSES_GEOMETRY_TEXTURE_H
#define DSES_GEOMETRY_TEXTURE_H

#include "geometry/cloud.h"

struct texture {
    struct color *texels; // by rows, from the top
    size_t width, height;
};

// All zeros is none.
struct texturing {
    float (*uvs)[3][2]; // for each corner of each triangle
    uint32_t *indices;  // for each triangle; `count` or more where it has no texture
    struct texture *textures;
    size_t count;
};

// Copies the textures of a checked mesh, reduced to the detail that matching uses. `areas` are
// those of its triangles, and `area` is their sum.
struct texturing ds_texturing_load(const dses_cloud *input, const float *areas, double area,
                                   struct arena *keep, struct arena *scratch);

static inline bool is_textured(const struct texturing *texturing, size_t triangle) {
    return texturing->count && texturing->indices[triangle] < texturing->count;
}

// At the point of a textured triangle where its corners have these weights.
struct color ds_texture_color(const struct texturing *texturing, size_t triangle,
                              const float weights[3]);

#endif
