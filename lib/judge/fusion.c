#include "judge/fusion.h"

#include "judge/evidence.h"
#include "match/classifier.h"
#include "match/equivalence.h"
#include "match/hessian.h"

// Set by hand. A lookalike fits in every view, so the log odds of a further view count by this
// share.
static const double FURTHER_SHARE = 0.5;
// Of a pose's points: right poses seldom have the first share seen through, and hardly ever the
// second.
static const double SOME_FREE_SPACE = 0.35, MUCH_FREE_SPACE = 0.7;
static const double MOST_TURN =
    0.3; // in radians: between two views' poses on one side of a symmetry
static const double LEAST_KEPT = 0.1; // of the presence, however many views see through a part

static double logit_of(double chance) {
    chance = clamp(chance, 1e-6, 1 - 1e-6);
    return log(chance / (1 - chance));
}

// A view in which the part is faint says nothing against it, since it may be hidden there.
static double fused_presence(const struct fusion_input *views, size_t count) {
    double most = 0, sum = 0, largest = 0;
    for (const struct fusion_input *view = views; view < views + count; view++) {
        double evidence = view->weight * MAX(logit_of(view->instance.presence), 0);
        most = MAX(most, view->instance.presence);
        largest = MAX(largest, evidence);
        sum += evidence;
    }
    return MAX(logistic(logit_of(most) + FURTHER_SHARE * (sum - largest)), most);
}

// Of a twist about `center`. The camera's own pose adds its error, and `scatter` that which the
// sensors do not show: both are lengths.
static struct matrix6 information_of(const struct fusion_input *view, struct vec center,
                                     double scatter) {
    struct matrix6 covariance =
        ds_recentered(&view->instance.covariance, vec_sub(center, view->instance.center));
    double error = hypot(view->matcher->scene->pose_error, scatter);
    for (int i = 0; i < 6; i++)
        covariance.m[i][i] += square(i < 3 ? 2 * error / view->matcher->diameter : error);
    return ds_matrix_inverse(&covariance);
}

// From an instance's pose to the view's, on the same side of an exact symmetry; about its centre.
static struct twist twist_to(const struct fusion_input *view, const struct instance *from) {
    const struct symmetry_limit exact = {EXACT_RESIDUAL, 0, INFINITY};
    struct pose32 near = ds_import_pose(view->matcher, &from->model_to_scene);
    near = ds_nearest_equivalent(view->matcher->group, &view->pose, &near, exact);
    struct pose own = ds_export_pose(view->matcher, &near),
                motion = pose_between(&from->model_to_scene, &own);
    return (struct twist){ds_rotation_to_vector(&motion.rotation),
                          vec_sub(pose_apply(&motion, from->center), from->center)};
}

// A near-symmetry may have turned a view's pose away, and it then takes no part.
static bool is_near(struct twist twist) {
    return vec_length(twist.rotation) < MOST_TURN;
}

// The mean of the poses, each weighted by its information and its presence. The more they differ,
// the more alike their weights are.
static void fuse_poses(const struct fusion_input *views, size_t count, struct instance *out) {
    struct matrix6 sum = {0};
    double pull[6] = {0}, x[6] = {0}, scatter = 0;
    for (const struct fusion_input *view = views; view < views + count; view++) {
        struct twist twist = twist_to(view, out);
        scatter = is_near(twist) ? MAX(scatter, vec_length(twist.translation) / 2) : scatter;
    }
    for (const struct fusion_input *view = views; view < views + count; view++) {
        struct twist twist = twist_to(view, out);
        struct matrix6 information = information_of(view, out->center, scatter);
        double weight = (view->instance.presence + 1e-9) / (out->presence + 1e-9);
        for (int i = 0; i < 36 && is_near(twist); i++) {
            int a = i / 6, b = i % 6;
            sum.m[a][b] += weight * information.m[a][b];
            pull[a] += weight * information.m[a][b] *
                       (b < 3 ? twist.rotation.v[b] : twist.translation.v[b - 3]);
        }
    }
    ds_matrix_solve(&sum, pull, (const bool[6]){0}, x);
    out->model_to_scene =
        ds_pose_moved(&out->model_to_scene,
                      (struct twist){{{x[0], x[1], x[2]}}, {{x[3], x[4], x[5]}}}, out->center);
    struct matrix6 covariance = ds_matrix_inverse(&sum);
    for (int i = 0; i < 36; i++)
        out->covariance.m[i / 6][i % 6] = covariance.m[MIN(i / 6, i % 6)][MAX(i / 6, i % 6)];
}

struct instance ds_fuse_instances(const struct fusion_input *views, size_t count) {
    if (count == 1)
        return views->instance;
    const struct instance *surest = &views->instance;
    for (size_t i = 1; i < count; i++)
        surest = views[i].instance.confidence > surest->confidence ? &views[i].instance : surest;
    struct instance out = *surest;
    for (const struct fusion_input *view = views; view < views + count; view++) {
        const struct instance *own = &view->instance;
        out.views |= own->views;
        out.visible = MAX(out.visible, own->visible);
        // The part may depart from its model on a side that only this view shows.
        if (own->presence >= LIKELY && own->most_identity < out.identity) {
            out.identity = own->most_identity;
            out.misfit = own->misfit;
            out.departure = own->departure;
        }
    }
    out.symmetric = views->instance.symmetric; // the share counts the answers by this view
    out.presence = fused_presence(views, count);
    out.confidence = out.presence * out.identity * out.share;
    fuse_poses(views, count, &out);
    return out;
}

// One view against one halves the presence and more. One against many hardly counts.
void ds_weigh_free_space(struct instance *instance, const float *free_space, size_t count) {
    double against = 0;
    for (size_t i = 0; i < count; i++)
        against +=
            clamp((free_space[i] - SOME_FREE_SPACE) / (MUCH_FREE_SPACE - SOME_FREE_SPACE), 0, 1);
    double kept = MAX(1 - against / square(view_count_of(instance)), LEAST_KEPT);
    instance->presence *= kept;
    instance->confidence *= kept;
}
