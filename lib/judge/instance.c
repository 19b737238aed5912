#include "judge/instance.h"

#include "judge/confidence.h"
#include "match/hessian.h"
#include "match/trace.h"
#include "propose/alternatives.h"

static const double LEAST_OWN = 0.1; // of its points: an instance that shows less is never found
static const double NOTABLE_MISFIT = 0.01; // of its pixels: less is not worth explaining

// The inverse of the information, moved to a twist about `center`: all in diameters.
static struct matrix6 covariance_of(const struct contender *c, struct vec center) {
    struct matrix6 covariance = ds_matrix_inverse(&c->fit.information);
    struct twist weak[WEAK_DIRECTIONS];
    ds_weak_directions(&c->constraints, WEAK_DIRECTIONS, weak);
    for (int i = 0; i < WEAK_DIRECTIONS; i++)
        if (ds_is_symmetry_along(c->matcher, &c->candidate, weak[i]))
            ds_add_outer_product(&covariance, twist_scaled(weak[i], 0.5), UNKNOWN_VARIANCE);
    return ds_recentered(&covariance,
                         vec_sub(center, ds_pose_widened(&c->candidate.pose).translation));
}

static void report_pose(const struct competition *f, const struct contender *c,
                        struct instance *out) {
    const struct projective *matcher = c->matcher;
    const struct pose *to_scene = &matcher->scene->to_scene;
    struct vec center = f->points.inside ? vec_scale(f->points.center, matcher->per_diameter)
                                         : ds_pose_widened(&c->candidate.pose).translation;
    struct matrix6 covariance = covariance_of(c, center), to_caller = {0};
    for (int a = 0; a < 3; a++) {
        for (int b = 0; b < 3; b++) {
            to_caller.m[a][b] = to_scene->rotation.row[b].v[a];
            to_caller.m[3 + a][3 + b] = to_scene->rotation.row[b].v[a] * matcher->diameter;
        }
    }
    covariance = ds_matrix_in_basis(&covariance, &to_caller);
    for (int i = 0; i < 36; i++)
        out->covariance.m[i / 6][i % 6] = covariance.m[MIN(i / 6, i % 6)][MAX(i / 6, i % 6)];
    out->model = (size_t)(matcher - f->seen->matchers);
    out->model_to_scene = ds_export_pose(matcher, &c->candidate.pose);
    out->center = pose_apply(to_scene, vec_scale(center, matcher->diameter));
    out->rmse = c->fit.rmse * matcher->diameter;
    out->symmetric = ds_is_symmetric(matcher->group, ds_unresolved(matcher, &c->candidate));
}

// The least tolerance, to within a tenth, under which the winner's misfit is negligible; in
// diameters. It is 0 if there is none.
static float departure_of(const struct competition *f, const struct contender *c) {
    enum { BISECTIONS = 5 };
    const float least_misfit = 0.003f; // where the confidence stops counting misfit
    float low = MAX(c->matcher->tolerance, 0.005f), most = MAX(0.25f, 2 * low), high = most;
    struct rendering r = ds_draw(c->matcher, &c->candidate.pose, ds_contender_window(f, c, high),
                                 ds_contender_bound(f, c, high).band);
    for (int i = 0; i < BISECTIONS; i++) {
        float middle = sqrtf(low * high);
        struct pixel_counts counts =
            ds_verify(c->matcher, &r, depth_of(c), ds_contender_bound(f, c, middle));
        *(misfit_of(&counts) > least_misfit ? &low : &high) = middle;
    }
    return high < most ? high + c->error_bound.depth : 0;
}

double ds_visible_share(const struct candidate *candidate) {
    const float *shares = candidate->evidence;
    return MIN(shares[SURFACE_INLIER] + shares[SURFACE_SHARED] + shares[SURFACE_FREE_SPACE], 1);
}

bool ds_shows_pose(const struct projective *matcher, const struct candidate *refined,
                   const struct pose32 *expected) {
    struct pose32 between = *expected; // both are right if the truth lies half way
    for (int axis = 0; axis < 3; axis++)
        between.translation[axis] =
            (between.translation[axis] + refined->pose.translation[axis]) / 2;
    return refined->evidence[SURFACE_INLIER] >= LEAST_OWN &&
           ds_same_answer(matcher, &between, &refined->pose, ds_unresolved(matcher, refined));
}

struct chances {
    double presence, identity;
};

static struct chances chances_of(const struct instance_evidence *e, const float *picture,
                                 float features[INSTANCE_FEATURES]) {
    ds_instance_features(e, features);
    double presence = ds_presence(features, picture);
    // A prior cannot make a part present that has no pixels of its own, as on a bare table.
    return (struct chances){
        presence * MIN(e->winner->candidate.evidence[SURFACE_INLIER] / LEAST_OWN, 1),
        MIN(ds_identity(features), ds_most_identity(features, misfit_of(&e->counts))) *
            ds_depth_doubt(features, presence)};
}

// Using the track as a prior may raise the presence and the confidence, but not above the track's
// own. `alone` is what this frame shows without it. That can lift the confidence above the track's
// only if all rivals have competed.
static struct chances with_track(const struct competition *f, struct instance_evidence e,
                                 const float *picture, struct chances alone, double share) {
    const struct track *track = f->prior->track;
    float features[INSTANCE_FEATURES];
    e.guided = true;
    struct chances guided = chances_of(&e, picture, features);
    double presence = MAX(alone.presence, MIN(guided.presence, track->presence)),
           confidence =
               MIN(MAX(guided.presence * guided.identity, alone.presence * alone.identity) * share,
                   track->confidence);
    if (!is_followed(f->seen->detection, f->prior))
        confidence = MAX(confidence, alone.presence * alone.identity * share);
    return (struct chances){presence, MIN(confidence / MAX(presence * share, 1e-300), 1)};
}

static void report_trust(const struct competition *f, const struct contender *winner,
                         bool measures_departure, struct instance *out) {
    const struct projective *matcher = winner->matcher;
    const struct track *track = f->prior->track;
    struct instance_evidence e = {winner, &f->sensor,
                                  ds_contender_bound(f, winner, matcher->tolerance),
                                  .masked = f->seen->masked, .guided = f->prior->tight};
    e.counts = ds_verify(matcher, &winner->rendering, depth_of(winner), e.error_bound);
    float features[INSTANCE_FEATURES], picture[PICTURE_FEATURES];
    ds_picture_features(&winner->candidate, picture);
    struct chances chances = chances_of(&e, picture, features);
    if (track && track->model == out->model &&
        (is_followed(f->seen->detection, f->prior) ||
         ds_is_in_range(track, matcher, &winner->candidate)))
        chances = with_track(f, e, picture, chances, out->share);
    out->presence = chances.presence;
    out->identity = chances.identity;
    out->misfit = misfit_of(&e.counts);
    struct pixel_counts own = e.counts;
    // From another side, a neighbour that touches it no longer looks like more of it.
    own.excess = 0;
    out->most_identity = ds_most_identity(features, misfit_of(&own));
    out->confidence = out->presence * out->identity * out->share;
    out->visible = ds_visible_share(&winner->candidate);
    if (measures_departure && out->presence >= LIKELY && out->identity < CERTAIN &&
        out->misfit > NOTABLE_MISFIT)
        out->departure = departure_of(f, winner) * matcher->diameter;
    ds_trace_with_picture("instance", 0, &out->model_to_scene, features, INSTANCE_FEATURES,
                          picture);
    ds_trace("symmetric", 0, NULL, &(float){out->symmetric}, 1);
    ds_trace_candidates("winner", matcher,
                        (struct candidates){(struct candidate *)&winner->candidate, 1});
}

struct instance ds_judge_instance(const struct judging *judging, const struct observation *seen,
                                  size_t count) {
    struct arena *scratch = seen->matchers->base.runtime->scratch;
    struct arena_mark mark = scratch->top;
    struct contest contest = ds_choose_pose(seen, count, &judging->prior);
    struct fusion_input *views = ARENA_NEW(scratch, struct fusion_input, count);
    size_t agreeing = 0;
    for (const struct competition *f = contest.views; f < contest.views + count; f++) {
        const struct contender *winner = &f->contenders[contest.winner];
        struct fusion_input *own = &views[agreeing];
        *own = (struct fusion_input){{.share = contest.share, .views = view_bit(f->seen->view)},
                                     winner->matcher,
                                     winner->candidate.pose,
                                     f->weight};
        report_pose(f, winner, &own->instance);
        report_trust(f, winner, judging->measures_departure, &own->instance);
        struct pose32 first = ds_import_pose(winner->matcher, &views->instance.model_to_scene);
        agreeing += !agreeing || ds_shows_pose(winner->matcher, &winner->candidate, &first);
        ds_claim_with(winner->matcher, &winner->rendering, &winner->candidate,
                      f->seen->detection->owner);
        f->seen->detection->window = f->window;
        f->seen->detection->winner = winner->candidate;
    }
    struct instance instance = ds_fuse_instances(views, agreeing);
    ds_arena_rewind(scratch, mark);
    return instance;
}

struct instance ds_unverified_instance(const struct observation *seen) {
    const struct detection *detection = seen->detection;
    const struct projective *matcher = &seen->matchers[detection->poses->model];
    const struct candidate *winner = &detection->winner;
    const float *shares = winner->evidence;
    // Inverts the robust cost of engine/matches.h, at its mean over the inliers.
    double ratio = powf(TAIL, shares[SURFACE_COST] / MAX(shares[SURFACE_INLIER], 1e-6f)),
           u = (ratio - 1) / (1 - ratio / TAIL);
    struct instance instance = {.model = detection->poses->model,
                                .model_to_scene = ds_export_pose(matcher, &winner->pose),
                                .presence = logistic(winner->score),
                                .identity = 1,
                                .views = view_bit(seen->view),
                                .share = 0.5,
                                .visible = ds_visible_share(winner),
                                .misfit = shares[SURFACE_FREE_SPACE],
                                .symmetric =
                                    ds_is_symmetric(matcher->group, ds_unresolved(matcher, winner)),
                                .rmse = sqrt(MAX(u, 0)) * winner->kernel_scale * matcher->diameter,
                                .center = ds_center_in_scene(matcher, &winner->pose)};
    instance.confidence = instance.presence * instance.share;
    for (int i = 0; i < 6; i++)
        instance.covariance.m[i][i] = UNKNOWN_VARIANCE * (i < 3 ? 1 : square(matcher->diameter));
    return instance;
}
