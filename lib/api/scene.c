// Describing and checking scenes.
#include "api/arguments.h"
#include "api/context.h"
#include "scene/points.h"
#include "scene/viewpoint.h"
#include "support/color_image.h"
#include "support/depth_image.h"
#include "support/described.h"
#include "support/lens.h"
#include "support/sized.h"

// A pinhole that sees farther off its axis than 80 degrees is a mistake, such as a focal length in
// millimetres.
static const double WIDEST_TANGENT = 5.7;
static const double MAX_FOCAL = 1e7;
static const double MAX_ASPECT = 4;        // of a pixel
static const double MAX_COEFFICIENT = 1e6; // of distortion: a rational model's reach thousands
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
                    "a depth image needs its camera: fx, fy, cx and cy, in pixels; or if it is a "
                    "height map, its pitch");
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

static bool check_distortion(const dses_scene *scene, struct failure *failure) {
    for (size_t i = 0; i < COUNT_OF(scene->distortion); i++)
        if (!(fabs(scene->distortion[i]) < MAX_COEFFICIENT))
            return fail(failure, DSES_ERROR_ARGUMENT,
                        "distortion has a coefficient of %g, which no lens has",
                        scene->distortion[i]);
    // A calibration may fail in the corners, but not half way to the edge.
    const double *c = scene->camera;
    double half_way[2] = {(double)scene->width / 4 / c[0], 0};
    return lens_undistort(scene->distortion, half_way, (double[2]){half_way[0], 0}) ||
           fail(failure, DSES_ERROR_ARGUMENT,
                "the distortion folds the image over itself; its order is k1, k2, p1, p2, k3");
}

static bool check_pitch(const dses_scene *scene, struct failure *failure) {
    const double *pitch = scene->pitch;
    for (int axis = 0; axis < 2; axis++)
        if (!(fabs(pitch[axis]) > 1e-100 && fabs(pitch[axis]) < 1e100))
            return fail(failure, DSES_ERROR_ARGUMENT,
                        "the pitch is %g by %g; both must be finite, and not 0", pitch[0],
                        pitch[1]);
    return (scene->camera[0] == 0 && scene->camera[1] == 0 && !lens_distorts(scene->distortion)) ||
           fail(failure, DSES_ERROR_ARGUMENT,
                "a height map has a pitch, and no camera or distortion: give one or the other");
}

static bool has_pitch(const dses_scene *scene) {
    return scene->pitch[0] != 0 || scene->pitch[1] != 0;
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
    double scale = has_pitch(s) ? fabs(s->depth_scale) : s->depth_scale;
    if (!(scale > 1e-100 && scale < 1e100))
        return fail(f, DSES_ERROR_ARGUMENT, "depth_scale is %g; it must be finite and above 0",
                    s->depth_scale);
    // Rows may be closer than pixels, as in an image that is stored by columns.
    size_t size = SIZES[s->scalar];
    return fill_stride(&s->pixel_stride, size, size, "pixel_stride", f) &&
           fill_stride(&s->row_stride, s->width * s->pixel_stride,
                       s->pixel_stride >= s->height * size ? size : s->width * size, "row_stride",
                       f) &&
           fill_stride(&s->mask_row_stride, s->width, s->width, "mask_row_stride", f) &&
           (has_pitch(s) ? check_pitch(s, f) : check_camera(s, f) && check_distortion(s, f));
}

static bool import_picture(dses_scene *scene, dses_image *rgb, struct failure *failure) {
    if (!ds_import_image(scene->rgb, "scene.rgb", rgb, failure))
        return false;
    scene->rgb = rgb;
    return (rgb->width == scene->width && rgb->height == scene->height) ||
           fail(failure, DSES_ERROR_ARGUMENT, UNALIGNED_PICTURE, rgb->width, rgb->height,
                scene->width, scene->height);
}

static bool import_cloud(dses_scene *scene, dses_cloud *cloud, struct failure *failure) {
    if (scene->rgb)
        return fail(failure, DSES_ERROR_ARGUMENT,
                    "rgb is for a depth image; a cloud's own colours serve with use_color");
    if (has_pitch(scene) || lens_distorts(scene->distortion))
        return fail(failure, DSES_ERROR_ARGUMENT, "%s is for an image, and the scene is a cloud",
                    has_pitch(scene) ? "pitch" : "distortion");
    const dses_cloud *given = scene->cloud;
    scene->cloud = cloud;
    return ds_import_cloud(given, "scene", cloud, failure) &&
           ds_check_viewpoint(scene->viewpoint, "viewpoint", failure);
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
    if (to->camera_pose && !ds_check_pose(to->camera_pose, "the camera pose", failure))
        return false;
    if (to->cloud
            ? !import_cloud(to, &parts->cloud, failure)
            : !import_depth(to, failure) || (to->rgb && !import_picture(to, &parts->rgb, failure)))
        return false;
    memcpy(to->viewpoint, ds_viewpoint_of(to).v, sizeof to->viewpoint);
    return true;
}

// Enters the context, whatever it returns.
static bool open_query(dses_context *context, const dses_scene *from, dses_scene *to,
                       struct scene_parts *parts, const double *out) {
    ds_context_enter(context);
    return ds_import_scene(from, to, parts, &context->failure) &&
           (out || fail(&context->failure, DSES_ERROR_ARGUMENT, "the output is NULL"));
}

dses_status dses_scene_points(dses_context *context, const dses_scene *scene, double *points) {
    dses_scene own;
    struct scene_parts parts;
    if (!context)
        return DSES_ERROR_ARGUMENT;
    if (open_query(context, scene, &own, &parts, points))
        ds_scene_points(&own, KEEP_HOLES, points);
    return ds_context_leave(context);
}

dses_status dses_scene_viewpoint(dses_context *context, const dses_scene *scene,
                                 double viewpoint[3]) {
    dses_scene own;
    struct scene_parts parts;
    if (!context)
        return DSES_ERROR_ARGUMENT;
    if (open_query(context, scene, &own, &parts, viewpoint))
        memcpy(viewpoint, own.viewpoint, sizeof own.viewpoint);
    return ds_context_leave(context);
}
