/**
 * @file io.h
 * Reads point clouds, meshes and poses from files, and writes PLY. Link with `dses-io`.
 *
 * Formats: PLY, PCD, STL, OBJ, OFF, NumPy `.npy`, KITTI `.bin`, and tables (XYZ, PTS, TXT, CSV).
 * Nothing depends on the process's locale, and every function may be called from any thread.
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
 * that are not finite are dropped, with their triangles. Polygons become fans of triangles.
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

/** Returns "ply", "pcd", "stl", "obj", "off", "npy", "kitti" or "table". The string is static. */
const char *dses_file_format(const dses_file *file);

/** Returns a sentence that the user should see, such as that records were left over; or "". */
const char *dses_file_warning(const dses_file *file);

/**
 * Reads a pose: 16 numbers row by row, a printed NumPy matrix, or JSON with a `transform` key.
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
