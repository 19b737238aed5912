// Reads a caller's colour image, once it is checked and its strides are filled in.
#ifndef DSES_SUPPORT_COLOR_IMAGE_H
#define DSES_SUPPORT_COLOR_IMAGE_H

#include <dses/dses.h>

#include "support/common.h"

// Takes the picture's width and height, and then the depth image's.
#define UNALIGNED_PICTURE                                                                          \
    "the colour picture is %zu x %zu pixels, but the depth image is %zu x %zu; align them pixel "  \
    "for pixel first, as the camera's driver can"

// Describes red, green and blue bytes with no gaps.
static inline dses_image packed_image(const uint8_t *pixels, size_t width, size_t height) {
    return (dses_image){sizeof(dses_image), pixels,          width, height, 3,
                        3 * width,          DSES_PIXELS_RGB, 0};
}

static inline size_t format_size(int32_t format) {
    return format == DSES_PIXELS_GREY                                 ? 1
           : format == DSES_PIXELS_RGBA || format == DSES_PIXELS_BGRA ? 4
                                                                      : 3;
}

// Where red, green or blue lies within a pixel.
static inline size_t channel_offset(int32_t format, size_t channel) {
    return format == DSES_PIXELS_GREY                                ? 0
           : format == DSES_PIXELS_BGR || format == DSES_PIXELS_BGRA ? 2 - channel
                                                                     : channel;
}

static inline const uint8_t *image_channel(const dses_image *image, size_t u, size_t v,
                                           size_t channel) {
    return image->pixels + v * image->row_stride + u * image->pixel_stride +
           channel_offset(image->format, channel);
}

// The mean of a channel over a square of pixels from (u, v), as far as the image reaches.
static inline float image_mean(const dses_image *image, size_t u, size_t v, size_t side,
                               size_t channel) {
    size_t columns = MIN(side, image->width - u), rows = MIN(side, image->height - v);
    uint64_t sum = 0;
    for (size_t row = 0; row < rows; row++)
        for (size_t column = 0; column < columns; column++)
            sum += *image_channel(image, u + column, v + row, channel);
    return (float)sum / (float)(columns * rows);
}

#endif
