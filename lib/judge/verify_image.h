// Whether the image shows this very model: its rendering is compared with every pixel.
#ifndef DSES_JUDGE_VERIFY_IMAGE_H
#define DSES_JUDGE_VERIFY_IMAGE_H

#include "match/rendering.h"
#include "scene/noise.h"

enum { NARROW_BAND = 2 }; // in pixels: that of a sensor with sharp edges

// Counts of pixels. Those that stand alone contradict nothing.
struct pixel_counts {
    float covered;    // by the rendering
    float agreeing;   // and at its depth
    float holes;      // and not measured
    float occluded;   // and behind another thing
    float free_space; // and seen through
    float in_front;   // and behind something that can only be the part itself
    float excess;     // where a face of the part goes on, and the model's does not
    float boundary;   // between the agreeing pixels and any others
    float attached;   // the part of that boundary which unexplained surface joins without a step
};

// What the sensor's error and a tolerance allow at a depth. Both are in diameters.
struct error_bound ds_error_bound(const struct projective *matcher,
                                  const struct sensor_error *sensor, float depth, float tolerance);

// How far beyond a silhouette ds_verify() looks, in pixels.
int32_t ds_verify_margin(const struct projective *matcher, float depth,
                         struct error_bound error_bound);

// Labels the rendering, and counts. The instance's own pixels must not be claimed.
struct pixel_counts ds_verify(const struct projective *matcher, const struct rendering *rendering,
                              float depth, struct error_bound error_bound);

// The share of the pixels that show the part which contradict the model.
static inline float misfit_of(const struct pixel_counts *c) {
    float misfits = c->free_space + c->in_front + c->excess;
    return misfits / MAX(misfits + c->agreeing, 1);
}

#endif
