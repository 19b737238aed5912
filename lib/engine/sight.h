// A depth image and the views of a model, laid out for the kernels that lay one over the other.
#ifndef DSES_ENGINE_SIGHT_H
#define DSES_ENGINE_SIGHT_H

#include "geometry/camera.h"
#include "geometry/field.h"

enum {
    SIGHT_NORMAL_BITS = 8, // per axis: half a degree, far finer than a depth camera's normals
    FLAT_SHIFT = 3 * SIGHT_NORMAL_BITS,
    FLAT_LEVELS = 128,
    VIEW_FACES = 512,
    VIEW_RIMS = 128,
    PLANE_TAPS = 5, // along each side of the window that a pixel's plane is fitted to
};

// A pixel that a copy has claimed, or that the mask or the box leaves out.
#define TAKEN INT32_MIN

struct pixel {
    float z;      // 0 in a hole
    int32_t tags; // the normal, which faces the camera; the level of its flat patch; and TAKEN
};

// Two more pixels follow the last. The first is a hole, and stands for all beyond the frame.
struct depth_map {
    struct pixel *pixels;
    int32_t width, height;
    struct camera camera;
    float scatter; // the deviation of inverse depth: that of depth grows with its square
    float blur;    // how far a pixel's plane reaches, in pixels
};

// The pixels from `low` up to `high`, by column and then row.
struct window {
    int32_t low[2], high[2];
};

// What a model shows along one direction, in its own coordinates. Every prefix of either list is
// spread evenly.
struct view {
    struct surfel faces[VIEW_FACES];
    // On the outline, but as deep as the surface just inside it. Normals point out of the outline.
    struct surfel rims[VIEW_RIMS];
    float area, face_area,
        outline; // of its silhouette, and of its faces; and the length of its rims
};

// What the image says of a view's points, as shares of its faces and of its rims.
enum sight_tally {
    MET,      // the image has a surface there, which nothing else explains
    COST,     // what those points cost
    ASKEW,    // how far their normals disagree
    SHARED,   // the surface there is taken, or is a flat patch too wide for the model
    PIERCED,  // the camera saw through it
    BURIED,   // it lies just under a surface that is not taken
    WALLED,   // it lies behind a flat patch too wide for the model
    HIDDEN,   // it lies behind anything
    CURVED,   // how widely the normals of those that are met spread
    STEP,     // at the outline, the surface falls away
    SLIP,     // how far from the outline it does
    CREASE,   // it turns instead, as where a thing stands on another
    SHADOW,   // it ends in a hole
    RUNS_ON,  // it runs on
    LOST,     // it is a hole inside the outline already
    ENCLOSED, // how widely the directions of its steps, creases and shadows spread
    TALLY_COUNT
};

// A pose of a model before the camera, in diameters of the model.
struct placement {
    struct pose32 pose;
    const struct view *view;
    float width; // of the likelihood: see matches.h
    float tap;   // between the looks across an outline
    float tallies[TALLY_COUNT];
    float scores[2]; // see measure/sight.h
};

// Robust ICP steps by projection into the image, then the tallies.
struct overlay {
    const struct depth_map *map;
    float per_diameter; // takes the map's depths to the model's unit
    int32_t widest;     // the level of the widest flat patch that may be the model's
    uint32_t faces, rims, steps;
    float rim_weight; // of all the rims, against all the faces
    float slack;      // a distance added to the width, which shrinks with each step
};

// Rows of inverse depth, with 0 for holes and all round them as far as the window reaches; and to
// the right, for 16 more.
struct inverse_depth {
    const float *first;
    size_t pitch;
    int32_t stride; // between taps
};

static inline struct point packed_normal(int32_t packed) {
    const int32_t half = 1 << (SIGHT_NORMAL_BITS - 1);
    struct point normal;
    for (int axis = 0; axis < 3; axis++)
        normal.v[axis] = (float)((packed >> SIGHT_NORMAL_BITS * axis & (2 * half - 1)) - half) *
                         (1.0f / (float)(half - 1));
    return normal;
}

static inline int32_t flat_level(struct pixel pixel) {
    return pixel.tags >> FLAT_SHIFT & (FLAT_LEVELS - 1);
}

static inline struct pixel *map_pixel(const struct depth_map *map, int32_t u, int32_t v) {
    return &map->pixels[(size_t)v * (size_t)map->width + (size_t)u];
}

#endif
