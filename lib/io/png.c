// PNG, through libpng. Its simplified interface would apply a gamma chunk, and so change the
// depths.
#include "io/image.h"

#ifdef HAVE_PNG
#include <png.h>

#include "io/scalar.h"

enum { WIDTH_AT = 16, HEIGHT_AT = 20, BITS_AT = 24, COLOR_AT = 25, HEADER_SIZE = 33 };

struct decoding {
    struct span rest;
    png_structp png;
    png_infop info;
    uint8_t *rows; // decoded, with room for `row_room` bytes each
    size_t row_room, pixel_size;
    bool as_rgb; // of 8 bits
    char cause[120];
};

static void on_error(png_structp png, png_const_charp cause) {
    struct decoding *d = png_get_error_ptr(png);
    snprintf(d->cause, sizeof d->cause, "%s", cause);
    png_longjmp(png, 1);
}

static void on_warning(png_structp png, png_const_charp cause) {
    (void)png, (void)cause;
}

static void on_read(png_structp png, png_bytep to, size_t count) {
    struct decoding *d = png_get_io_ptr(png);
    if (count > span_size(d->rest))
        png_error(png, "the file ends early");
    memcpy(to, d->rest.at, count);
    d->rest.at += count;
}

static void decode_rows(struct decoding *d, size_t height) {
    png_set_read_fn(d->png, d, on_read);
    png_read_info(d->png, d->info);
    png_set_expand(d->png);
    png_set_strip_alpha(d->png);
    if (d->as_rgb) {
        png_set_strip_16(d->png);
        png_set_gray_to_rgb(d->png);
    }
    int passes = png_set_interlace_handling(d->png);
    png_read_update_info(d->png, d->info);
    if (png_get_rowbytes(d->png, d->info) > d->row_room)
        png_error(d->png, "its rows are not as its header says");
    d->pixel_size =
        (size_t)png_get_channels(d->png, d->info) * png_get_bit_depth(d->png, d->info) / 8;
    for (int pass = 0; pass < passes; pass++)
        for (size_t row = 0; row < height; row++)
            png_read_row(d->png, d->rows + row * d->row_room, NULL);
}

static bool decode(struct decoding *d, size_t height) {
    if (setjmp(png_jmpbuf(d->png)))
        return false;
    decode_rows(d, height);
    return true;
}

static void check_kind(struct reader *r, int bits, int color) {
    if (color & PNG_COLOR_MASK_COLOR)
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "this is a colour picture, not a depth image, which has one channel of 16 bits");
    if (bits != 16)
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "this is a grey picture of %d bits a pixel; a depth image has 16", bits);
}

void ds_read_png(struct reader *r, struct image *image) {
    const char *header = r->bytes.at;
    ds_expect_records(r, HEADER_SIZE, 1, "bytes of header");
    int bits = (uint8_t)header[BITS_AT], color = (uint8_t)header[COLOR_AT];
    if (image->kind == DEPTH_IMAGE)
        check_kind(r, bits, color);
    image->scalar = DSES_UINT16;
    uint8_t *pixels =
        ds_reserve_image(r, image, (uint64_t)ds_scalar_read(UINT32, header + WIDTH_AT, true),
                         (uint64_t)ds_scalar_read(UINT32, header + HEIGHT_AT, true));
    struct decoding d = {.rest = r->bytes, .cause = "out of memory"};
    d.row_room = image->width * (color & PNG_COLOR_MASK_COLOR ? 3 : 1) * (bits == 16 ? 2 : 1);
    d.as_rgb = image->kind == COLOR_IMAGE;
    d.row_room = d.as_rgb ? 3 * image->width : d.row_room;
    d.rows = d.as_rgb ? pixels : ds_spare(r, d.row_room, image->height);
    d.png = png_create_read_struct(PNG_LIBPNG_VER_STRING, &d, on_error, on_warning);
    d.info = d.png ? png_create_info_struct(d.png) : NULL;
    bool decoded = d.info && decode(&d, image->height);
    png_destroy_read_struct(&d.png, &d.info, NULL);
    if (!decoded)
        ds_refuse(r, DSES_ERROR_FORMAT, "the PNG is damaged: %s", d.cause);
    for (size_t i = 0; !d.as_rgb && i < image->width * image->height; i++) {
        const uint8_t *from = d.rows + i * d.pixel_size;
        unsigned value = 0;
        for (size_t k = 0; k < d.pixel_size; k++)
            value = image->kind == MASK_IMAGE ? value | from[k] : value << 8 | from[k];
        if (image->kind == MASK_IMAGE)
            pixels[i] = (uint8_t)value;
        else
            ((uint16_t *)pixels)[i] = (uint16_t)value;
    }
}

#else

void ds_read_png(struct reader *r, struct image *image) {
    (void)image;
    ds_lacks(r, "a PNG image", "libpng", "libpng-dev");
}

#endif
