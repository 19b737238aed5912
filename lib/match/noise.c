#include "match/noise.h"

#include "match/color.h"
#include "match/term.h"
#include "support/order.h"

enum { NOISE_POINTS = 256 }; // put a median within 7%
// A Gaussian's deviation over the median length of one coordinate, and of three.
static const double PER_MEDIAN = 1.4826, PER_MEDIAN_3D = 0.65;
static const double PER_UPPER_DECILE = 0.5; // a Gaussian has 0.61, so its median decides
// In radii. Finer noise is taken as this, since a mesh's facets stand as far off the real part;
// and coarser noise would explain any shape.
static const double MIN_SIGMA = 0.0005, MAX_SIGMA = 0.035;

// The tolerance is added to the four deviations that make an inlier.
static double width_for(const struct problem *problem, double sigma) {
    double allowed = MIN(sigma, problem->noise) + problem->tolerance / 4;
    return 2 * MAX(clamp(sigma, MIN_SIGMA * problem->radius, MAX_SIGMA * problem->radius), allowed);
}

void ds_fit_noise(const struct problem *problem, struct hypothesis *h) {
    float residuals2[NOISE_POINTS], limit2 = (float)square(2 * h->widths.distance);
    size_t inliers = 0;
    for (size_t i = 0; i < h->count && inliers < NOISE_POINTS; i++) {
        residuals2[inliers] = MATCH(h, residual2, i);
        inliers += residuals2[inliers] < limit2 && residuals2[inliers] + MATCH(h, metric[0], i) +
                                                           MATCH(h, metric[3], i) +
                                                           MATCH(h, metric[5], i) >
                                                       0;
    }
    if (!inliers)
        return;
    size_t half = inliers / 2;
    double median = sqrtf(ds_rank(residuals2, inliers, half));
    h->sigma = median * (problem->surface->dimension ? PER_MEDIAN : PER_MEDIAN_3D);
    // Depth noise runs along the ray, so a large face that is seen aslant hides that of the others.
    if (h->sigma < 2 * problem->noise) {
        float decile2 = ds_rank(residuals2 + half, inliers - half, inliers * 9 / 10 - half);
        h->sigma = MAX(h->sigma, MIN(PER_UPPER_DECILE * sqrtf(decile2), 2 * problem->noise));
    }
    if (problem->colored_surface)
        ds_color_fit(h);
    problem->term->fit(problem, h);
    h->widths.distance =
        MAX(MIN(width_for(problem, h->sigma), h->max_width), h->widths.distance / 2);
}

void ds_fit_start(const struct problem *problem, struct hypothesis *h) {
    float largest2 = 0;
    for (size_t i = 0; i < h->count; i++)
        largest2 = MAX(largest2, MATCH(h, residual2, i));
    h->widths.distance = MIN(h->widths.distance, MAX(sqrtf(largest2), width_for(problem, 0)));
}
