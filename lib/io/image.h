// Depth images, masks and colour pictures.
#ifndef DSES_IO_IMAGE_H
#define DSES_IO_IMAGE_H

#include "io/reader.h"

#define PNG_MAGIC "\x89PNG"
#define EXR_MAGIC "v/1\x01"
#define JPEG_MAGIC "\xff\xd8\xff"

// Its pixels are packed, and are in the reader's `points` until they are taken.
struct image {
    // A pixel of these is of type `scalar`; a byte; and red, green and blue bytes.
    enum { DEPTH_IMAGE, MASK_IMAGE, COLOR_IMAGE } kind;
    int32_t scalar; // DSES_UINT16 or DSES_FLOAT32
    size_t width, height;
};

// The greatest floats stand for no data.
static inline float narrowed_pixel(double value) {
    return fabs(value) < 1e38 ? (float)value : NAN;
}

// Refuses an image past the limit, and otherwise makes room for its pixels.
void *ds_reserve_image(struct reader *r, struct image *image, uint64_t width, uint64_t height);

// One per format. Each starts at the beginning of the file.
void ds_read_png(struct reader *r, struct image *image);
void ds_read_jpeg(struct reader *r, struct image *image); // in colour only
void ds_read_tiff_image(struct reader *r, struct image *image);
void ds_read_exr_image(struct reader *r, struct image *image);
void ds_read_npy_image(struct reader *r, struct image *image);

#endif
