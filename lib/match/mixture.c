// The term for a sparse cloud: a mixture of two components for each point of the scan. Either it is
// a fresh sample of the surface that the model's points around it outline, blurred as they are; or
// it is a noisy copy of one of those points, as when both clouds were cut from one. The share of
// copies is fitted with the pose, and falls to zero for a true scan.
#include "match/mixture.h"

#include "match/term.h"
#include "support/order.h"

// Fitted to ModelNet: the blur of the outline is at least this many spacings.
static const double MIN_BLUR = 0.2;

static const double NEARLY_ALL = 0.9;      // two samplings of one cloud share fewer points
static const double MAX_COPY_SHARE = 0.99; // so that a point without an original has a finite cost

// In nats. On ModelNet, a pose whose shared points have not lined up seldom gains this much.
static const double COPY_GAIN = 45;

// From ModelNet: about so many points share each error in the outline, until copies have lined up.
static const double OUTLINE_SHARING = 4;
// In spacings: with more noise, any point passes for a copy.
static const double MAX_COPY_BLUR = 0.5;
static const double LEAST_ERROR = 5e-6; // in radii: a few roundings of a float
enum { ERROR_POINTS = 256 };

static void match(const struct problem *problem, const struct hypothesis *h, struct matches *row,
                  unsigned fresh, unsigned matched) {
    (void)fresh;
    const struct surface *surface = problem->surface;
    uint16_t nearest[ROW];
    for (size_t lane = 0; lane < ROW; lane++)
        nearest[lane] = (uint16_t)surface->tree.origins[matched >> lane & 1 ? row->slot[lane] : 0];
    struct pose32 pose = ds_pose_narrowed(&h->pose);
    double blur = MAX(surface->noise, MIN_BLUR * surface->spacing);
    problem->runtime->kernels->blend(
        problem->neighbourhoods, nearest, &pose, (float)square(blur),
        (float)square(MIN(COPY_WIDTH * h->widths.distance, 4 * h->copy_error)), row);
    for (size_t lane = 0; lane < ROW; lane++) {
        if (!(matched >> lane & 1)) {
            for (int i = 0; i < 6; i++)
                row->metric[i][lane] = 0;
            row->copy_ratio[lane] = 0;
            continue;
        }
        row->beyond2[lane] = 0;
        if (h->offset != 0)
            stand_off(row, lane, vec_add(vec_of(lane_point(row->arm, lane)), h->pose.translation),
                      fabs(h->offset));
    }
}

// The anchors follow the points anyway; the nearest point only picks the list to read.
static double still(const struct problem *problem, const struct hypothesis *h) {
    return MIN(problem->surface->spacing / 2, h->widths.distance);
}

// Newton's method on a concave sum.
static void fit_copy_share(struct hypothesis *h) {
    float share = (float)clamp(h->copy_share, 0.2, NEARLY_ALL);
    for (int step = 0; step < 2; step++) {
        float slopes[ROW] = {0}, curvatures[ROW] = {0}, slope = 0, curvature = 1e-9f;
        for (size_t i = 0; i * ROW < h->count; i++) {
            for (size_t lane = 0; lane < ROW; lane++) {
                float excess = h->rows[i].copy_ratio[lane] - 1,
                      ratio = excess / (1 + share * excess);
                ratio *= (float)(h->rows[i].slot[lane] != NO_SLOT);
                slopes[lane] += ratio;
                curvatures[lane] += ratio * ratio;
            }
        }
        for (size_t lane = 0; lane < ROW; lane++) {
            slope += slopes[lane];
            curvature += curvatures[lane];
        }
        share = (float)clamp(share + slope / curvature, 0, MAX_COPY_SHARE);
    }
    h->copy_share = share;
}

// The noise takes in the blur of the outline, and exact copies have none.
static void fit_copy_error(const struct problem *problem, struct hypothesis *h) {
    float errors2[ERROR_POINTS];
    size_t copies = 0;
    for (size_t i = 0; i < h->count && copies < ERROR_POINTS && h->copy_share > NEARLY_ALL; i++) {
        struct point error = lane_point(h->rows[row_of(i)].copy, i % ROW);
        errors2[copies] = point_dot(error, error);
        copies += MATCH(h, copy_ratio, i) > 1;
    }
    h->copy_error =
        copies ? MAX(sqrtf(ds_quantile(errors2, copies, 0.5)), LEAST_ERROR * problem->radius)
               : INFINITY;
}

// What the copies add to the log-likelihood, in nats.
static double copy_gain(const struct hypothesis *h) {
    double gain = 0;
    for (size_t i = 0; i * ROW < h->count && h->copy_share > 0; i++) {
        double product = 1;
        for (size_t lane = 0; lane < ROW; lane++)
            product *= h->rows[i].slot[lane] == NO_SLOT
                           ? 1
                           : 1 + h->copy_share * (h->rows[i].copy_ratio[lane] - 1);
        gain += log(product);
    }
    return gain;
}

static void fit(const struct problem *problem, struct hypothesis *h) {
    if (COPY_WIDTH * h->widths.distance < MAX_COPY_BLUR * problem->surface->spacing)
        fit_copy_share(h);
    else
        h->copy_share = 0;
    fit_copy_error(problem, h);
}

static double sharing(const struct hypothesis *h) {
    return copy_gain(h) < COPY_GAIN ? OUTLINE_SHARING : 1;
}

const struct term ds_mixture = {.match = match,
                                .still = still,
                                .fit = fit,
                                .sharing = sharing,
                                .endless = &ds_endless_planes,
                                .firmness = 2.0 / 3,
                                .follows_width = true};
