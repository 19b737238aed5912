// Images of a model, and their comparison with a depth image.
#ifndef DSES_ENGINE_RASTER_H
#define DSES_ENGINE_RASTER_H

#include "engine/depth_map.h"

// Greater values are nearer, and 0 is nothing. The pitch is a multiple of 16.
struct raster {
    float *values;
    int32_t width, height;
    size_t pitch;
};

// Takes (x, y, z, 1) to a pixel's column, row and value, each times w; and then to w.
struct projection {
    float rows[4][4];
};

// How a pixel of the map compares with a rendering. Within the *band* around a rendered step, any
// depth between the two sides is allowed.
enum pixel_label {
    PIXEL_OUTSIDE,    // the model is not there, whatever is measured
    PIXEL_FRINGE,     // it is not there, but within the band, and at the measured depth
    PIXEL_HOLE,       // it is there, and nothing is measured
    PIXEL_AGREES,     // it is there, at the measured depth
    PIXEL_EDGE,       // the depth is farther, but within the band of the silhouette
    PIXEL_FREE_SPACE, // the depth is farther
    PIXEL_IN_FRONT,   // the depth is nearer
    PIXEL_EXCESS,     // set later: a face of the part goes on here, where the model has none
    PIXEL_COVERED,    // set later: it is in front, and has been counted
};

// The rendering has zeros around it as far as the band reaches, and so have the two spare rasters.
struct labelling {
    struct raster rendering;
    float *nearest, *farthest;     // spare: laid out like the rendering
    struct inverse_depth measured; // from the rendering's first pixel
    float per_map;                 // takes measured values to the rendering's
    float margin;                  // the depth by which the two may differ
    int32_t band;                  // in pixels
    uint8_t *labels;               // laid out like the rendering
};

// Two labelled renderings of one window. Each has a border of zeros.
struct rendering_pair {
    struct raster renderings[2];
    const uint8_t *labels[2];
    float scales[2];               // take each one's values to the map's inverse depths
    struct inverse_depth measured; // from their first pixel
    const uint8_t *available;      // 1 or 0, laid out like them
    float margin;                  // in the map's inverse depth
};

// Counts of the pixels where they differ, and which are evidence against one of them.
enum pixel_fault {
    FAULT_CONTRADICTED, // beyond the band, the camera saw through it or only the other agrees
    FAULT_TOO_NEAR,     // only this one lies in front of the measurement
    FAULT_TOO_FAR,      // only the other reaches an available pixel
    FAULT_HOLE,         // only this one covers a hole
    FAULT_KINDS
};

struct rendering_difference {
    int32_t covered;   // by the first
    int32_t differing; // where nothing hides them both
    int32_t faults[2][FAULT_KINDS];
};

static inline size_t raster_pitch(int32_t width) {
    return 16 * divide_up((uint64_t)width, 16);
}

static inline size_t raster_size(const struct raster *raster) {
    return raster->pitch * (size_t)raster->height;
}

static inline float *raster_at(const struct raster *raster, int32_t x, int32_t y) {
    return raster->values + (size_t)y * raster->pitch + x;
}

#endif
