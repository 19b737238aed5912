// A depth image, laid out for the kernels.
#ifndef DSES_ENGINE_DEPTH_MAP_H
#define DSES_ENGINE_DEPTH_MAP_H

#include "geometry/camera.h"

enum {
    PIXEL_NORMAL_BITS = 7, // per axis: under a degree, finer than a depth camera's normals
    PLANE_SHIFT = 3 * PIXEL_NORMAL_BITS,
    PLANE_LEVELS = 128,
    PLANE_TAPS = 5, // along each side of the window that a pixel's normal is fitted to
};

// The tangent of 70 degrees. Triangulation measures little that is steeper, so more is a step.
#define STEEPEST_SLOPE 2.75f

// The flags of a pixel.
enum {
    RAISED = 1 << 28,      // its plane segment stands above its surroundings, as tops of parts do
    MASKED = 1 << 29,      // the mask or the box leaves it out
    CLAIMED = 1 << 30,     // an instance explains it
    OFF_FRAME = INT32_MIN, // it is the pixel that stands for all beyond the frame
};

struct pixel {
    float z;      // smoothed; 0 in a hole
    int32_t tags; // the normal, which faces the camera; the level of its plane segment; and flags
};

// Rows of inverse depth, with 0 for holes. Zeros surround them as far as a normal's window reaches,
// and to the right for 16 more.
struct inverse_depth {
    const float *first;
    size_t pitch;
};

// Two more pixels follow the last. The first of them is a hole, and OFF_FRAME.
struct depth_map {
    struct pixel *pixels;
    struct inverse_depth raw; // as measured, with its cracks filled
    int32_t width, height;
    struct camera camera;
    float noise;    // the deviation of inverse depth between neighbouring pixels
    int32_t stride; // between the taps that a normal is fitted to
};

// The pixels from `low` up to `high`, by column and then row.
struct window {
    int32_t low[2], high[2];
};

static inline int32_t window_side(struct window window, int axis) {
    return MAX(window.high[axis] - window.low[axis], 0);
}

static inline struct window window_union(struct window a, struct window b) {
    for (int axis = 0; axis < 2; axis++) {
        a.low[axis] = MIN(a.low[axis], b.low[axis]);
        a.high[axis] = MAX(a.high[axis], b.high[axis]);
    }
    return a;
}

// The window with a margin all round, as far as the map reaches.
static inline struct window window_grown(const struct depth_map *map, struct window window,
                                         int32_t margin) {
    const int32_t sides[2] = {map->width, map->height};
    for (int axis = 0; axis < 2; axis++) {
        window.low[axis] = MAX(window.low[axis] - margin, 0);
        window.high[axis] = MIN(window.high[axis] + margin, sides[axis]);
    }
    return window;
}

static inline struct point unpacked_normal(int32_t packed, int bits) {
    const int32_t half = 1 << (bits - 1);
    struct point normal;
    for (int axis = 0; axis < 3; axis++)
        normal.v[axis] =
            (float)((packed >> bits * axis & (2 * half - 1)) - half) * (1.0f / (float)(half - 1));
    return normal;
}

static inline struct point pixel_normal(struct pixel pixel) {
    return unpacked_normal(pixel.tags, PIXEL_NORMAL_BITS);
}

// The logarithm of the width of the pixel's plane segment: see scene/planes.h.
static inline int32_t plane_level(struct pixel pixel) {
    return pixel.tags >> PLANE_SHIFT & (PLANE_LEVELS - 1);
}

// Whether the pixel is on a table or a wall. `widest` is the highest plane_level() that a face of
// the model can have.
static inline bool is_background(struct pixel pixel, int32_t widest) {
    return (plane_level(pixel) > widest) & !(pixel.tags & RAISED);
}

// Whether it may belong to a new instance of that model.
static inline bool is_available(struct pixel pixel, int32_t widest) {
    return (pixel.z > 0) & !(pixel.tags & (MASKED | CLAIMED)) & !is_background(pixel, widest);
}

static inline size_t map_index(const struct depth_map *map, int32_t u, int32_t v) {
    return (size_t)v * (size_t)map->width + (size_t)u;
}

static inline struct pixel *map_pixel(const struct depth_map *map, int32_t u, int32_t v) {
    return &map->pixels[map_index(map, u, v)];
}

static inline const float *raw_pixel(const struct depth_map *map, int32_t u, int32_t v) {
    return map->raw.first + (ptrdiff_t)v * (ptrdiff_t)map->raw.pitch + u;
}

#endif
