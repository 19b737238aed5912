// Describing and checking scenes.
#include "api/arguments.h"
#include "support/color_image.h"
#include "support/described.h"
#include "support/sized.h"

// A pinhole that sees farther off its axis than 80 degrees is a mistake, such as a focal length in
// millimetres.
static const double WIDEST_TANGENT = 5.7;
static const double MAX_FOCAL = 1e7;
static const double MAX_ASPECT = 4; // of a pixel
static const size_t MAX_STRIDE = (size_t)1 << 28;

static const dses_scene DEFAULT_SCENE = {.depth_scale = 1};

dses_status dses_scene_init_depth(dses_scene *scene, size_t size, const void *depth, size_t width,
                                  size_t height, int32_t scalar, const double camera[4]) {
    dses_scene described = DEFAULT_SCENE;
    described.depth = depth;
    described.width = width;
    described.height = height;
    described.scalar = scalar;
    if (camera)
        memcpy(described.camera, camera, sizeof described.camera);
    return sized_init(scene, size, &described, sizeof described);
}

dses_status dses_scene_init_cloud(dses_scene *scene, size_t size, const dses_cloud *cloud) {
    dses_scene described = DEFAULT_SCENE;
    described.cloud = cloud;
    return sized_init(scene, size, &described, sizeof described);
}

dses_status dses_image_init(dses_image *image, size_t size, const uint8_t *pixels, size_t width,
                            size_t height, int32_t format) {
    dses_image described = {.pixels = pixels, .width = width, .height = height, .format = format};
    return sized_init(image, size, &described, sizeof described);
}

static bool check_camera(const dses_scene *scene, struct failure *failure) {
    const double *c = scene->camera, sides[2] = {(double)scene->width, (double)scene->height};
    const char *fault = NULL;
    if (c[0] == 0 && c[1] == 0 && c[2] == 0 && c[3] == 0)
        return fail(failure, DSES_ERROR_ARGUMENT,
                    "a depth image needs its camera: fx, fy, cx and cy, in pixels");
    for (int axis = 0; axis < 2 && !fault; axis++) {
        if (!(c[axis] > 0 && c[axis] < MAX_FOCAL && isfinite(c[2 + axis])))
            fault = "all must be finite, and the focal lengths above 0";
        else if (c[axis] > MAX_ASPECT * c[1 - axis] && c[1 - axis] > 0)
            fault = "its focal lengths are far apart; is that their order?";
        else if (MAX(fabs(c[2 + axis]), fabs(sides[axis] - c[2 + axis])) > WIDEST_TANGENT * c[axis])
            fault = "the image would reach over 80 degrees off its axis; are they in pixels?";
    }
    return !fault ||
           fail(failure, DSES_ERROR_ARGUMENT, "the camera has fx %g, fy %g, cx %g and cy %g: %s",
                c[0], c[1], c[2], c[3], fault);
}

static bool fill_stride(size_t *stride, size_t packed, size_t least, const char *name,
                        struct failure *failure) {
    *stride = *stride ? *stride : packed;
    return (*stride >= least && *stride <= MAX_STRIDE) ||
           fail(failure, DSES_ERROR_ARGUMENT, "scene.%s is %zu; it must be from %zu to %zu bytes",
                name, *stride, least, MAX_STRIDE);
}

static bool import_depth(dses_scene *s, struct failure *f) {
    static const size_t SIZES[] = {[DSES_FLOAT32] = 4, [DSES_FLOAT64] = 8, [DSES_UINT16] = 2};
    if (s->scalar < DSES_FLOAT32 || s->scalar > DSES_UINT16)
        return fail(f, DSES_ERROR_ARGUMENT,
                    "scene.scalar is %d; it must be DSES_UINT16, DSES_FLOAT32 or DSES_FLOAT64",
                    s->scalar);
    if (!s->width || !s->height)
        return fail(f, DSES_ERROR_ARGUMENT, "the depth image is empty: it is %zu x %zu pixels",
                    s->width, s->height);
    if (MAX(s->width, s->height) > DSES_MAX_IMAGE_SIDE)
        return fail(f, DSES_ERROR_LIMIT,
                    "the depth image is %zu x %zu pixels; no side may be over %d", s->width,
                    s->height, DSES_MAX_IMAGE_SIDE);
    if (!(s->depth_scale > 1e-100 && s->depth_scale < 1e100))
        return fail(f, DSES_ERROR_ARGUMENT, "depth_scale is %g; it must be finite and above 0",
                    s->depth_scale);
    // Rows may be closer than pixels, as in an image that is stored by columns.
    size_t size = SIZES[s->scalar];
    return fill_stride(&s->pixel_stride, size, size, "pixel_stride", f) &&
           fill_stride(&s->row_stride, s->width * s->pixel_stride,
                       s->pixel_stride >= s->height * size ? size : s->width * size, "row_stride",
                       f) &&
           fill_stride(&s->mask_row_stride, s->width, s->width, "mask_row_stride", f) &&
           check_camera(s, f);
}

static bool import_picture(dses_scene *scene, dses_image *rgb, struct failure *failure) {
    if (!ds_import_image(scene->rgb, "scene.rgb", rgb, failure))
        return false;
    scene->rgb = rgb;
    return (rgb->width == scene->width && rgb->height == scene->height) ||
           fail(failure, DSES_ERROR_ARGUMENT, UNALIGNED_PICTURE, rgb->width, rgb->height,
                scene->width, scene->height);
}

bool ds_import_scene(const dses_scene *from, dses_scene *to, struct scene_parts *parts,
                     struct failure *failure) {
    *to = DEFAULT_SCENE;
    if (!sized_import(from, "scene", to, sizeof to->size, sizeof *to, failure))
        return false;
    if (to->reserved)
        return fail(failure, DSES_ERROR_ARGUMENT, "scene.reserved is %d; it must be 0",
                    to->reserved);
    if (!to->depth == !to->cloud)
        return fail(failure, DSES_ERROR_ARGUMENT,
                    "scene must have either a depth image or a cloud");
    if (to->depth)
        return import_depth(to, failure) && (!to->rgb || import_picture(to, &parts->rgb, failure));
    if (to->rgb)
        return fail(failure, DSES_ERROR_ARGUMENT,
                    "rgb is for a depth image; a cloud's own colours serve with use_color");
    const dses_cloud *given = to->cloud;
    to->cloud = &parts->cloud;
    return ds_import_cloud(given, "scene", &parts->cloud, failure) &&
           ds_check_viewpoint(to->viewpoint, "viewpoint", failure);
}
