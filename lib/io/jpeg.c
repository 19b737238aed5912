// JPEG, through libjpeg. An Exif orientation is not applied, since the depth image has none.
#include "io/image.h"

#ifdef HAVE_JPEG
#include <jpeglib.h>

#include <jerror.h>

struct decoding {
    struct jpeg_decompress_struct jpeg;
    struct jpeg_error_mgr errors;
    struct reader *reader;
    struct image *image;
};

static void on_error(j_common_ptr jpeg) {
    char cause[JMSG_LENGTH_MAX];
    jpeg->err->format_message(jpeg, cause);
    ds_refuse(((struct decoding *)jpeg)->reader, DSES_ERROR_FORMAT, "the JPEG is damaged: %s",
              cause);
}

// libjpeg only warns of data that is missing or corrupt, and makes up the pixels. Stray bytes
// between its segments are harmless, and many cameras write them.
static void on_message(j_common_ptr jpeg, int level) {
    if (level < 0 && jpeg->err->msg_code != JWRN_EXTRANEOUS_DATA)
        on_error(jpeg);
}

// Each scan of a progressive file takes a pass over the image, and real ones have about ten.
static void on_progress(j_common_ptr jpeg) {
    enum { MAX_SCANS = 100 };
    struct decoding *d = (struct decoding *)jpeg;
    if (d->jpeg.input_scan_number > MAX_SCANS)
        ds_refuse(d->reader, DSES_ERROR_LIMIT,
                  "the JPEG has more than %d scans, which is the limit", MAX_SCANS);
}

static void decode(struct reader *r, void *argument) {
    struct decoding *d = argument;
    struct jpeg_decompress_struct *jpeg = &d->jpeg;
    struct jpeg_progress_mgr progress = {.progress_monitor = on_progress};
    jpeg_create_decompress(jpeg);
    jpeg->progress = &progress;
    jpeg_mem_src(jpeg, (const unsigned char *)r->bytes.at, span_size(r->bytes));
    jpeg_read_header(jpeg, TRUE);
    if (jpeg->num_components == 4)
        ds_refuse(r, DSES_ERROR_FORMAT, "the JPEG is in CMYK; save it as RGB");
    uint8_t *pixels = ds_reserve_image(r, d->image, jpeg->image_width, jpeg->image_height);
    jpeg->out_color_space = JCS_RGB;
    jpeg_start_decompress(jpeg);
    while (jpeg->output_scanline < jpeg->output_height)
        jpeg_read_scanlines(jpeg, &(JSAMPROW){pixels + 3 * d->image->width * jpeg->output_scanline},
                            1);
}

void ds_read_jpeg(struct reader *r, struct image *image) {
    struct decoding d = {.reader = r, .image = image};
    d.jpeg.err = jpeg_std_error(&d.errors);
    d.errors.error_exit = on_error;
    d.errors.emit_message = on_message;
    bool decoded = ds_reader_try(r, decode, &d);
    jpeg_destroy_decompress(&d.jpeg);
    if (!decoded)
        ds_reader_rethrow(r);
}

#else

void ds_read_jpeg(struct reader *r, struct image *image) {
    (void)image;
    ds_lacks(r, "a JPEG picture", "libjpeg", "libjpeg-dev");
}

#endif
