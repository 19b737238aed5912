// Colour pictures, as packed RGB. dses_image_destroy() frees them.
#ifndef DSES_IO_PICTURE_H
#define DSES_IO_PICTURE_H

#include "io/reader.h"

// Reads the bytes; or if there are none, the file. Returns NULL after recording a failure.
dses_image *ds_read_picture(const char *name, struct span bytes, struct failure *failure);

// If it succeeds, the picture owns the pixels.
dses_image *ds_new_picture(struct reader *r, const uint8_t *pixels, size_t width, size_t height);

#endif
