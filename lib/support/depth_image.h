// Reads a caller's depth image, once it is checked and its strides are filled in.
#ifndef DSES_SUPPORT_DEPTH_IMAGE_H
#define DSES_SUPPORT_DEPTH_IMAGE_H

#include <dses/dses.h>

#include "support/common.h"

#define EMPTY_IMAGE "the depth image is empty: no pixel has a depth"
#define EMPTY_MASK "the mask is empty: it covers no pixel that has a depth"

// A pixel's value, or 0 for a hole.
static inline double image_depth(const dses_scene *image, size_t u, size_t v) {
    const char *at = (const char *)image->depth + v * image->row_stride + u * image->pixel_stride;
    union {
        uint16_t whole;
        float narrow;
        double wide;
    } pixel;
    if (image->scalar == DSES_UINT16) {
        memcpy(&pixel.whole, at, sizeof pixel.whole);
        return pixel.whole == UINT16_MAX ? 0 : pixel.whole;
    }
    if (image->scalar == DSES_FLOAT32)
        pixel.wide = *(float *)memcpy(&pixel.narrow, at, sizeof pixel.narrow);
    else
        memcpy(&pixel.wide, at, sizeof pixel.wide);
    return pixel.wide > 0 && pixel.wide < INFINITY ? pixel.wide : 0;
}

static inline bool image_includes(const dses_scene *image, size_t u, size_t v) {
    return !image->mask || image->mask[v * image->mask_row_stride + u];
}

// 0 for a hole, and outside the mask.
static inline double image_z(const dses_scene *image, size_t u, size_t v) {
    return image_includes(image, u, v) ? image->depth_scale * image_depth(image, u, v) : 0;
}

// Writes x, y and z of each measured pixel inside the mask. Returns how many.
static inline size_t image_points(const dses_scene *image, double *points) {
    const double *camera = image->camera, per_fx = 1 / camera[0], per_fy = 1 / camera[1];
    double *at = points;
    for (size_t v = 0; v < image->height; v++) {
        for (size_t u = 0; u < image->width; u++) {
            double z = image_z(image, u, v);
            if (!(z > 0))
                continue;
            *at++ = ((double)u - camera[2]) * per_fx * z;
            *at++ = ((double)v - camera[3]) * per_fy * z;
            *at++ = z;
        }
    }
    return (size_t)(at - points) / 3;
}

#endif
