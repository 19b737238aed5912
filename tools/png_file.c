#include "png_file.h"

#include "io/staged.h"
#include "options.h"

#ifdef HAVE_PNG
#include <png.h>

static bool write_png(FILE *stream, const void *argument) {
    const struct png_pixels *pixels = argument;
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = (png_uint_32)pixels->width,
                       .height = (png_uint_32)pixels->height,
                       .format = pixels->kind == RGB_BYTES ? PNG_FORMAT_RGB : PNG_FORMAT_LINEAR_Y};
    return png_image_write_to_stdio(&image, stream, 0, pixels->first, 0, NULL);
}

bool save_png(const char *path, const struct png_pixels *pixels) {
    struct failure failure;
    return ds_write_staged(path, write_png, pixels, &failure) || complain("%s", failure.message);
}
#else
bool save_png(const char *path, const struct png_pixels *pixels) {
    (void)pixels;
    return complain(
        "%s: dses was built without libpng, so it cannot draw; install libpng-dev or your system's "
        "equivalent, and build or pip install dses again",
        path);
}
#endif
