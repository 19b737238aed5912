// A right pose puts points on the surface or far from it. Under a wrong one the surfaces cross and
// drift apart, which gives many near misses, and residuals well above the sensor noise. A logistic
// regression weighs these features; docs/verdict.md has its method.
#include "judge/evidence.h"

#include "match/likelihood.h"
#include "match/term.h"
#include "match/weights.h"
#include "model/queries.h"

enum { FEW_LIFTED = 2 * ROW, MANY_LIFTED = 16 * ROW }; // the second measures a share to within 0.03

// A share is never taken as nearer 0 or 1 than this, nor noise as finer than a tenth of it, in
// radii.
static const double LEAST_SHARE = 0.01;

// From the bunny's scans: real noise has so many points beyond six deviations for each from three
// to six.
static const double TAIL_RATIO = 0.3;

static double coverage_of(const struct problem *problem, const struct hypothesis *h) {
    enum { POINTS = 256 };
    const struct cloud *sample = &problem->surface->sample;
    const struct surface *scan = &problem->scan.surface;
    struct pose inverse = ds_pose_inverse(&h->pose);
    struct pose32 back = ds_pose_narrowed(&inverse);
    struct point moved[POINTS];
    float distances[POINTS],
        reach = (float)hypot(problem->threshold + fabs(h->offset), scan->spacing);
    size_t count = MIN(sample->count, POINTS), covered = 0;
    for (size_t i = 0; i < count; i++)
        moved[i] = pose32_apply(&back, sample->points[i]);
    ds_distances(&(struct distance_query){&scan->tree, moved, NULL, count, 2, reach},
                 problem->runtime, distances);
    for (size_t i = 0; i < count; i++)
        covered += distances[i] < reach;
    return (double)covered / (double)count;
}

double ds_misfit_patches(const struct verifier *verifier) {
    enum { NEIGHBOURS = 3, ASKED = 64 };
    const struct scan *scan = &verifier->problem->scan;
    const struct cloud *misfits = &verifier->misfits;
    if (misfits->count <= NEIGHBOURS)
        return 0;
    // A circle of two spacings contains about a dozen points, so scattered outliers seldom have
    // several others in it. The circle grows if misfits are rare: a keyway's walls are seen at a
    // slant, and get few points.
    double rarity = clamp((double)verifier->measured / (double)verifier->unexplained / 48, 1, 8);
    double thinning = rarity * (double)scan->batch.cloud.count / (double)verifier->misfit_span;
    float radius2 = (float)(square(2 * scan->surface.spacing) *
                            (scan->surface.dimension == 1 ? 4 * square(thinning) : thinning));
    size_t asked = MIN(misfits->count, ASKED), together = 0;
    for (size_t i = 0; i < asked; i++) {
        int neighbours = -1;
        for (size_t j = 0; j < misfits->count; j++)
            neighbours += point_distance2(misfits->points[i], misfits->points[j]) < radius2;
        together += neighbours >= NEIGHBOURS;
    }
    double tail = TAIL_RATIO * (double)verifier->strained,
           excess = MAX((double)verifier->unexplained - tail - sqrt(tail), 0);
    return (double)together / (double)asked * excess / (double)verifier->measured;
}

// A point past the boundary of a cloud is not a near miss: the scanner's view may just end there.
static bool faces_model(const struct problem *problem, const struct hypothesis *h, size_t index) {
    const struct matches *row = &h->rows[row_of(index)];
    size_t lane = index % ROW;
    if (problem->tree->triangles || problem->surface->dimension != 2)
        return true;
    struct vec error =
        vec_sub(vec_of(tree_point(problem->tree, row->slot[lane])), placed_point(h, index));
    if (vec_length(error) < DISC_RADIUS * problem->surface->spacing)
        return true;
    struct patch patch =
        ds_surface_patch(problem->surface, problem->runtime->kernels, row->slot[lane]);
    double height2 = square(vec_dot(error, vec_of(patch.axis)));
    return 2 * height2 > square(vec_length(error) - DISC_RADIUS * problem->surface->spacing);
}

static struct evidence count_shares(const struct problem *problem, const struct hypothesis *h) {
    struct evidence e = {0};
    double threshold2 = square(MAX(problem->threshold, 1.5 * h->widths.distance)),
           noise2 = square(2 * h->widths.distance);
    double facing = 1e-9;
    for (size_t i = 0; i < h->count; i++) {
        double residual2 = MATCH(h, residual2, i);
        if (MATCH(h, slot, i) == NO_SLOT || residual2 > 9 * threshold2)
            continue;
        bool seen = MATCH(h, hidden, i) == 0, inlier = seen && residual2 < noise2,
             in_threshold = seen && residual2 < threshold2;
        e.inliers += inlier;
        e.in_threshold += in_threshold;
        e.near++;
        e.misfit -= seen && residual2 < square(problem->threshold);
        if ((inlier && in_threshold) || faces_model(problem, h, i)) {
            facing++;
            e.sharpness += in_threshold;
        }
    }
    double n = (double)h->count;
    return (struct evidence){.inliers = e.inliers / n,
                             .in_threshold = e.in_threshold / n,
                             .near = e.near / n,
                             .misfit = 1 + e.misfit / n,
                             .sharpness = e.sharpness / facing};
}

// Of the points within the inlier threshold, the share whose normal is parallel to the model's.
static double agreement_of(const struct problem *problem, const struct hypothesis *h) {
    const double min_cosine = cos(PI / 7);
    enum { POINTS = PATCH_BATCH };
    size_t asked = 0, agreeing = 0;
    if (problem->scan.surface.dimension == 0 || problem->surface->dimension == 0)
        return 1;
    size_t indices[POINTS] = {0};
    struct point points[POINTS] = {0};
    struct neighbourhood around[POINTS];
    for (size_t i = 0; i < h->count && asked < POINTS; i++) {
        points[asked] = h->batch->cloud.points[indices[asked] = i];
        asked +=
            MATCH(h, slot, i) != NO_SLOT && MATCH(h, residual2, i) <= square(problem->threshold);
    }
    ds_surface_around(&problem->scan.surface, problem->runtime->kernels, points, asked, around);
    for (size_t k = 0; k < asked; k++) {
        double cosine2 =
            square(vec_dot(rotate(&h->pose.rotation, vec_of(around[k].patch.axis)),
                           match_normal(&h->rows[row_of(indices[k])], indices[k] % ROW)));
        agreeing += (around[k].patch.dimension == 1 ? 1 - cosine2 : cosine2) > square(min_cosine);
    }
    return (double)agreeing / (double)MAX(asked, 1);
}

// The share of points that no longer fit once they are lifted off the surface. In a fog of
// strays, or a tangle of twigs, they fit as well there.
static double contrast_on(const struct problem *problem, const struct hypothesis *h, size_t count) {
    struct arena_mark mark = problem->runtime->scratch->top;
    struct point points[MANY_LIFTED];
    struct cloud lifted = {.points = points};
    double reach = MIN(problem->threshold - problem->tolerance,
                       MAX(2 * h->widths.distance - problem->tolerance, 4 * h->sigma));
    struct rotation back = ds_rotation_transposed(&h->pose.rotation);
    for (size_t i = 0; i < h->count && lifted.count < count; i++) {
        struct vec normal = rotate(&back, match_normal(&h->rows[row_of(i)], i % ROW));
        points[lifted.count] = point_of(vec_add(vec_of(h->batch->cloud.points[i]),
                                                vec_scale(normal, (i % 2 ? 2 : -2) * reach)));
        lifted.count += is_inlier(h, i);
    }
    struct problem shape = *problem;
    shape.colored_surface = NULL;
    shape.scan_viewpoint.known = shape.model_viewpoint.known = false;
    struct hypothesis like = *h;
    like.widths.distance = reach;
    struct batch batch = ds_batch_of(&lifted, problem->runtime->scratch);
    float u[MANY_LIFTED];
    ds_measure_points(&shape, &like, &batch, 0, lifted.count, u);
    ds_arena_rewind(problem->runtime->scratch, mark);
    size_t off = 0;
    for (size_t i = 0; i < lifted.count; i++)
        off += u[i] > 1;
    return (double)off / (double)MAX(lifted.count, 1);
}

// A few points are enough to show a high contrast. A low one is measured again on more.
static double contrast_of(const struct problem *problem, const struct hypothesis *h) {
    double contrast = contrast_on(problem, h, FEW_LIFTED);
    return 2 * contrast < 1 ? contrast_on(problem, h, MANY_LIFTED) : contrast;
}

// Of a share of `count` points.
static double log_odds(double share, double count) {
    double margin = MAX(LEAST_SHARE, 1 / (count + 1));
    return log((share + margin) / (1 - share + margin));
}

struct evidence ds_evidence(struct ranking *ranking, struct setting setting) {
    const struct problem *problem = ranking->problem;
    const struct hypothesis *h = &ranking->leader;
    const struct eigenvectors *eigen = ds_ranking_eigenvectors(ranking);
    struct evidence e = count_shares(problem, h);
    e.patches = ds_misfit_patches(&ranking->verifier);
    e.coverage = coverage_of(problem, h);
    double contrast = contrast_of(problem, h);
    double expected =
        MAX(problem->noise + problem->tolerance / 2, LEAST_SHARE / 10 * problem->radius);
    const double features[MATCH_FEATURES] = {
        [MATCH_BIAS] = 1,
        [MATCH_SHARPNESS] = log_odds(e.sharpness, e.near * (double)h->count),
        [MATCH_CONTRAST] = log(contrast + LEAST_SHARE),
        [MATCH_AGREEMENT] = log(agreement_of(problem, h) + LEAST_SHARE),
        [MATCH_LOOSENESS] = log(MAX(h->sigma / expected, 1)),
        [MATCH_COVERAGE] = e.coverage,
        [MATCH_STIFFNESS] = log((eigen->count ? eigen->stiffness[0] : 1.0 / 3) + LEAST_SHARE),
        [MATCH_GUIDED] = setting.guided,
        [MATCH_SCENE] = setting.scene};
    for (int i = 0; i < MATCH_FEATURES; i++)
        e.features[i] = (float)features[i];
    // A sheet has free space on at least one side, so a real surface has a contrast of a half or
    // more.
    e.match = MIN(square(2 * contrast), 1) * probability(&ds_match_weights, e.features);
    if (ds_fits_by_chance(
            ranking)) // any shape would fit as well, and its rivals have not been sought
        e.match *= PLAUSIBLE;
    e.misfit = e.match < LIKELY ? MAX(e.misfit, 1 - e.inliers) : 1 - e.inliers;
    e.misfit = 1 - (1 - e.misfit) * (1 - problem->scan.stray_share) * (1 - setting.set_aside);
    return e;
}
