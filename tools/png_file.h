// Writes a PNG, whole or not at all.
#ifndef DSES_TOOLS_PNG_FILE_H
#define DSES_TOOLS_PNG_FILE_H

#include <stdbool.h>
#include <stddef.h>

struct png_pixels {
    const void *first; // packed
    size_t width, height;
    enum { RGB_BYTES, GREY_WORDS } kind;
};

// Returns false after complaining.
bool save_png(const char *path, const struct png_pixels *pixels);

#endif
