// The files that a command reads.
#ifndef DSES_TOOLS_INPUTS_H
#define DSES_TOOLS_INPUTS_H

#include <dses/io.h>

#include "geometry/pose.h"
#include "options.h"

struct mapped_file {
    void *bytes;
    size_t size;
};

// All zeros but the context is empty. It must not be moved once it is read.
struct inputs {
    dses_context *context;
    dses_file *files[MAX_FILES];
    dses_cloud clouds[MAX_FILES]; // finite packed doubles
    double *copies[MAX_FILES];    // the points of those that are images, or have been converted
    struct mapped_file mapped[MAX_FILES]; // of the saved models that targets borrow
    dses_frame *frame;                    // in place of the first file, if that is an image
    dses_image *rgb;                      // its colour picture, or NULL
    dses_views *views;                    // in place of the first file, if that is a views file
    dses_scene scene;                     // the first file, if it is not
    const dses_scene *only_scene;
    const dses_scene *const *scenes; // of either
    size_t scene_count;
    double camera_pose[16], target_viewpoint[3];
    double ratio; // that the only file of `info` or `prepare` was converted by
    dses_target *targets[DSES_MAX_MODELS];
};

// In any letter case. `extension` starts with its dot.
bool has_extension(const char *path, const char *extension);

// Whether any option is for a depth image or a height map.
bool describes_image(const struct options *options);

// All of these return false after complaining.
bool read_inputs(struct options *options, struct inputs *inputs);

bool read_cloud(const char *path, dses_file **file, dses_cloud *cloud);

// Of the image that is file `index`: its measured points, which the caller frees, and its
// viewpoint.
bool read_frame_points(const struct options *options, size_t index, dses_context *context,
                       dses_cloud *cloud, double viewpoint[3]);

// Gives the scene and the options their viewpoints. `target_ratio` has converted the target.
void choose_viewpoints(struct options *options, struct inputs *inputs, double target_ratio);

bool scale_cloud(struct inputs *inputs, size_t index, double ratio);

// Of file `index`: a saved model is loaded, unless it has been converted.
bool make_target(const struct options *options, struct inputs *inputs, size_t index,
                 dses_target **target);

// Takes a scene's own points, once they are in the target's unit, to the scene's coordinates.
struct pose sensor_to_world(const dses_scene *scene);

// The points of a scene, in the scene's coordinates and the target's unit. Free `cloud->points`.
// With `whole`, the mask is ignored and holes are NaN; otherwise only the measured points inside it
// remain.
bool scene_points(const struct options *options, const struct inputs *inputs,
                  const dses_scene *scene, bool whole, dses_cloud *cloud);

void free_inputs(struct inputs *inputs);

// Whether its format holds no cloud.
bool is_always_image(const char *path);

#endif
