// Each point is pulled onto its neighbour's plane. But when both clouds are samples of one set of
// points, some are *twins*: noisy copies of their neighbour, whose offset along the surface also
// tells. Their share is estimated with the pose, as a mixture, and falls to zero for true scans.
#include "search/refine.h"

#include "search/color.h"
#include "support/order.h"
#include "support/watch.h"

enum { NOISE_POINTS = 256 };          // put a median within 7%
static const double CUT_SIGMAS = 4.5; // Tukey's biweight is 95% efficient about here
static const double MEDIAN_TO_SIGMA = 1.4826;
static const float GAP_TO_HEIGHT = 0.44f; // the median of one Gaussian over that of three
static const double MIN_CUT = 0.003, MIN_SIGMA = 1e-7; // in scales, for data without noise
static const double FASTEST_SHRINK = 0.5; // per step, so that points still on their way stay in
static const double TWIN_ROUGHNESS = 0.5; // spacings of doubt about a twin, where patches are blobs
// A doubtful twin that moves may change its neighbour, so it pulls back less than a spring would.
static const double TWIN_STIFFNESS = 0.5;
static const double REVIVED_TWIN_SHARE = 0.1,
                    MAX_TWIN_SHARE = 0.99; // so that neither side dies out
// A twin's noise against the heights', which also hold the errors of the normals. From ModelNet.
static const double TWIN_SIGMAS[2] = {0.75, 0.85};
static const double SETTLED = 1; // a step below this many standard errors of the pose ends it

static void update_noise(const struct side *side, struct fit *fit) {
    float heights[NOISE_POINTS];
    size_t inliers = 0;
    for (size_t i = 0; i < fit->count && inliers < NOISE_POINTS; i++) {
        heights[inliers] = side->surface->bare ? CONTACT(fit, gap, i) * GAP_TO_HEIGHT
                                               : fabsf(CONTACT(fit, height, i));
        inliers += CONTACT(fit, gap, i) < fit->cut;
    }
    if (!inliers)
        return;
    fit->sigma = MAX(MEDIAN_TO_SIGMA * ds_quantile(heights, inliers, 0.5), MIN_SIGMA * side->scale);
    double lowest = MAX(FASTEST_SHRINK * fit->cut, MIN_CUT * side->scale);
    fit->cut = clamp(CUT_SIGMAS * fit->sigma, lowest, MAX(fit->cut, side->tolerance));
    // Twins are no noisier than the surface, unless there is hardly a surface to measure that by.
    double doubt = TWIN_ROUGHNESS * side->surface->roughness * side->surface->spacing;
    fit->twin_sigma = clamp(fit->twin_sigma, TWIN_SIGMAS[0] * fit->sigma,
                            MAX(TWIN_SIGMAS[1] * fit->sigma, doubt));
}

static void add_twins(struct equations *e, const struct pulls *sums, double stiffness) {
    const float *inertia = sums->twin_inertia;
    double trace = inertia[0] + inertia[3] + inertia[5];
    for (int a = 0; a < 3; a++) {
        e->h.m[3 + a][3 + a] += stiffness * sums->twin_weight;
        for (int b = a; b < 3; b++)
            e->h.m[a][b] += stiffness * ((a == b ? trace : 0) - *inertia++);
        e->h.m[a][3 + (a + 1) % 3] -= stiffness * sums->twin_arm[(a + 2) % 3];
        e->h.m[a][3 + (a + 2) % 3] += stiffness * sums->twin_arm[(a + 1) % 3];
    }
}

struct equations ds_fit_equations(const struct side *side, struct fit *fit, bool planes_only) {
    bool bare = side->surface->bare; // with no planes, every contact is a twin
    bool twins = !planes_only && ds_fit_has_twins(side, fit) && isfinite(fit->twin_sigma);
    double share = bare ? 1 : twins ? fit->twin_share : 0;
    struct weighting weighting = {(float)(1 / square(fit->cut)), (float)(1 / square(fit->sigma)),
                                  (float)(1 / square(fit->twin_sigma)), (float)share, planes_only};
    struct pulls sums =
        side->runtime->kernels->pull(fit->rows, divide_up(fit->count, ROW), &weighting);
    struct equations e = {0};
    for (int a = 0, next = 0; a < 6; a++) {
        e.g[a] = sums.g[a];
        for (int b = a; b < 6; b++)
            e.h.m[a][b] = sums.h[next++];
    }
    add_twins(&e, &sums, TWIN_STIFFNESS + (1 - TWIN_STIFFNESS) * square(share));
    if (!planes_only && side->colored)
        ds_color_pull(side, fit, &e);
    for (int a = 0; a < 6; a++)
        for (int b = 0; b < a; b++)
            e.h.m[a][b] = e.h.m[b][a];
    if (twins && sums.weight > 0) {
        fit->twin_share = MIN(sums.twin_weight / sums.weight, MAX_TWIN_SHARE);
        fit->twin_sigma = sqrt(sums.twin_error2 / (3 * sums.twin_weight + 1e-30));
    }
    return e;
}

void ds_refine(const struct side *side, struct fit *fit, size_t count, int max_steps) {
    // Twins that a coarser pose hid get another chance.
    fit->twin_share = MAX(fit->twin_share, max_steps ? REVIVED_TWIN_SHARE : 0);
    ds_fit_touch(side, fit, count);
    for (int step = 0; step < max_steps; step++) {
        double previous_cut = fit->cut;
        update_noise(side, fit);
        struct equations equations = ds_fit_equations(side, fit, false);
        struct pose next = ds_region_step(&side->region, &fit->pose, &equations);
        if (side->reversed)
            ds_side_confine(side, &next);
        double moved = ds_side_gap(side, &next, &fit->pose);
        if (!(moved < 1)) // too few contacts to determine a step
            break;
        fit->pose = next;
        ds_fit_touch(side, fit, count);
        // Six coordinates, each held by about a third of the points.
        double standard_error = fit->sigma / side->scale * sqrt(18 / (double)fit->count);
        bool settled = moved < SETTLED * standard_error && fit->cut > 0.8 * previous_cut;
        if (settled || (step > 0 && watch_stopped(side->runtime->watch)))
            break;
    }
}
