// Fits a candidate to the model's exact triangles, on the pixels that its instance has claimed.
#ifndef DSES_MATCH_EXACT_H
#define DSES_MATCH_EXACT_H

#include "geometry/matrix.h"
#include "match/projective.h"
#include "scene/noise.h"

// Measured points, in the camera's coordinates and the map's unit. Those inside come first.
struct fit_points {
    struct point *points;
    size_t count, inside;
    size_t pixels; // that they were drawn from
    struct vec center;
    struct sensor_error sensor;
};

// Samples the pixels of `owner` in a window, in scratch memory. A sensor with sharp edges also
// gives the last pixel before each edge, which constrains a flat part within its plane.
struct fit_points ds_fit_points(const struct projective *matcher, struct window window,
                                uint16_t owner, struct sensor_error sensor);

struct exact_fit {
    float cost; // the mean robust cost of the points inside, at a scale that no pose changes
    float rmse; // of the inliers, in diameters
    struct matrix6 information; // of a twist about the candidate's origin, in the camera's axes
};

// Moves the candidate by up to `steps` steps. The contour, whose constraints are given, is a prior.
struct exact_fit ds_fit_exactly(const struct projective *matcher, const struct fit_points *points,
                                const struct constraints *constraints, int steps,
                                struct candidate *candidate);

#endif
