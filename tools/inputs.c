#include "inputs.h"

#include <fcntl.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/color_image.h"
#include "support/depth_image.h"

bool has_extension(const char *path, const char *extension) {
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, extension) == 0;
}

static void warn(const char *warning) {
    if (*warning)
        complain("warning: %s", warning);
}

bool read_cloud(const char *path, dses_file **file, dses_cloud *cloud) {
    char message[MESSAGE_SIZE];
    if (dses_file_read(path, file, message, sizeof message) != DSES_OK)
        return complain("%s", message);
    warn(dses_file_warning(*file));
    return dses_file_cloud(*file, cloud, sizeof *cloud) == DSES_OK;
}

static int32_t lens_of(const struct options *options) {
    return options->raw         ? DSES_LENS_RAW
           : options->rectified ? DSES_LENS_RECTIFIED
                                : DSES_LENS_UNSTATED;
}

static bool read_camera(const struct options *options, const char *image, dses_scene *scene) {
    char message[MESSAGE_SIZE] = "";
    if (is_given(options->intrinsics))
        memcpy(scene->camera, options->intrinsics, sizeof options->intrinsics);
    else if (options->camera && dses_camera_read(options->camera, image, lens_of(options), scene,
                                                 message, sizeof message) != DSES_OK)
        return complain("%s", message);
    if (is_given(options->distortion))
        memcpy(scene->distortion, options->distortion, sizeof options->distortion);
    else
        warn(message);
    if (is_given(options->pitch))
        memcpy(scene->pitch, options->pitch, sizeof options->pitch);
    if (is_given(&options->depth_scale))
        scene->depth_scale = options->depth_scale;
    return options->camera || is_given(options->pitch) ||
           complain("%s is a depth image, which needs its camera: give --camera FX,FY,CX,CY or "
                    "--camera FILE; or if it is a height map, --pitch DX,DY",
                    image);
}

static bool read_frame(const struct options *options, size_t index, dses_frame **frame,
                       dses_scene *scene) {
    char message[MESSAGE_SIZE];
    if (dses_frame_read(options->files[index], NULL, index ? NULL : options->mask, frame, message,
                        sizeof message) != DSES_OK)
        return complain("%s", message);
    warn(dses_frame_warning(*frame));
    dses_frame_scene(*frame, scene, sizeof *scene);
    return read_camera(options, options->files[index], scene);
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

// In the sensor's coordinates and unit.
static bool unproject(dses_context *context, const dses_scene *scene, bool keeps_holes,
                      dses_cloud *cloud) {
    double *points = calloc(scene_size(scene) + 1, 3 * sizeof *points);
    size_t count = 0;
    dses_cloud_init(cloud, sizeof *cloud, points, 0, DSES_FLOAT64);
    if (!points)
        return complain("out of memory");
    if (dses_scene_points(context, scene, points) != DSES_OK)
        return complain("%s", dses_context_error(context));
    for (size_t i = 0; i < scene_size(scene); i++) {
        memmove(points + 3 * count, points + 3 * i, 3 * sizeof *points);
        count += keeps_holes || !isnan(points[3 * count]);
    }
    cloud->count = count;
    return true;
}

bool read_frame_points(const struct options *options, size_t index, dses_context *context,
                       dses_cloud *cloud, double viewpoint[3]) {
    dses_frame *frame = NULL;
    dses_scene scene;
    bool read = read_frame(options, index, &frame, &scene) &&
                unproject(context, &scene, false, cloud) &&
                dses_scene_viewpoint(context, &scene, viewpoint) == DSES_OK;
    dses_frame_destroy(frame);
    return read;
}

static bool read_target_frame(const struct options *options, struct inputs *inputs) {
    bool read = read_frame_points(options, 1, inputs->context, &inputs->clouds[1],
                                  inputs->target_viewpoint);
    inputs->copies[1] = (double *)inputs->clouds[1].points;
    return read;
}

bool is_always_image(const char *path) {
    return has_extension(path, ".png") || has_extension(path, ".exr");
}

static bool is_tiff(const char *path) {
    return has_extension(path, ".tif") || has_extension(path, ".tiff");
}

static bool is_views_file(const char *path) {
    return has_extension(path, ".json") || has_extension(path, ".yaml") ||
           has_extension(path, ".yml");
}

bool describes_image(const struct options *options) {
    return options->camera || is_given(options->pitch) || is_given(&options->depth_scale);
}

static bool read_views(const struct options *options, struct inputs *inputs) {
    char message[MESSAGE_SIZE];
    if (describes_image(options) || options->mask || options->rgb || options->camera_pose ||
        is_given(options->distortion) || is_given(options->viewpoint))
        return complain(
            "%s is a views file, so the cameras, poses, depth scales, masks and pictures "
            "go in it, and not in options",
            options->files[0]);
    if (dses_views_read(options->files[0], lens_of(options), &inputs->views, message,
                        sizeof message) != DSES_OK)
        return complain("%s", message);
    warn(dses_views_warning(inputs->views));
    inputs->scenes = dses_views_scenes(inputs->views);
    inputs->scene_count = dses_views_count(inputs->views);
    return true;
}

// `info` shows a TIFF of one channel, with no camera, as a height map.
static bool guess_pitch(struct options *options) {
    dses_frame *frame = NULL;
    if (options->command != INFO || options->camera || is_given(options->pitch) ||
        !is_tiff(options->files[0]) ||
        dses_frame_read(options->files[0], NULL, NULL, &frame, NULL, 0) != DSES_OK)
        return false;
    dses_frame_destroy(frame);
    options->pitch[0] = options->pitch[1] = 1;
    complain("warning: %s: with no --camera or --pitch, x and y are the column and the row",
             options->files[0]);
    return true;
}

static bool check_flags(const struct options *options, bool image) {
    bool has_file = options->camera && !is_given(options->intrinsics);
    if (image && is_given(options->viewpoint))
        return complain("--viewpoint is for a cloud: a depth image is seen from its camera");
    if (!image && options->rgb)
        return complain(
            "--rgb is for a depth image, with --camera; for a cloud's own colours, give --color");
    if (is_given(options->distortion) && (!options->camera || options->rectified))
        return complain("--distortion is for a depth image as the lens gave it, with --camera");
    return has_file || !lens_of(options) ||
           complain("--%s is for a camera file; with numbers, give any --distortion too",
                    options->raw ? "raw" : "rectified");
}

static bool read_scene(const struct options *options, struct inputs *inputs, bool image) {
    char message[MESSAGE_SIZE];
    if (!check_flags(options, image) ||
        !(image ? read_frame(options, 0, &inputs->frame, &inputs->scene)
                : read_cloud(options->files[0], &inputs->files[0], &inputs->clouds[0])) ||
        (options->rgb && !read_picture(options->rgb, inputs)))
        return false;
    if (!image)
        dses_scene_init_cloud(&inputs->scene, sizeof inputs->scene, &inputs->clouds[0]);
    inputs->only_scene = &inputs->scene;
    inputs->scenes = &inputs->only_scene;
    inputs->scene_count = 1;
    inputs->scene.camera_pose = options->camera_pose ? inputs->camera_pose : NULL;
    return !options->camera_pose ||
           dses_pose_read(options->camera_pose, inputs->camera_pose, message, sizeof message) ==
               DSES_OK ||
           complain("%s", message);
}

bool read_inputs(struct options *options, struct inputs *inputs) {
    bool two = options->command == REGISTER &&
               (is_always_image(options->files[1]) ||
                ((options->camera || is_given(options->pitch)) && is_tiff(options->files[1])));
    bool image = options->command != PREPARE &&
                 (guess_pitch(options) || options->mask || is_always_image(options->files[0]) ||
                  (describes_image(options) && (!two || is_tiff(options->files[0]))));
    if (!(options->command == FIND && is_views_file(options->files[0])
              ? read_views(options, inputs)
              : read_scene(options, inputs, image)) ||
        (two && !read_target_frame(options, inputs)))
        return false;
    for (size_t i = 1; i + two < options->file_count; i++)
        if (!read_cloud(options->files[i], &inputs->files[i], &inputs->clouds[i]))
            return false;
    return true;
}

// Flags come first. `register` takes those of files only to have both: a model may have been cut
// from scans, and moved since.
void choose_viewpoints(struct options *options, struct inputs *inputs, double target_ratio) {
    static const double CAMERA[3] = {0};
    dses_params *params = &options->params;
    const double *source = params->viewpoint ? params->viewpoint
                           : inputs->frame   ? CAMERA
                                             : dses_file_viewpoint(inputs->files[0]);
    const double *own = inputs->files[1]          ? dses_file_viewpoint(inputs->files[1])
                        : options->file_count > 1 ? inputs->target_viewpoint
                                                  : NULL;
    for (int axis = 0; own && axis < 3; axis++)
        inputs->target_viewpoint[axis] = target_ratio * own[axis];
    const double *target = params->target_viewpoint ? params->target_viewpoint
                           : own                    ? inputs->target_viewpoint
                                                    : NULL;
    if (source)
        memcpy(inputs->scene.viewpoint, source, sizeof inputs->scene.viewpoint);
    if (source && target && !inputs->clouds[1].triangle_count) {
        params->viewpoint = source;
        params->target_viewpoint = target;
    }
}

bool scale_cloud(struct inputs *inputs, size_t index, double ratio) {
    dses_cloud *cloud = &inputs->clouds[index];
    double **copy = &inputs->copies[index];
    if (ratio == 1)
        return true;
    if (!*copy && !(*copy = calloc(cloud->count + 1, 3 * sizeof **copy)))
        return complain("out of memory");
    for (size_t i = 0; i < 3 * cloud->count; i++)
        (*copy)[i] = ratio * ((const double *)cloud->points)[i];
    cloud->points = *copy;
    return true;
}

// Returns false for a pipe or a compressed file, whose model is then prepared again.
static bool load_saved(struct inputs *inputs, size_t index, const char *path,
                       dses_target **target) {
    struct stat info;
    int descriptor = stat(path, &info) == 0 && S_ISREG(info.st_mode) ? open(path, O_RDONLY) : -1;
    if (descriptor < 0)
        return false;
    size_t size = (size_t)info.st_size;
    void *bytes = mmap(NULL, size, PROT_READ, MAP_PRIVATE, descriptor, 0);
    close(descriptor);
    if (bytes == MAP_FAILED)
        return false;
    inputs->mapped[index] = (struct mapped_file){bytes, size};
    return dses_target_borrow(inputs->context, bytes, size, target, NULL) == DSES_OK;
}

bool make_target(const struct options *options, struct inputs *inputs, size_t index,
                 dses_target **target) {
    const char *path = options->files[index];
    bool saved = strcmp(dses_file_format(inputs->files[index]), "dses") == 0;
    if (saved && inputs->copies[index] && options->command == FIND)
        complain("note: %s is prepared again for another unit; dses prepare --unit saves that time",
                 path);
    return (saved && !inputs->copies[index] && load_saved(inputs, index, path, target)) ||
           dses_target_create(inputs->context, &inputs->clouds[index], target) == DSES_OK ||
           complain("%s: %s", path, dses_context_error(inputs->context));
}

struct pose sensor_to_world(const dses_scene *scene) {
    return scene->camera_pose ? ds_pose_from_matrix(scene->camera_pose) : ds_pose_identity();
}

bool scene_points(const struct options *options, const struct inputs *inputs,
                  const dses_scene *scene, bool whole, dses_cloud *cloud) {
    double ratio = dses_unit_ratio(options->params.source_unit, options->params.target_unit);
    dses_scene own = *scene;
    own.mask = whole ? NULL : own.mask;
    if (scene->cloud && !whole) { // it may be a mesh, whose points must all stay
        *cloud = *scene->cloud;
        size_t size = 3 * cloud->count * sizeof(double);
        void *copy = malloc(size + 1);
        if (!(cloud->points = copy))
            return complain("out of memory");
        if (size)
            memcpy(copy, scene->cloud->points, size);
    } else if (!unproject(inputs->context, &own, whole, cloud)) {
        return false;
    }
    cloud->colors = scene->cloud ? scene->cloud->colors : NULL;
    struct pose pose = sensor_to_world(scene);
    struct vec *points = (struct vec *)cloud->points;
    for (size_t i = 0; i < cloud->count; i++) {
        points[i] = vec_scale(points[i], ratio);
        points[i] = scene->camera_pose ? pose_apply(&pose, points[i]) : points[i];
    }
    return true;
}

void free_inputs(struct inputs *inputs) {
    for (size_t i = 0; i < DSES_MAX_MODELS; i++)
        dses_target_destroy(inputs->targets[i]);
    for (size_t i = 0; i < MAX_FILES; i++) {
        dses_file_destroy(inputs->files[i]);
        free(inputs->copies[i]);
        if (inputs->mapped[i].bytes)
            munmap(inputs->mapped[i].bytes, inputs->mapped[i].size);
    }
    dses_frame_destroy(inputs->frame);
    dses_image_destroy(inputs->rgb);
    dses_views_destroy(inputs->views);
    dses_context_destroy(inputs->context);
}
