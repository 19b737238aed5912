// A candidate, drawn over a window of the depth image and compared with each pixel.
#ifndef DSES_MATCH_RENDERING_H
#define DSES_MATCH_RENDERING_H

#include "match/projective.h"

// How far a measurement may be from the rendering: along its ray, in diameters; and across the
// image, in pixels.
struct error_bound {
    float depth;
    int32_t band;
};

// Its values are inverse depths, in diameters.
struct rendering {
    struct window window;
    struct raster raster;
    uint8_t *labels; // see enum pixel_label; laid out like the raster
};

// Holds the candidate's silhouette, as far as it is in the map.
struct window ds_window_of(const struct projective *matcher, const struct pose32 *pose);

// In scratch memory, with room for labels of up to this band.
struct rendering ds_draw(const struct projective *matcher, const struct pose32 *pose,
                         struct window window, int32_t widest_band);

void ds_label(const struct projective *matcher, const struct rendering *rendering,
              struct error_bound error_bound);

// A byte for each pixel of a rendering, in scratch memory: 1 if it is available.
const uint8_t *ds_available_pixels(const struct projective *matcher,
                                   const struct rendering *rendering);

enum { CLAIM_BAND = 1 };

// In diameters: a pixel that is nearer than this to a candidate is its inlier.
static inline float claim_margin(const struct candidate *candidate) {
    return sqrtf(UNEXPLAINED) * candidate->kernel_scale;
}

// Gives an instance the available pixels that are inliers of its candidate, which has been drawn.
void ds_claim_with(const struct projective *matcher, const struct rendering *rendering,
                   const struct candidate *candidate, uint16_t owner);

// Draws it first. Returns the window of those pixels.
struct window ds_claim_at(const struct projective *matcher, const struct candidate *candidate,
                          uint16_t owner);

// The share of an owner's pixels, all in `window`, that a pose would claim too.
double ds_share_explained(const struct projective *matcher, const struct pose32 *pose,
                          struct window window, uint16_t owner);

// Makes them available again.
void ds_release(struct scene *scene, struct window window, uint16_t owner);

// Of the map's pixel (u, v).
static inline size_t rendering_index(const struct rendering *r, int32_t u, int32_t v) {
    return (size_t)(v - r->window.low[1]) * r->raster.pitch + (size_t)(u - r->window.low[0]);
}

#endif
