// docs/scans.md has the method.
#include "judge/joining.h"

#include "judge/evidence.h"
#include "judge/nonplanar.h"
#include "match/equivalence.h"
#include "match/trace.h"
#include "match/weights.h"

static const double CLEAR_LEAD = 10; // in nats: a greater lead only means that no rival was kept
// Fitted to room scans, whose right poses violate free space with up to a tenth as many points as
// are inliers. Noise and warp leave up to the second share of a bare corner off its planes.
static const double INLIERS_PER_VIOLATION = 10, LEAST_NONPLANAR = 0.005;
// Fitted to generated shelving and the kitchen of 3DMatch. A repeat has this share of the leader's
// detail, is at most so much less tight, and has at most this share of its inliers more in free
// space.
static const float REPEAT_DETAIL = 0.4f, REPEAT_TIGHTNESS = 0.04f, REPEAT_FREE_SPACE = 0.002f;
// Fitted to generated shelving, whose bays differ only by a translation. A rival that is rotated
// from the leader by under this angle, in radians, counts as a repeat under these looser limits.
// Precise scans keep the limits above: the looser ones would stop a machined part's scans joining.
static const float PARALLEL_ANGLE = 0.05f, PARALLEL_DETAIL = 0.2f, PARALLEL_TIGHTNESS = 0.1f;

static double fit_of(const struct candidate *c) {
    return MAX(
        c->evidence[OVERLAP_INLIER] - INLIERS_PER_VIOLATION * c->evidence[OVERLAP_FREE_SPACE], 0);
}

bool ds_overlap_is_sound(const struct overlap *overlap, const struct candidate *candidate) {
    return fit_of(candidate) > CERTAIN * candidate->evidence[OVERLAP_INLIER] &&
           ds_nonplanar_share(overlap, &candidate->pose) > LEAST_NONPLANAR;
}

// In a structure that repeats, the pose with the most overlap scores best, but one a bay away fits
// what it overlaps just as well. Only a contradiction tells them apart.
static bool is_repeat(const struct overlap *overlap, const struct candidate *leader,
                      const struct candidate *other, float tightness_lost) {
    const float *ours = leader->evidence, *theirs = other->evidence;
    bool parallel =
        !overlap->is_precise && ds_angle_between(&leader->pose, &other->pose) < PARALLEL_ANGLE;
    return theirs[OVERLAP_DETAIL] >
               (parallel ? PARALLEL_DETAIL : REPEAT_DETAIL) * ours[OVERLAP_DETAIL] &&
           tightness_lost < (parallel ? PARALLEL_TIGHTNESS : REPEAT_TIGHTNESS) &&
           theirs[OVERLAP_FREE_SPACE] <=
               ours[OVERLAP_FREE_SPACE] + REPEAT_FREE_SPACE * theirs[OVERLAP_INLIER];
}

struct joining ds_joining(const struct overlap *overlap, struct candidates candidates,
                          uint32_t points) {
    const struct candidate *leader = candidates.items;
    double odds = exp(-CLEAR_LEAD), repeats = 0,
           nonplanar = ds_nonplanar_share(overlap, &leader->pose);
    float terms[OVERLAP_TERMS], theirs[OVERLAP_TERMS];
    ds_overlap_terms(leader, points, terms);
    ds_trace("overlap", 0, NULL, terms, OVERLAP_TERMS);
    for (size_t i = 1; i < candidates.count; i++) {
        const struct candidate *other = &candidates.items[i];
        ds_overlap_terms(other, points, theirs);
        ds_trace("overlap", i, NULL, theirs, OVERLAP_TERMS);
        odds += expf(other->score - leader->score);
        repeats += overlap->has_viewpoints &&
                   is_repeat(overlap, leader, other, terms[OF_TIGHTNESS] - theirs[OF_TIGHTNESS]);
    }
    const float features[JOINING_FEATURES] = {
        [JOINING_BIAS] = 1,
        [JOINING_DETAIL] = terms[OF_DETAIL],
        [JOINING_NEAR_MISSES] = terms[OF_NEAR_MISSES],
        [JOINING_FREE_SPACE] = overlap->has_viewpoints ? terms[OF_FREE_SPACE] : 0,
        [JOINING_LEAD] = (float)-log(odds),
        [JOINING_NONPLANAR] = (float)log(nonplanar + LEAST_NONPLANAR)};
    // A bare corner also fits when it is rotated, which counts as one more rival.
    double share = 1 / (1 + MAX(MAX(odds, repeats), nonplanar > LEAST_NONPLANAR ? 0 : 1));
    ds_trace("joining", 0, NULL, features, JOINING_FEATURES);
    ds_trace("joining share", 0, NULL, &(float){(float)share}, 1);
    return (struct joining){
        .match = probability(
            overlap->has_viewpoints ? &ds_joining_weights : &ds_blind_joining_weights, features),
        .share = share,
        .fit = fit_of(leader),
        .tied = 1 / (1 + MAX(odds, repeats)) < CERTAIN,
        .repeats = repeats > 0};
}
