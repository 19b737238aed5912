// What a sensor saw, as a map of smooth depths and normals.
#ifndef DSES_SCENE_SCENE_H
#define DSES_SCENE_SCENE_H

#include "engine/depth_map.h"
#include "engine/engine.h"
#include "engine/picture.h"
#include "scene/input.h"

// Bounds on the pixels of a row that are available to some model.
struct row_span {
    int32_t first, end;
    float nearest, farthest;
};

// What the map was taken from: the caller's image, or the one that was drawn for a cloud, a lens or
// a height map.
struct pinhole_image {
    double camera[4];
    int32_t width, height;
    int32_t first[2], step; // the map's first pixel in it, and the spacing of the rest
};

struct scene {
    struct depth_map map;  // in the largest diameter
    uint16_t *owners;      // for each CLAIMED pixel, the index of its instance
    double unit;           // that diameter
    float smallest;        // the least diameter, in that unit
    float typical_depth;   // the median, of the pixels inside any mask
    float grain;           // the reach of its errors, from 1 to 2.5 of the map's pixels
    struct row_span *rows; // of each row of the map
    float resolution;      // what the sensor can tell apart across its image, in the map's pixels
    struct pose to_scene;  // from the camera's coordinates, in the models' unit
    struct pose to_sensor; // likewise, but short of any camera pose
    double pose_error;     // how far the camera pose may put a part from where the other views do
    struct window sought;  // holds every pixel of the map that is not MASKED
    struct pinhole_image image;
    double hidden_share;           // of a cloud's points, that lie behind others in it
    const struct picture *picture; // or NULL
    bool has_layers;               // see ds_mark_planes()
};

// Reads as much of the scene as models of these sizes need, as finely as they need. Returns false
// after recording why it is unusable.
bool ds_scene_load(struct scene *scene, const struct scene_input *input,
                   const struct runtime *runtime);

// Makes the pixels of its layers available to the models; or makes them background again.
void ds_scene_raise_layers(struct scene *scene, bool raised, const struct runtime *runtime);

// Of the map's pixel `index`.
static inline bool is_owned(const struct scene *scene, size_t index, uint16_t owner) {
    return scene->map.pixels[index].tags & CLAIMED && scene->owners[index] == owner;
}

#endif
