#include "judge/pair_fits.h"

// These were chosen on the bunny's scans and on generated parts.
// The share of an overlap that may conflict: in any scan; for each squared cell of residual that is
// not noise; and at the residual of a depth camera, in cells, below which it falls quickly.
static const double ALLOWED = 0.002, PER_WARP = 10, WHEN_ROUGH = 0.3, ROUGH = 0.15;
// Noise explains this share of a right pair's residuals. Warped scans are inexact too, so the odds
// fall by at most the factor.
static const double EXACT_ENOUGH = 0.5, MOST_INEXACTNESS = 30;
// Of the fit's weight: the least eigenvalue of its Hessian, below which the pose can slide.
static const double LEAST_HOLD = 1.5e-4;
// A fit ties with the leader if it has this share of its exact points, with or without viewpoints,
// and nearly as large a part of its own overlap is exact.
static const double TIE = 0.6, BLIND_TIE = 0.33, AS_EXACT = 0.85;
// A contradicted fit with this many times the leader's exact points shows that the scans have much
// in common which the leader does not explain. The right pose may then not be among the fits.
static const double MISSED = 1.4;

double ds_contradiction(const struct pair_fit *fit, double cell) {
    double warp2 = MAX(square(fit->residual) - square(fit->noise), 0) / square(cell),
           allowed = ALLOWED + PER_WARP * warp2 + WHEN_ROUGH * pow(fit->residual / cell / ROUGH, 6);
    return 1 + (fit->overlap > 0 ? pow(fit->conflict / fit->overlap / allowed, 6) : 0);
}

double ds_inexactness(const struct pair_fit *fit) {
    return 1 / clamp(pow(fit->exact / EXACT_ENOUGH, 3), 1 / MOST_INEXACTNESS, 1);
}

bool ds_is_only_fit(const struct overlap *overlap, const struct pair_fit *fits, size_t count) {
    const double as_contradicted = 8 * ds_contradiction(fits, overlap->cell),
                 tie = overlap->has_viewpoints ? TIE : BLIND_TIE;
    double values[6];
    struct matrix6 vectors;
    ds_matrix_eigen(fits->hessian, 6, values, &vectors);
    bool only = values[0] > LEAST_HOLD * fit_weight(fits);
    for (const struct pair_fit *other = fits + 1; other < fits + count; other++) {
        double needed = ds_contradiction(other, overlap->cell) < as_contradicted ? tie : MISSED;
        only &= other->exact < AS_EXACT * fits->exact ||
                other->exact * other->overlap < needed * fits->exact * fits->overlap;
    }
    return only;
}
