#include "search/steady.h"

#include "match/symmetry.h"

// Set by hand. A direction may be free only part of the way, so a move must keep this share of the
// inliers, and may raise their mean squared distance by this factor.
static const double KEPT_INLIERS = 0.97, MOST_GROWTH = 1.15;

static double gap_to(const struct problem *problem, const struct pose *a, const struct pose *b) {
    struct pose first = ds_problem_import(problem, a), second = ds_problem_import(problem, b);
    return ds_problem_gap(problem, &first, &second);
}

static struct pose nearest_rival(const struct job *job, const struct finding *finding,
                                 const struct pose *prior, struct pose pose) {
    const struct ranking *r = finding->searched.ranking;
    const struct rival *nearest = NULL;
    double least = gap_to(r->problem, &pose, prior);
    for (const struct rival *rival = r->rivals; rival < r->rivals + r->count; rival++) {
        struct pose own = ds_problem_export(r->problem, &rival->pose);
        double gap = gap_to(r->problem, &own, prior);
        if (gap < least && ds_is_rival(r, rival)) {
            nearest = rival;
            least = gap;
        }
    }
    return nearest && ds_differ_by_symmetry(r->problem, &r->leader, &nearest->pose)
               ? ds_finding_refine(job, finding, &nearest->pose)
               : pose;
}

// Each free motion in turn is followed as far as brings the pose nearest.
static struct pose slide(const struct motions *motions, const struct pose *prior,
                         struct pose pose) {
    for (int i = 0; i < motions->free_count; i++) {
        struct pose between = pose_between(&pose, prior);
        struct twist free = motions->free[i];
        double amount =
            i < motions->rotation_count
                ? vec_dot(free.rotation, ds_rotation_to_vector(&between.rotation))
                : vec_dot(free.translation,
                          vec_sub(pose_apply(&between, motions->center), motions->center));
        pose = ds_pose_moved(&pose, twist_scaled(free, amount), motions->center);
    }
    return pose;
}

static bool fits_as_well(const struct scoring *scoring, const struct pose *before,
                         const struct pose *after) {
    struct score a = ds_score(scoring, before, false), b = ds_score(scoring, after, false);
    return b.inliers >= KEPT_INLIERS * a.inliers &&
           b.inlier_squares * a.inliers <= MOST_GROWTH * a.inlier_squares * b.inliers;
}

struct pose ds_nearest_to_prior(const struct job *job, const struct finding *finding,
                                const struct verdict *verdict, const struct scoring *scoring,
                                struct pose pose) {
    struct pose prior = ds_region_center(&job->priors.region);
    if (verdict->trust.symmetric && !verdict->motions.free_count)
        return nearest_rival(job, finding, &prior, pose);
    struct pose held = slide(&verdict->motions, &prior, pose);
    return verdict->motions.free_count && fits_as_well(scoring, &pose, &held) ? held : pose;
}
