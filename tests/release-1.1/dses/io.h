/**
 * @file io.h
 * Reads point clouds, meshes, depth frames and poses, and writes PLY. Link with `dses-io`.
 *
 * Formats: PLY, PCD, STL, OBJ, OFF, PTX, LAS, 3MF, NumPy `.npy` and `.npz`, KITTI `.bin`, and
 * tables (XYZ, PTS, TXT, CSV), each plain or in gzip. STEP, IGES, glTF, COLLADA, TIFF and LAZ are
 * read by plug-ins, each in a child process. If a format's library is missing, the message names
 * its package. Nothing depends on the process's locale, and every function may be called from any
 * thread.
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

/** The points, colours and triangles that were read from a file. */
typedef struct dses_file dses_file;

/**
 * Reads a file or a pipe, telling the format by its content, and failing that by its name. Points
 * that are not finite are dropped, with their triangles. Polygons are cut into triangles that cover
 * them exactly. What expands to more than 1 GiB is refused with ::DSES_ERROR_LIMIT.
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
 * say. A PTX file says if it holds one scan. A PCD file says if it is organised, or if its
 * `VIEWPOINT` is not the default.
 */
const double *dses_file_viewpoint(const dses_file *file);

/**
 * Returns the `DSES_UNIT_` value that the file declares, and that its coordinates are in. STEP,
 * IGES, glTF, COLLADA, 3MF and some LAS files declare one; for the rest it is ::DSES_UNIT_NONE.
 */
int32_t dses_file_unit(const dses_file *file);

/** Rescales the points to another unit. It fails unless the file declares one. */
dses_status dses_file_convert(dses_file *file, int32_t unit);

/**
 * Returns "ply", "pcd", "stl", "obj", "off", "ptx", "las", "laz", "3mf", "step", "iges", "gltf",
 * "dae", "tiff", "npy", "npz", "kitti" or "table". The string is static.
 */
const char *dses_file_format(const dses_file *file);

/** Returns a sentence that the user should see, such as that records were left over; or "". */
const char *dses_file_warning(const dses_file *file);

/** A depth image that was read from a file, with its camera and its mask. */
typedef struct dses_frame dses_frame;

/**
 * Reads a depth image: a 16-bit grey PNG, a TIFF, or a `.npy` of rows by columns. One with a
 * side over ::DSES_MAX_IMAGE_SIDE is refused before it is decoded.
 *
 * `camera_path` is NULL, or BOP's or Open3D's JSON, ROS's YAML, or text with fx, fy, cx and cy or
 * the 3x3 matrix. In BOP's `scene_camera.json` the depth image's name picks the entry, and the
 * entry gives the depth scale too. `mask_path` is NULL, or any PNG, TIFF or `.npy` of the same
 * size.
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

#ifdef __cplusplus
}
#endif

#endif
