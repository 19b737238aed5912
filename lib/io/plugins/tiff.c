// A TIFF's first image as an .npy of rows, columns and channels, through libtiff.
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include <dses/dses.h>
#include <tiffio.h>

#include "main.h"

struct picture {
    TIFF *tiff;
    uint32_t width, height;
    uint16_t channels, bits, format, planes;
    size_t sample; // bytes
    char *pixels;
};

static char cause[160] = "it is cut short";

static void on_error(const char *module, const char *format, va_list arguments) {
    (void)module;
    vsnprintf(cause, sizeof cause, format, arguments); // NOLINT(clang-diagnostic-format-nonliteral)
}

__attribute__((noreturn)) static void give_up_damaged(void) {
    give_up(REPORT_ERROR, "the TIFF is damaged: %s", cause);
}

static struct picture open_picture(void) {
    struct picture p = {.tiff = TIFFOpen(INPUT_PATH, "r")};
    if (!p.tiff || !TIFFGetField(p.tiff, TIFFTAG_IMAGEWIDTH, &p.width) ||
        !TIFFGetField(p.tiff, TIFFTAG_IMAGELENGTH, &p.height))
        give_up_damaged();
    TIFFGetFieldDefaulted(p.tiff, TIFFTAG_SAMPLESPERPIXEL, &p.channels);
    TIFFGetFieldDefaulted(p.tiff, TIFFTAG_BITSPERSAMPLE, &p.bits);
    TIFFGetFieldDefaulted(p.tiff, TIFFTAG_SAMPLEFORMAT, &p.format);
    TIFFGetFieldDefaulted(p.tiff, TIFFTAG_PLANARCONFIG, &p.planes);
    p.planes = p.planes == PLANARCONFIG_SEPARATE ? p.channels : 1;
    p.sample = p.bits / 8u;
    if (p.width > DSES_MAX_IMAGE_SIDE || p.height > DSES_MAX_IMAGE_SIDE)
        give_up(REPORT_LIMIT, "the image is %u x %u pixels; no side may be over %d", p.width,
                p.height, DSES_MAX_IMAGE_SIDE);
    if (p.bits < 8 || p.bits > 64 || p.bits & (p.bits - 1) || p.format > SAMPLEFORMAT_IEEEFP ||
        !p.channels)
        give_up(REPORT_ERROR, "its samples are not real numbers of 8, 16, 32 or 64 bits");
    if ((uint64_t)p.width * p.height * p.channels * p.sample > MAX_UNPACKED_BYTES)
        give_up(REPORT_LIMIT, "%s", PAST_UNPACKED_LIMIT);
    if (!TIFFLastDirectory(p.tiff))
        report(REPORT_WARNING, "the TIFF holds several images, and only the first was read");
    return p;
}

// A piece is a tile, or a strip, which is a tile as wide as the image.
struct piece {
    uint32_t left, top, width, height;
    uint16_t plane;
    char *bytes;
};

static void read_piece(const struct picture *p, const struct piece *piece) {
    size_t size = p->sample * p->channels / p->planes;
    size_t rows = p->height - piece->top < piece->height ? p->height - piece->top : piece->height,
           columns = p->width - piece->left < piece->width ? p->width - piece->left : piece->width;
    tmsize_t wanted = (tmsize_t)(rows * piece->width * size);
    tmsize_t got =
        TIFFIsTiled(p->tiff)
            ? TIFFReadEncodedTile(
                  p->tiff, TIFFComputeTile(p->tiff, piece->left, piece->top, 0, piece->plane),
                  piece->bytes, wanted)
            : TIFFReadEncodedStrip(p->tiff, TIFFComputeStrip(p->tiff, piece->top, piece->plane),
                                   piece->bytes, wanted);
    if (got != wanted)
        give_up_damaged();
    for (size_t row = 0; row < rows; row++) {
        char *to = p->pixels + ((piece->top + row) * p->width + piece->left) * size * p->planes;
        for (size_t column = 0; column < columns; column++)
            memcpy(to + (column * p->planes + piece->plane) * size,
                   piece->bytes + (row * piece->width + column) * size, size);
    }
}

static void read_pixels(struct picture *p) {
    struct piece piece = {.width = p->width};
    if (TIFFIsTiled(p->tiff)) {
        TIFFGetField(p->tiff, TIFFTAG_TILEWIDTH, &piece.width);
        TIFFGetField(p->tiff, TIFFTAG_TILELENGTH, &piece.height);
    } else {
        TIFFGetFieldDefaulted(p->tiff, TIFFTAG_ROWSPERSTRIP, &piece.height);
    }
    piece.height = piece.height < p->height ? piece.height : p->height;
    if (!piece.height || !piece.width || piece.width > 2 * DSES_MAX_IMAGE_SIDE)
        give_up(REPORT_ERROR, "the TIFF is damaged: its strips or tiles have an impossible size");
    piece.bytes = calloc((size_t)piece.width * piece.height, p->channels * p->sample);
    p->pixels = calloc((size_t)p->width * p->height, p->channels * p->sample);
    if (!piece.bytes || !p->pixels)
        give_up(REPORT_LIMIT, "%s", PAST_UNPACKED_LIMIT);
    for (piece.plane = 0; piece.plane < p->planes; piece.plane++)
        for (piece.top = 0; piece.top < p->height; piece.top += piece.height)
            for (piece.left = 0; piece.left < p->width; piece.left += piece.width)
                read_piece(p, &piece);
    free(piece.bytes);
}

void convert(const struct input *input, FILE *output) {
    TIFFSetErrorHandler(on_error);
    struct picture p = open_picture();
    if (strcmp(input->detail, "cloud") == 0 && (p.channels < 3 || p.format != SAMPLEFORMAT_IEEEFP))
        give_up(REPORT_ERROR, "%s",
                p.channels == 1
                    ? "this TIFF is a depth image, which can only be a scan, and needs its camera; "
                      "or if it is a height map, its pitch"
                    : "this TIFF is a colour picture; a cloud has x, y and z as floats");
    read_pixels(&p);
    char header[128];
    int length = snprintf(header, sizeof header,
                          "{'descr': '%c%c%zu', 'fortran_order': False, 'shape': (%u, %u, %u)}\n",
                          __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? '>' : '<',
                          p.format == SAMPLEFORMAT_IEEEFP ? 'f'
                          : p.format == SAMPLEFORMAT_INT  ? 'i'
                                                          : 'u',
                          p.sample, p.height, p.width, p.channels);
    fprintf(output, "\x93NUMPY%c%c%c%c%s", 1, 0, length, 0, header);
    fwrite(p.pixels, p.channels * p.sample, (size_t)p.width * p.height, output);
    free(p.pixels);
}
