/**
 * @file io.h
 * Reads point clouds, meshes, depth frames, pictures and poses, and writes PLY and reports. Link
 * with `dses-io`.
 *
 * Formats: PLY, PCD, STL, OBJ, OFF, PTX, E57, LAS, 3MF, NumPy `.npy` and `.npz`, KITTI `.bin`,
 * saved models, and tables (XYZ, PTS, TXT, CSV), each plain or in gzip. STEP, IGES, glTF, COLLADA,
 * TIFF and LAZ are read by plug-ins, each in a child process. If a format's library is missing, the
 * message names its package. Nothing depends on the process's locale, and every function may be
 * called from any thread.
 *
 * A function that fails writes a sentence to `message`, naming the file, the line or offset, and
 * the cause; on success it writes "". `message` may be NULL. The sentence is cut to `message_size`.
 */
#ifndef DSES_IO_H
#define DSES_IO_H

#include <dses/dses.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The points, colours, triangles and textures that were read from a file. */
typedef struct dses_file dses_file;

/**
 * Reads a file or a pipe, telling the format by its content, and failing that by its name. Points
 * that are not finite are dropped, with their triangles. Polygons are cut into triangles that cover
 * them exactly. What expands to more than 1 GiB is refused with ::DSES_ERROR_LIMIT.
 *
 * The textures that an OBJ, PLY, glTF or COLLADA file names are read too. One that is missing or
 * damaged is a warning.
 */
dses_status dses_file_read(const char *path, dses_file **file, char *message, size_t message_size);

/** Like dses_file_read(), from memory. `name` stands for the path. */
dses_status dses_file_parse(const void *bytes, size_t size, const char *name, dses_file **file,
                            char *message, size_t message_size);

/** Frees a file's contents. NULL is allowed. */
void dses_file_destroy(dses_file *file);

/**
 * Describes the contents as packed doubles, valid until the file is destroyed. The cloud may be
 * empty. Pass `sizeof(dses_cloud)` as `size`.
 */
dses_status dses_file_cloud(const dses_file *file, dses_cloud *cloud, size_t size);

/** Returns how many points were dropped for not being finite. */
size_t dses_file_dropped(const dses_file *file);

/**
 * Returns x, y and z of the sensor, valid until the file is destroyed; or NULL if the file does not
 * say. A PTX file says if it holds one scan, and so does an E57 file whose scan has a rotation,
 * rows or angles. A PCD file says if it is organised, or if its `VIEWPOINT` is not the default. A
 * grid of heights is seen from far above.
 */
const double *dses_file_viewpoint(const dses_file *file);

/** Returns how many scans the file holds: 1, unless it is PTX or E57. */
size_t dses_file_scan_count(const dses_file *file);

/**
 * Like dses_file_cloud(), for one of the scans. Its points are placed by its pose in the file.
 * `viewpoint` is NULL, or receives what dses_file_viewpoint() would return for that scan alone.
 */
dses_status dses_file_scan(const dses_file *file, size_t index, dses_cloud *cloud, size_t size,
                           const double **viewpoint);

/**
 * Returns the `DSES_UNIT_` value that the file declares, and that its coordinates are in. STEP,
 * IGES, glTF, COLLADA, 3MF, E57, and some LAS files and saved models declare one; for the rest it
 * is
 * ::DSES_UNIT_NONE.
 */
int32_t dses_file_unit(const dses_file *file);

/** Rescales the points to another unit. It fails unless the file declares one. */
dses_status dses_file_convert(dses_file *file, int32_t unit);

/**
 * Returns "ply", "pcd", "stl", "obj", "off", "ptx", "e57", "las", "laz", "3mf", "step", "iges",
 * "gltf", "dae", "tiff", "npy", "npz", "kitti", "table" or "dses". The string is static.
 */
const char *dses_file_format(const dses_file *file);

/** Returns a sentence that the user should see, such as that records were left over; or "". */
const char *dses_file_warning(const dses_file *file);

/** A depth image that was read from a file, with its camera and its mask. */
typedef struct dses_frame dses_frame;

/**
 * Reads a depth image or a height map: a 16-bit grey PNG, a TIFF, a `.npy` of rows by columns, or a
 * grid of numbers as text. One with a side over ::DSES_MAX_IMAGE_SIDE is refused before it is
 * decoded.
 *
 * `camera_path` is NULL, or a file for dses_camera_read(), which is read with ::DSES_LENS_UNSTATED.
 * `mask_path` is NULL, or any PNG, TIFF or `.npy` of the same size.
 */
dses_status dses_frame_read(const char *depth_path, const char *camera_path, const char *mask_path,
                            dses_frame **frame, char *message, size_t message_size);

/** Frees a frame. NULL is allowed. */
void dses_frame_destroy(dses_frame *frame);

/**
 * Describes the frame, valid until it is destroyed. If no camera was read, set dses_scene::camera
 * afterwards. Pass `sizeof(dses_scene)` as `size`.
 */
dses_status dses_frame_scene(const dses_frame *frame, dses_scene *scene, size_t size);

/** Returns a sentence that the user should see, such as that distortion was ignored; or "". */
const char *dses_frame_warning(const dses_frame *frame);

/** What has been done to an image since it left the lens. */
enum {
    DSES_LENS_UNSTATED =
        0,             /**< The camera matrix is used alone, with a warning if there is more. */
    DSES_LENS_RAW = 1, /**< Nothing: the camera matrix is used, with the distortion. */
    DSES_LENS_RECTIFIED = 2 /**< It has been undistorted: ROS's projection matrix is used. */
};

/**
 * Reads a camera into a scene's `camera`, `distortion` and, if the file has one, `depth_scale`. The
 * file is BOP's or Open3D's JSON; ROS's YAML, with its binning and region of interest; OpenCV's
 * YAML, JSON or XML; Kalibr's YAML; or text with fx, fy, cx and cy, or a matrix of 3x3, 3x4 or 4x4.
 *
 * A camera that states another size than the scene's `width` and `height` is refused, unless those
 * are 0. `image_name` is NULL, or the depth image's path: its name picks the entry of BOP's
 * `scene_camera.json`. `lens` is a `DSES_LENS_` value. On success, `message` receives any warning.
 */
dses_status dses_camera_read(const char *path, const char *image_name, int32_t lens,
                             dses_scene *scene, char *message, size_t message_size);

/** Like dses_camera_read(), from memory. `name` stands for the path in messages. */
dses_status dses_camera_parse(const void *bytes, size_t size, const char *name, int32_t lens,
                              dses_scene *scene, char *message, size_t message_size);

/**
 * Reads what `dses find --json` printed into a result from dses_find_result_init(), for
 * dses_find_params::previous. It sets `count`, `next_id` and the fields of each instance that
 * tracking reads. Only `model_to_scene` must be there; a missing confidence is 1.
 */
dses_status dses_found_read(const char *path, dses_find_result *result, char *message,
                            size_t message_size);

/** Several frames of one scene, with their cameras and camera poses. */
typedef struct dses_views dses_views;

/**
 * Reads a views file, and the files that it names: see docs/formats.md. `lens` is the `DSES_LENS_`
 * value for the views that do not state their own.
 */
dses_status dses_views_read(const char *path, int32_t lens, dses_views **views, char *message,
                            size_t message_size);

/** Frees them. NULL is allowed. */
void dses_views_destroy(dses_views *views);

/** Returns how many there are. */
size_t dses_views_count(const dses_views *views);

/** Returns their scenes, for dses_find_views(), valid until they are destroyed. */
const dses_scene *const *dses_views_scenes(const dses_views *views);

/** Returns the path of one of the files that the views file names, or NULL past the last. */
const char *dses_views_file(const dses_views *views, size_t index);

/** Returns a sentence that the user should see, such as that a key was ignored; or "". */
const char *dses_views_warning(const dses_views *views);

/**
 * Reads a colour picture, for dses_scene::rgb: a PNG or a JPEG. The image is packed RGB. One with a
 * side over ::DSES_MAX_TEXTURE_SIDE is refused before it is decoded.
 */
dses_status dses_image_read(const char *path, dses_image **image, char *message,
                            size_t message_size);

/** Frees an image that dses_image_read() made. NULL is allowed. */
void dses_image_destroy(dses_image *image);

/**
 * Reads a pose: 16 numbers row by row or the first 12, as text, a printed matrix, JSON or `.npy`.
 * Whether it is rigid is left for dses_register() to check.
 */
dses_status dses_pose_read(const char *path, double pose[16], char *message, size_t message_size);

/**
 * Writes `cloud`, moved by `pose` unless that is NULL, as binary PLY with double coordinates and
 * any colours and triangles. `path` is replaced whole, or not at all.
 */
dses_status dses_ply_write(const char *path, const dses_cloud *cloud, const double pose[16],
                           char *message, size_t message_size);

/** An inspection with its inputs, for writing its files. All are only read. */
typedef struct dses_report {
    size_t size;                       /**< Set by dses_report_init(). */
    const dses_cloud *scan;            /**< As dses_inspect() was given it. */
    const dses_cloud *model;           /**< What its target was made from. */
    const dses_inspect_params *params; /**< As it was given them. */
    const dses_inspection *inspection; /**< As it filled it, with `deviations` and `labels`. */
    const char *scan_name;             /**< NULL, or any text, such as the name of its file. */
    const char *model_name;            /**< Likewise. */
    int32_t unit;                      /**< The model's, as a `DSES_UNIT_` value. Default: none. */
    int32_t reserved;                  /**< Must stay 0. */
} dses_report;

/** Describes an inspection. Pass `sizeof(dses_report)` as `size`. */
dses_status dses_report_init(dses_report *report, size_t size, const dses_cloud *scan,
                             const dses_cloud *model, const dses_inspect_params *params,
                             const dses_inspection *inspection);

/**
 * Writes one HTML file of under 20 MB, which needs no network: the verdict, a colour map that can
 * be turned, a histogram, the defects and the settings. `path` is replaced whole, or not at all.
 */
dses_status dses_report_write(const char *path, const dses_report *report, char *message,
                              size_t message_size);

/**
 * Writes the scan's finite points, in their order and in the model's coordinates, as binary PLY.
 * Each has the report's colour, its deviation as both `scalar_deviation` and `quality`, and its
 * label as `scalar_label`. `path` is replaced whole, or not at all.
 */
dses_status dses_deviations_write(const char *path, const dses_report *report, char *message,
                                  size_t message_size);

#ifdef __cplusplus
}
#endif

#endif
