// Reads a caller's depth image, once it is checked and its strides are filled in.
#ifndef DSES_SUPPORT_DEPTH_IMAGE_H
#define DSES_SUPPORT_DEPTH_IMAGE_H

#include <dses/dses.h>

#include "support/common.h"

#define EMPTY_IMAGE "the depth image is empty: no pixel has a depth"
#define EMPTY_MASK "the mask is empty: it covers no pixel that has a depth"

static inline bool is_height_map(const dses_scene *image) {
    return image->pitch[0] != 0;
}

// A pixel's value; NaN for the 16-bit 0 and 65535.
static inline double image_value(const dses_scene *image, size_t u, size_t v) {
    const char *at = (const char *)image->depth + v * image->row_stride + u * image->pixel_stride;
    union {
        uint16_t whole;
        float narrow;
        double wide;
    } pixel;
    if (image->scalar == DSES_UINT16) {
        memcpy(&pixel.whole, at, sizeof pixel.whole);
        return pixel.whole == UINT16_MAX || !pixel.whole ? (double)NAN : pixel.whole;
    }
    if (image->scalar == DSES_FLOAT32)
        return *(float *)memcpy(&pixel.narrow, at, sizeof pixel.narrow);
    return *(double *)memcpy(&pixel.wide, at, sizeof pixel.wide);
}

// Of a depth image: a pixel's value, or 0 for a hole.
static inline double image_depth(const dses_scene *image, size_t u, size_t v) {
    double value = image_value(image, u, v);
    return value > 0 && value < INFINITY ? value : 0;
}

// Of a depth image or a height map: a pixel's z, or NaN for a hole.
static inline double image_z(const dses_scene *image, size_t u, size_t v) {
    double value = image_value(image, u, v);
    return isfinite(value) && (value > 0 || is_height_map(image)) ? value * image->depth_scale
                                                                  : NAN;
}

static inline bool image_includes(const dses_scene *image, size_t u, size_t v) {
    return !image->mask || image->mask[v * image->mask_row_stride + u];
}

// How many pixels or points a scene has.
static inline size_t scene_size(const dses_scene *scene) {
    return scene->cloud ? scene->cloud->count : scene->width * scene->height;
}

#endif
