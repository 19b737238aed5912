// The entry points that read depth frames.
#include <stdlib.h>

#include <dses/io.h>

#include "io/archive.h"
#include "io/grid.h"
#include "io/npy.h"
#include "io/text.h"
#include "support/sized.h"

struct dses_frame {
    dses_scene scene;
    struct failure warning;
};

static void read_text_image(struct reader *r, struct image *image) {
    ds_text_begin(r,
                  "a depth image must be PNG, TIFF, .npy or a grid of numbers, and this is none");
    ds_read_grid_image(r, image);
}

static void read_image(struct reader *r, void *image) {
    ds_load_contents(r);
    ds_unpack_gzip(r);
    ds_enter_array(r, ((struct image *)image)->kind == MASK_IMAGE ? "mask" : "depth");
    if (starts_with(r->bytes, PNG_MAGIC))
        ds_read_png(r, image);
    else if (ds_is_npy(r->bytes))
        ds_read_npy_image(r, image);
    else if (ds_is_tiff(r->bytes))
        ds_read_tiff_image(r, image);
    else if (starts_with(r->bytes, EXR_MAGIC))
        ds_read_exr_image(r, image);
    else if (starts_with(r->bytes, JPEG_MAGIC))
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "this is a JPEG picture; a depth image or a mask must be PNG, TIFF or .npy");
    else if (!span_size(r->bytes))
        ds_refuse(r, DSES_ERROR_FORMAT, "the file is empty");
    else if (((struct image *)image)->kind == MASK_IMAGE)
        ds_refuse(r, DSES_ERROR_FORMAT, "a mask must be PNG, TIFF or .npy, and this is none");
    else
        read_text_image(r, image);
}

// Returns the pixels, if there is a path, for the caller to free.
static void *read_pixels(const char *path, struct image *image, dses_frame *frame,
                         struct failure *failure) {
    struct reader r = {.name = path};
    if (!path || failure->status)
        return NULL;
    ds_reader_run(&r, read_image, image);
    void *pixels = r.points.items;
    r.points.items = NULL;
    *failure = r.failure;
    frame->warning = frame->warning.status ? frame->warning : r.warning;
    ds_reader_free(&r);
    return pixels;
}

static void read_camera(const char *path, const char *image_name, dses_frame *frame,
                        struct failure *failure) {
    struct failure said = {DSES_OK, ""};
    if (!path || failure->status)
        return;
    said.status = dses_camera_read(path, image_name, DSES_LENS_UNSTATED, &frame->scene,
                                   said.message, sizeof said.message);
    if (said.status)
        *failure = said;
    else if (*said.message && !frame->warning.status)
        fail(&frame->warning, DSES_ERROR_FORMAT, "%s", said.message);
}

static void read_frame(const char *const paths[3], dses_frame *frame, struct failure *failure) {
    struct image depth = {.kind = DEPTH_IMAGE}, mask = {.kind = MASK_IMAGE};
    dses_scene *scene = &frame->scene;
    *scene = (dses_scene){.size = sizeof *scene, .depth_scale = 1};
    scene->depth = read_pixels(paths[0], &depth, frame, failure);
    scene->width = depth.width;
    scene->height = depth.height;
    scene->scalar = depth.scalar;
    read_camera(paths[1], paths[0], frame, failure);
    scene->mask = read_pixels(paths[2], &mask, frame, failure);
    if (!failure->status && paths[2] && (mask.width != depth.width || mask.height != depth.height))
        fail(failure, DSES_ERROR_FORMAT,
             "%s: the mask is %zu x %zu pixels, but the depth image is %zu x %zu", paths[2],
             mask.width, mask.height, depth.width, depth.height);
}

dses_status dses_frame_read(const char *depth_path, const char *camera_path, const char *mask_path,
                            dses_frame **frame, char *message, size_t message_size) {
    struct failure failure = {DSES_OK, ""};
    dses_frame *own = calloc(1, sizeof *own);
    if (!depth_path || !frame)
        fail(&failure, DSES_ERROR_ARGUMENT, "%s is NULL", frame ? "depth_path" : "frame");
    else if (!own)
        fail(&failure, DSES_ERROR_MEMORY, "out of memory");
    else
        read_frame((const char *const[]){depth_path, camera_path, mask_path}, own, &failure);
    if (frame && !failure.status)
        *frame = own;
    else
        dses_frame_destroy(own);
    return ds_tell(&failure, message, message_size);
}

void dses_frame_destroy(dses_frame *frame) {
    if (!frame)
        return;
    free((void *)frame->scene.depth);
    free((void *)frame->scene.mask);
    free(frame);
}

dses_status dses_frame_scene(const dses_frame *frame, dses_scene *scene, size_t size) {
    return frame ? sized_init(scene, size, &frame->scene, sizeof frame->scene)
                 : DSES_ERROR_ARGUMENT;
}

const char *dses_frame_warning(const dses_frame *frame) {
    return frame ? frame->warning.message : "";
}
