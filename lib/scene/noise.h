// What a depth image shows of its own sensor's errors.
#ifndef DSES_SCENE_NOISE_H
#define DSES_SCENE_NOISE_H

#include "engine/depth_map.h"

// The deviation of inverse depth in a window, from pixels that are `lag` apart. Errors that are
// smooth over that distance do not show in it.
float ds_noise_at_lag(const struct depth_map *map, struct window window, int32_t lag);

struct sensor_error {
    float noise;       // the deviation of inverse depth from one pixel to the next
    float error;       // and over the scale of a part, which is greater where the noise is smooth
    float correlation; // how many pixels apart two errors are independent: 1 or more
    float edge_width;  // over how many pixels its steps are spread: 1 or more
};

// Measures them in a window around a part that is `pixels` wide at this inverse depth. The map has
// its normals.
struct sensor_error ds_sensor_error(const struct depth_map *map, struct window window, float pixels,
                                    float inverse_depth);

#endif
