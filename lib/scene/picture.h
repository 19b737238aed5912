// A scene's colour picture, as colour codes and edges at the pixels of its depth map.
#ifndef DSES_SCENE_PICTURE_H
#define DSES_SCENE_PICTURE_H

#include <dses/dses.h>

#include "engine/depth_map.h"
#include "engine/engine.h"
#include "engine/picture.h"

// The map's first pixel is at `corner` of the image, and its pixels are `step` apart.
struct picture_input {
    const dses_image *image; // checked
    int32_t corner[2], step;
    bool from_cloud;  // then it has no colour where the map has no depth
    bool with_colors; // or else only its edges are wanted
};

// In scratch memory.
struct picture ds_picture_load(const struct picture_input *input, const struct depth_map *map,
                               const struct runtime *runtime);

// Adds each code's share to a histogram by chroma_bin(), and blurs it by what lighting changes.
void ds_chroma_histogram(const uint32_t *codes, size_t count, size_t stride,
                         float histogram[CHROMA_BINS * CHROMA_BINS]);

#endif
