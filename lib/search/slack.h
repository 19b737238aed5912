// The directions in which a fit can move without getting worse.
#ifndef DSES_SEARCH_SLACK_H
#define DSES_SEARCH_SLACK_H

#include "search/fit.h"

// Twists are about `center`, in the model's coordinates, and move the probe by one scale.
struct slack {
    struct vec center;     // of the matched points
    struct twist modes[6]; // the motions that the region allows, softest first
    double stiffness[6];   // the share of each that goes across the surface
    struct twist free[6];  // nothing holds it along these
    int mode_count, free_count;
    int soft_count; // shape holds the pose only loosely along the first so many modes
};

// Only the centre and the modes, without trying them.
struct slack ds_modes(const struct side *side, struct fit *fit);

struct slack ds_slack(const struct side *side, struct fit *fit);

// A fit at `distance` scales along a twist, on the first `count` points.
struct fit ds_fit_displaced(const struct side *side, const struct fit *fit, struct twist twist,
                            struct vec center, double distance, size_t count);

// Of a twist about `center`; see dses_result.
struct matrix6 ds_fit_covariance(const struct side *side, struct fit *fit,
                                 const struct slack *slack);

static inline struct twist twist_scaled(struct twist twist, double by) {
    return (struct twist){vec_scale(twist.turn, by), vec_scale(twist.shift, by)};
}

#endif
