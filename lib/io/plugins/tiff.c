// A TIFF's first image as an .npy of rows, columns and channels, through libtiff.
#include <math.h>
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

enum { PIXEL_SCALE_TAG = 33550, GDAL_METADATA_TAG = 42112, GDAL_NODATA_TAG = 42113 };

// Of a tag that libtiff may not know, and then returns with its count; or NULL.
static const char *tag_bytes(const struct picture *p, uint32_t tag) {
    const TIFFField *field = TIFFFindField(p->tiff, tag, TIFF_ANY);
    const char *bytes = NULL;
    uint32_t count = 0;
    if (field && TIFFFieldPassCount(field))
        TIFFGetField(p->tiff, tag, &count, &bytes);
    else if (field)
        TIFFGetField(p->tiff, tag, &bytes);
    return bytes;
}

static void warn_of_unread_tags(const struct picture *p) {
    uint16_t orientation = ORIENTATION_TOPLEFT;
    const char *metadata = tag_bytes(p, GDAL_METADATA_TAG);
    TIFFGetField(p->tiff, TIFFTAG_ORIENTATION, &orientation);
    if (orientation != ORIENTATION_TOPLEFT)
        report(REPORT_WARNING, "its orientation tag is not applied: the first row is the top one");
    if (metadata && (strstr(metadata, "role=\"scale\"") || strstr(metadata, "role=\"offset\"")))
        report(REPORT_WARNING, "the scale and offset in its GDAL metadata are not applied");
    if (tag_bytes(p, PIXEL_SCALE_TAG))
        report(REPORT_WARNING, "its GeoTIFF pixel scale is not read; the pitch is the one given");
}

// Of 4 or 8 bytes; or a signed integer of 2.
static double sample_at(const struct picture *p, size_t i) {
    const void *all = p->pixels;
    if (p->format == SAMPLEFORMAT_IEEEFP)
        return p->sample == 4 ? ((const float *)all)[i] : ((const double *)all)[i];
    if (p->format == SAMPLEFORMAT_INT)
        return p->sample == 2   ? ((const int16_t *)all)[i]
               : p->sample == 4 ? ((const int32_t *)all)[i]
                                : (double)((const int64_t *)all)[i];
    return p->sample == 4 ? ((const uint32_t *)all)[i] : (double)((const uint64_t *)all)[i];
}

// Makes the samples doubles, with NaN for `none`, and for -32768 in 16 bits as without the tag.
static void widen(struct picture *p, size_t count, double none) {
    double *wide = calloc(count, sizeof *wide);
    if (!wide)
        give_up(REPORT_LIMIT, "%s", PAST_UNPACKED_LIMIT);
    none = p->format == SAMPLEFORMAT_IEEEFP && p->sample == 4 ? (float)none : none;
    for (size_t i = 0; i < count; i++) {
        double value = sample_at(p, i);
        wide[i] = value == none || (p->sample == 2 && value == INT16_MIN) ? NAN : value;
    }
    free(p->pixels);
    p->pixels = (char *)wide;
    p->format = SAMPLEFORMAT_IEEEFP;
    p->sample = sizeof *wide;
}

// Bytes and unsigned 16-bit samples keep their type, in which 0 is a hole.
static void clear_no_data(struct picture *p) {
    const char *text = tag_bytes(p, GDAL_NODATA_TAG);
    char *end = NULL;
    double none = text ? strtod(text, &end) : NAN;
    size_t count = (size_t)p->width * p->height * p->channels;
    if (!text)
        return;
    if (end == text || (p->sample == 2 && p->format == SAMPLEFORMAT_IEEEFP)) {
        report(REPORT_WARNING, "its no-data value '%.30s' is not applied", text);
    } else if (p->sample == 1) {
        for (uint8_t *at = (uint8_t *)p->pixels; count--; at++)
            *at = *at == none ? 0 : *at;
    } else if (p->sample == 2 && p->format != SAMPLEFORMAT_INT) {
        for (uint16_t *at = (void *)p->pixels; count--; at++)
            *at = *at == none ? 0 : *at;
    } else {
        widen(p, count, none);
    }
}

// In a camera's frame z is positive, and along a row x mostly grows faster than z. OpenCV stores
// channels in reverse.
static void check_channel_order(const struct picture *p) {
    size_t pairs = 0, last_grows = 0, first_positive = 0;
    for (size_t i = 0; i + 1 < (size_t)p->width * p->height; i++) {
        double first = sample_at(p, 3 * i), next = sample_at(p, 3 * i + 3);
        if ((i + 1) % p->width == 0 || !isfinite(first + next) || first == 0 || next == 0)
            continue;
        pairs++;
        first_positive += first > 0;
        last_grows += sample_at(p, 3 * i + 5) - sample_at(p, 3 * i + 2) > fmax(next - first, 0);
    }
    // A quarter is left for steep surfaces and noise.
    if (pairs && first_positive == pairs && last_grows >= pairs - pairs / 4)
        report(REPORT_WARNING, "its channels seem to be z, y, x, as OpenCV writes them, and were "
                               "read as x, y, z, which is a mirror image; reverse them");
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
    warn_of_unread_tags(&p);
    clear_no_data(&p);
    if (p.channels == 3 && p.format == SAMPLEFORMAT_IEEEFP && p.sample >= sizeof(float))
        check_channel_order(&p);
    const char *kind = p.format == SAMPLEFORMAT_IEEEFP ? "f"
                       : p.format == SAMPLEFORMAT_INT  ? "i"
                                                       : "u";
    write_npy_header(output, *kind, p.sample, p.height, p.width, p.channels);
    fwrite(p.pixels, p.channels * p.sample, (size_t)p.width * p.height, output);
    free(p.pixels);
}
