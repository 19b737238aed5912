#include "judge/symptoms.h"

#include "judge/evidence.h"
#include "match/color.h"

// A fit is loose with residuals of this many times the sensor noise, or this share unexplained.
static const double LOOSE_SIGMAS = 2, LOOSE_MISFIT = 0.1;
// Fitted to machined parts. Right poses leave less than half of the first in patches, and wrong
// ones nearly twice as much. A cloud may have gaps; a mirrored part leaves twice the second.
static const double CLEAN_ON_MESH = 0.01, CLEAN_ON_CLOUD = 0.04;
static const double MANY_STRAINED = 0.02; // seven times a Gaussian's share

// Such points are within the tolerance, but may still show that a better pose exists.
static bool is_strained(const struct verifier *verifier) {
    double noise_share = 1 - verifier->problem->tolerance / 2 / verifier->leader->widths.distance;
    float least = (float)(EXPLAINED * square(noise_share));
    size_t count = 0;
    for (size_t i = 0; i < verifier->measured; i++)
        count += verifier->u[i] > least && verifier->u[i] < UNEXPLAINED;
    return (double)count > MANY_STRAINED * (double)verifier->measured;
}

bool ds_is_clean(const struct problem *problem, double patches) {
    return patches < (model_is_mesh(problem->model) ? CLEAN_ON_MESH : CLEAN_ON_CLOUD);
}

struct symptoms ds_symptoms(const struct ranking *r) {
    const struct problem *problem = r->problem;
    const struct verifier *verifier = &r->verifier;
    return (struct symptoms){
        .misfit = ds_misfit_patches(verifier) > 0,
        .miscolored = problem->colored_surface && r->leader.widths.color >= MAX_COLOR_WIDTH,
        .strained = is_strained(verifier),
        .loose =
            r->leader.widths.distance > 2 * LOOSE_SIGMAS * problem->noise + problem->tolerance ||
            (double)verifier->unexplained > LOOSE_MISFIT * (double)verifier->measured};
}

void ds_look_into_misfits(struct ranking *r) {
    enum { FEW = 16 }; // more would already have formed a patch
    struct verifier *verifier = &r->verifier;
    while (verifier->unexplained > 0 && verifier->unexplained < FEW &&
           ds_misfit_patches(verifier) == 0 && ds_verify_more(verifier))
        continue;
}

bool ds_stands_off(const struct problem *problem, const struct hypothesis *h) {
    const double min_inliers = 0.9, max_lean = 0.4; // three faces of a cube lean by 0.58
    double inliers = 0;
    struct vec lean = {{0}};
    struct arena_mark mark = problem->runtime->scratch->top;
    struct hypothesis bare = ds_hypothesis_on(h, h->batch, problem->runtime->scratch);
    bare.offset = 0;
    bare.widths.distance = h->offset;
    ds_measure(problem, &bare, h->count);
    for (size_t i = 0; i < h->count; i++) {
        inliers += is_inlier(h, i);
        lean = vec_add(lean,
                       vec_unit(vec_sub(placed_point(h, i),
                                        vec_of(lane_point(bare.rows[row_of(i)].anchor, i % ROW)))));
    }
    ds_arena_rewind(problem->runtime->scratch, mark);
    double count = (double)h->count;
    return h->offset > 2 * h->widths.distance && inliers > min_inliers * count &&
           vec_length(lean) < max_lean * count;
}
