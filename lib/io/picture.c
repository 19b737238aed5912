// The entry points that read colour pictures.
#include "io/picture.h"

#include <stdlib.h>

#include <dses/io.h>

#include "io/image.h"
#include "io/text.h"
#include "support/color_image.h"

static void decode(struct reader *r, void *out) {
    struct image image = {.kind = COLOR_IMAGE};
    if (!r->bytes.at)
        ds_load_contents(r);
    if (starts_with(r->bytes, PNG_MAGIC))
        ds_read_png(r, &image);
    else if (starts_with(r->bytes, JPEG_MAGIC))
        ds_read_jpeg(r, &image);
    else
        ds_refuse(r, DSES_ERROR_FORMAT,
                  span_size(r->bytes) ? "a colour picture must be PNG or JPEG, and this is neither"
                                      : "the file is empty");
    *(dses_image **)out = ds_new_picture(r, r->points.items, image.width, image.height);
    r->points.items = NULL;
}

dses_image *ds_new_picture(struct reader *r, const uint8_t *pixels, size_t width, size_t height) {
    dses_image *image = malloc(sizeof *image);
    if (!image)
        ds_refuse(r, DSES_ERROR_MEMORY, "out of memory");
    *image = packed_image(pixels, width, height);
    return image;
}

dses_image *ds_read_picture(const char *name, struct span bytes, struct failure *failure) {
    struct reader r = {.name = name, .bytes = bytes, .rest = bytes};
    dses_image *image = NULL;
    ds_reader_run(&r, decode, &image);
    *failure = r.failure;
    ds_reader_free(&r);
    return image;
}

dses_status dses_image_read(const char *path, dses_image **image, char *message,
                            size_t message_size) {
    struct failure failure = {DSES_OK, ""};
    dses_image *own = path && image ? ds_read_picture(path, (struct span){0}, &failure) : NULL;
    if (own)
        *image = own;
    else if (!path || !image)
        fail(&failure, DSES_ERROR_ARGUMENT, "%s is NULL", image ? "path" : "image");
    return ds_tell(&failure, message, message_size);
}

void dses_image_destroy(dses_image *image) {
    if (image)
        free((void *)image->pixels);
    free(image);
}
