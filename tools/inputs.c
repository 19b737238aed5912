#include "inputs.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "support/depth_image.h"

static bool read_cloud(const char *path, dses_file **file, dses_cloud *cloud) {
    char message[MESSAGE_SIZE];
    if (dses_file_read(path, file, message, sizeof message) != DSES_OK)
        return complain("%s", message);
    if (*dses_file_warning(*file))
        complain("warning: %s", dses_file_warning(*file));
    return dses_file_cloud(*file, cloud, sizeof *cloud) == DSES_OK;
}

static bool read_frame(const struct options *options, struct inputs *inputs) {
    char message[MESSAGE_SIZE];
    bool numbers = !isnan(options->intrinsics[0]);
    if (dses_frame_read(options->files[0], numbers ? NULL : options->camera, options->mask,
                        &inputs->frame, message, sizeof message) != DSES_OK)
        return complain("%s", message);
    if (!options->camera)
        return complain("%s is a depth image, which needs its camera: give --camera FX,FY,CX,CY or "
                        "--camera FILE",
                        options->files[0]);
    if (*dses_frame_warning(inputs->frame))
        complain("warning: %s", dses_frame_warning(inputs->frame));
    dses_frame_scene(inputs->frame, &inputs->scene, sizeof inputs->scene);
    if (numbers)
        memcpy(inputs->scene.camera, options->intrinsics, sizeof options->intrinsics);
    if (!isnan(options->depth_scale))
        inputs->scene.depth_scale = options->depth_scale;
    return true;
}

static bool is_image(const struct options *options) {
    const char *dot = strrchr(options->files[0], '.');
    return options->camera || options->mask || !isnan(options->depth_scale) ||
           (options->command != INFO && dot && strcasecmp(dot, ".png") == 0);
}

bool read_inputs(const struct options *options, struct inputs *inputs) {
    bool image = is_image(options);
    if (image && !read_frame(options, inputs))
        return false;
    for (size_t i = image; i < options->file_count; i++)
        if (!read_cloud(options->files[i], &inputs->files[i], &inputs->clouds[i]))
            return false;
    if (image)
        return true;
    dses_scene_init_cloud(&inputs->scene, sizeof inputs->scene, &inputs->clouds[0]);
    if (options->params.viewpoint)
        memcpy(inputs->scene.viewpoint, options->viewpoint, sizeof options->viewpoint);
    return true;
}

bool scene_points(const struct options *options, struct inputs *inputs, bool unmasked_too) {
    double ratio = dses_unit_ratio(options->params.source_unit, options->params.target_unit);
    dses_cloud *cloud = &inputs->clouds[0];
    dses_scene image = inputs->scene;
    if (ratio == 1 && !image.depth)
        return true;
    double *points = inputs->points =
        calloc(image.depth ? image.width * image.height : cloud->count, 3 * sizeof *points);
    if (!points)
        return complain("out of memory");
    if (image.depth) {
        image.pixel_stride = image.scalar == DSES_UINT16 ? sizeof(uint16_t) : sizeof(float);
        image.row_stride = image.width * image.pixel_stride;
        image.mask_row_stride = image.width;
        image.mask = unmasked_too ? NULL : image.mask;
        dses_cloud_init(cloud, sizeof *cloud, points, image_points(&image, points), DSES_FLOAT64);
    }
    for (size_t i = 0; i < 3 * cloud->count; i++)
        points[i] = ratio * ((const double *)cloud->points)[i];
    cloud->points = points;
    return true;
}

void free_inputs(struct inputs *inputs) {
    for (size_t i = 0; i < MAX_FILES; i++)
        dses_file_destroy(inputs->files[i]);
    dses_frame_destroy(inputs->frame);
    free(inputs->points);
}
