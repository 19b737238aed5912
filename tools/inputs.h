// The files that a command reads.
#ifndef DSES_TOOLS_INPUTS_H
#define DSES_TOOLS_INPUTS_H

#include <dses/io.h>

#include "options.h"

// All zeros is empty. It must not be moved once it is read.
struct inputs {
    dses_file *files[MAX_FILES];
    dses_cloud clouds[MAX_FILES];   // finite packed doubles; the first is set by scene_points()
    dses_frame *frame;              // in place of the first file, if that is a depth image
    dses_image *rgb;                // its colour picture, or NULL
    dses_scene scene;               // the first file, of either kind
    double *points, *target_points; // of either, if it is a depth image or has been converted
};

// In any letter case. `extension` starts with its dot.
bool has_extension(const char *path, const char *extension);

// Both return false after complaining. The first also gives the options the files' viewpoints.
bool read_inputs(struct options *options, struct inputs *inputs);

// A TIFF of one channel, with no camera, may be a map of heights: makes the first cloud its
// columns, rows and values. Returns false, quietly, for any other input.
bool read_height_map(const struct options *options, struct inputs *inputs);

// Makes the first cloud the scene's points, in the target's unit. Without `unmasked_too`, a depth
// image gives only those inside its mask.
bool scene_points(const struct options *options, struct inputs *inputs, bool unmasked_too);

void free_inputs(struct inputs *inputs);

#endif
