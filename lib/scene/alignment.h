// How well a colour picture lines up with its depth map.
#ifndef DSES_SCENE_ALIGNMENT_H
#define DSES_SCENE_ALIGNMENT_H

#include "engine/depth_map.h"
#include "engine/picture.h"

// Sets the picture's shift, its alignment and its usual strength, from its edges.
void ds_align_picture(struct picture *picture, const struct depth_map *map);

#endif
