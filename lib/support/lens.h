// Lens distortion: Brown and Conrady's model, with OpenCV's rational radial term. Positions are on
// the plane z = 1, and the coefficients are k1, k2, p1, p2, k3, k4, k5 and k6.
#ifndef DSES_SUPPORT_LENS_H
#define DSES_SUPPORT_LENS_H

#include "support/common.h"

enum { LENS_COEFFICIENTS = 8 };

static inline bool lens_distorts(const double k[LENS_COEFFICIENTS]) {
    bool any = false;
    for (int i = 0; i < LENS_COEFFICIENTS; i++)
        any |= k[i] != 0;
    return any;
}

static inline void lens_distort(const double k[LENS_COEFFICIENTS], double x, double y,
                                double seen[2]) {
    double r2 = x * x + y * y;
    double radial =
        (1 + r2 * (k[0] + r2 * (k[1] + r2 * k[4]))) / (1 + r2 * (k[5] + r2 * (k[6] + r2 * k[7])));
    seen[0] = x * radial + 2 * k[2] * x * y + k[3] * (r2 + 2 * x * x);
    seen[1] = y * radial + 2 * k[3] * x * y + k[2] * (r2 + 2 * y * y);
}

// The inverse, by Newton's method from the guess in `ideal`. Returns false where the model folds
// over, as a fitted polynomial does beyond the part of the image that it was calibrated on.
static inline bool lens_undistort(const double k[LENS_COEFFICIENTS], const double seen[2],
                                  double ideal[2]) {
    enum { MAX_STEPS = 20 };
    const double h = 1e-7, least_area = 0.01;
    const double settled = 1e-5; // the error after a step this short is about its square
    for (int step = 0; step < MAX_STEPS; step++) {
        double at[2], right[2], down[2];
        lens_distort(k, ideal[0], ideal[1], at);
        lens_distort(k, ideal[0] + h, ideal[1], right);
        lens_distort(k, ideal[0], ideal[1] + h, down);
        double a = (right[0] - at[0]) / h, b = (down[0] - at[0]) / h, c = (right[1] - at[1]) / h,
               d = (down[1] - at[1]) / h, area = a * d - b * c;
        if (!(area > least_area && a + d > 0))
            return false;
        double x = (d * (seen[0] - at[0]) - b * (seen[1] - at[1])) / area,
               y = (a * (seen[1] - at[1]) - c * (seen[0] - at[0])) / area;
        ideal[0] += x;
        ideal[1] += y;
        if (fabs(x) + fabs(y) < settled)
            return true;
    }
    return false;
}

// The ideal radius up to which the distorted one keeps growing; at most `most`.
static inline double lens_reach(const double k[LENS_COEFFICIENTS], double most) {
    const double step = 0.01,
                 radial[LENS_COEFFICIENTS] = {k[0], k[1], 0, 0, k[4], k[5], k[6], k[7]};
    double last = 0, seen[2];
    for (int i = 1; i * step < most; i++, last = seen[0]) {
        lens_distort(radial, i * step, 0, seen);
        if (!(seen[0] > last))
            return (i - 1) * step;
    }
    return most;
}

#endif
