#include "inputs.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "support/color_image.h"
#include "support/depth_image.h"

bool has_extension(const char *path, const char *extension) {
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, extension) == 0;
}

static bool read_cloud(const char *path, dses_file **file, dses_cloud *cloud) {
    char message[MESSAGE_SIZE];
    if (dses_file_read(path, file, message, sizeof message) != DSES_OK)
        return complain("%s", message);
    if (*dses_file_warning(*file))
        complain("warning: %s", dses_file_warning(*file));
    return dses_file_cloud(*file, cloud, sizeof *cloud) == DSES_OK;
}

static bool read_frame(const struct options *options, size_t index, dses_frame **frame,
                       dses_scene *scene) {
    char message[MESSAGE_SIZE];
    bool numbers = !isnan(options->intrinsics[0]);
    if (dses_frame_read(options->files[index], numbers ? NULL : options->camera,
                        index ? NULL : options->mask, frame, message, sizeof message) != DSES_OK)
        return complain("%s", message);
    if (!options->camera)
        return complain("%s is a depth image, which needs its camera: give --camera FX,FY,CX,CY or "
                        "--camera FILE",
                        options->files[index]);
    if (*dses_frame_warning(*frame))
        complain("warning: %s", dses_frame_warning(*frame));
    dses_frame_scene(*frame, scene, sizeof *scene);
    if (numbers)
        memcpy(scene->camera, options->intrinsics, sizeof options->intrinsics);
    if (!isnan(options->depth_scale))
        scene->depth_scale = options->depth_scale;
    return true;
}

static bool read_picture(const char *path, struct inputs *inputs) {
    char message[MESSAGE_SIZE];
    dses_scene *scene = &inputs->scene;
    if (dses_image_read(path, &inputs->rgb, message, sizeof message) != DSES_OK)
        return complain("%s", message);
    const dses_image *rgb = scene->rgb = inputs->rgb;
    return (rgb->width == scene->width && rgb->height == scene->height) ||
           complain("%s: " UNALIGNED_PICTURE, path, rgb->width, rgb->height, scene->width,
                    scene->height);
}

// Of a frame's scene. The points are the caller's to free.
static bool unproject(dses_scene image, double **points, dses_cloud *cloud) {
    if (!(*points = calloc(image.width * image.height, 3 * sizeof **points)))
        return complain("out of memory");
    image.pixel_stride = image.scalar == DSES_UINT16 ? sizeof(uint16_t) : sizeof(float);
    image.row_stride = image.width * image.pixel_stride;
    image.mask_row_stride = image.width;
    return dses_cloud_init(cloud, sizeof *cloud, *points, image_points(&image, *points),
                           DSES_FLOAT64) == DSES_OK;
}

static bool read_target_frame(const struct options *options, struct inputs *inputs) {
    dses_frame *frame = NULL;
    dses_scene scene;
    bool read = read_frame(options, 1, &frame, &scene) &&
                unproject(scene, &inputs->target_points, &inputs->clouds[1]);
    dses_frame_destroy(frame);
    return read;
}

static bool is_png(const char *path) {
    return has_extension(path, ".png");
}

static bool is_tiff(const char *path) {
    return has_extension(path, ".tif") || has_extension(path, ".tiff");
}

bool read_height_map(const struct options *options, struct inputs *inputs) {
    dses_scene *scene = &inputs->scene;
    if (options->camera || !is_tiff(options->files[0]) ||
        dses_frame_read(options->files[0], NULL, options->mask, &inputs->frame, NULL, 0) != DSES_OK)
        return false;
    dses_frame_scene(inputs->frame, scene, sizeof *scene);
    memcpy(scene->camera, (double[]){1, 1, 0, 0}, sizeof scene->camera);
    scene->depth_scale = isnan(options->depth_scale) ? 1 : options->depth_scale;
    if (!unproject(*scene, &inputs->points, &inputs->clouds[0]))
        return false;
    for (double *p = inputs->points; p < inputs->points + 3 * inputs->clouds[0].count; p += 3)
        for (int axis = 0; axis < 2; axis++)
            p[axis] = round(p[axis] / p[2]);
    complain("warning: %s: with no --camera, x and y are the column and the row",
             options->files[0]);
    return true;
}

// Flags come first. `register` takes those of files only to have both: a model may have been cut
// from scans, and moved since.
static void choose_viewpoints(struct options *options, struct inputs *inputs) {
    static const double CAMERA[3] = {0};
    dses_params *params = &options->params;
    const double *source = params->viewpoint ? params->viewpoint
                           : inputs->frame   ? CAMERA
                                             : dses_file_viewpoint(inputs->files[0]);
    const double *target = params->target_viewpoint ? params->target_viewpoint
                           : inputs->target_points  ? CAMERA
                                                    : dses_file_viewpoint(inputs->files[1]);
    if (source)
        memcpy(inputs->scene.viewpoint, source, sizeof inputs->scene.viewpoint);
    if (source && target && !inputs->clouds[1].triangle_count) {
        params->viewpoint = source;
        params->target_viewpoint = target;
    }
}

bool read_inputs(struct options *options, struct inputs *inputs) {
    bool two = options->command == REGISTER &&
               (is_png(options->files[1]) || (options->camera && is_tiff(options->files[1])));
    bool image = options->mask || is_png(options->files[0]) ||
                 (!two && (options->camera || !isnan(options->depth_scale)));
    if (image && options->params.viewpoint)
        return complain("--viewpoint is for a cloud: a depth image is seen from its camera");
    if (!image && options->rgb)
        return complain(
            "--rgb is for a depth image, with --camera; for a cloud's own colours, give --color");
    if ((image && !read_frame(options, 0, &inputs->frame, &inputs->scene)) ||
        (options->rgb && !read_picture(options->rgb, inputs)) ||
        (two && !read_target_frame(options, inputs)))
        return false;
    for (size_t i = image; i + two < options->file_count; i++)
        if (!read_cloud(options->files[i], &inputs->files[i], &inputs->clouds[i]))
            return false;
    if (!image)
        dses_scene_init_cloud(&inputs->scene, sizeof inputs->scene, &inputs->clouds[0]);
    choose_viewpoints(options, inputs);
    return true;
}

bool scene_points(const struct options *options, struct inputs *inputs, bool unmasked_too) {
    double ratio = dses_unit_ratio(options->params.source_unit, options->params.target_unit);
    dses_cloud *cloud = &inputs->clouds[0];
    dses_scene image = inputs->scene;
    image.mask = unmasked_too ? NULL : image.mask;
    if (image.depth && !unproject(image, &inputs->points, cloud))
        return false;
    if (ratio == 1)
        return true;
    if (!image.depth && !(inputs->points = calloc(cloud->count, 3 * sizeof(double))))
        return complain("out of memory");
    for (size_t i = 0; i < 3 * cloud->count; i++)
        inputs->points[i] = ratio * ((const double *)cloud->points)[i];
    cloud->points = inputs->points;
    return true;
}

void free_inputs(struct inputs *inputs) {
    for (size_t i = 0; i < MAX_FILES; i++)
        dses_file_destroy(inputs->files[i]);
    dses_frame_destroy(inputs->frame);
    dses_image_destroy(inputs->rgb);
    free(inputs->points);
    free(inputs->target_points);
}
