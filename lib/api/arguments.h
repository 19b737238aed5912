// Copies the caller's structs, of whatever release, into this release's, and checks them.
// Each function returns false after recording what is wrong.
#ifndef DSES_API_ARGUMENTS_H
#define DSES_API_ARGUMENTS_H

#include "support/failure.h"

// `from` may be NULL.
bool ds_import_params(const dses_params *from, dses_params *to, struct failure *failure);

// Keeps only the size and the inputs.
bool ds_import_result(const dses_result *from, dses_result *to, struct failure *failure);

// `from` may be NULL.
bool ds_import_find_params(const dses_find_params *from, dses_find_params *to,
                           struct failure *failure);

bool ds_import_find_result(const dses_find_result *from, dses_find_result *to,
                           struct failure *failure);

// What a scene points to.
struct scene_parts {
    dses_cloud cloud;
    dses_image rgb;
};

// Fills in strides of 0, and the viewpoint. Its parts are copied, and `to` then points to the
// copies.
bool ds_import_scene(const dses_scene *from, dses_scene *to, struct scene_parts *parts,
                     struct failure *failure);

bool ds_check_pose(const double m[16], const char *name, struct failure *failure);
bool ds_check_tolerance(double tolerance, struct failure *failure);
bool ds_check_box(const double box[6], const char *name, struct failure *failure);

// The fields that all parameters have.
bool ds_check_effort(int32_t effort, double timeout_ms, int32_t reserved, struct failure *failure);

// Of a result's array of the struct dses_`name`.
bool ds_check_list(const void *items, size_t size, const char *name, struct failure *failure);

// `at` may be NULL.
bool ds_check_viewpoint(const double *at, const char *name, struct failure *failure);

#endif
