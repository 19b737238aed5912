// Where a scene was seen from.
#ifndef DSES_SCENE_VIEWPOINT_H
#define DSES_SCENE_VIEWPOINT_H

#include "geometry/cloud.h"

// In the sensor's coordinates and the scene's own unit. For a cloud it is the stated viewpoint,
// unless that is the origin and the order of the points shows another.
struct vec ds_viewpoint_of(const dses_scene *scene);

#endif
