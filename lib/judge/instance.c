#include "judge/instance.h"

#include "judge/confidence.h"
#include "match/hessian.h"
#include "match/trace.h"
#include "match/weights.h"
#include "propose/alternatives.h"
#include "support/watch.h"

enum {
    MAX_CONTENDERS = 64,
    MAX_SIDES = 3, // a box has so many symmetries
    FIT_STEPS = 6,
    PRINT_RIVALS = 32, // of a round part's spins: the rest match the picture worse
    ENOUGH_TIES = 8,   // with so many, further rivals change nothing for the caller
};
// In nats of preference: a rival that trails by more is not worth rendering.
static const float RIVAL_MARGIN = 2.5f;
// In nats of the picture's evidence: a rival that trails by more has odds under 1 in 1,000.
static const float PICTURE_MARGIN = 7;

static const float EXACT_RESIDUAL = 0.003f; // in diameters: a symmetry with less has no sides
static const double NOTABLE_MISFIT = 0.01;  // of its pixels: less is not worth explaining
static const double LEAST_OWN = 0.1; // of its points: an instance that shows less is never found

struct competition {
    const struct judging *judging;
    struct contender *contenders; // by falling preference
    size_t count;
    struct sensor_error sensor;
    struct fit_points points;
    struct window window; // of every rendering
    int32_t band;         // the widest that any is labelled with
    const uint8_t *available;
};

bool ds_confine(const struct pose_prior *prior, const struct projective *matcher,
                struct candidate *candidate) {
    struct pose pose = ds_export_pose(matcher, &candidate->pose);
    if (!prior->confine || !prior->confine(prior->region, &pose))
        return false;
    candidate->pose = ds_import_pose(matcher, &pose);
    return true;
}

// One model's poses, and the near-symmetries of the first, matched now that every neighbour is
// known. The best come first.
static struct candidates candidates_of(const struct judging *judging,
                                       const struct detection *detection, size_t model) {
    static const struct match_level SETTLING = {128, 16, 2, 0.002f, 0.01f};
    const struct projective *matcher = &judging->matchers[model];
    struct candidates list = {ARENA_NEW(matcher->base.runtime->scratch, struct candidate,
                                        MAX_DETECTION_POSES + MAX_SYMMETRIES),
                              0};
    for (size_t i = 0; i < detection->count; i++)
        if (detection->poses[i].model == model)
            list.items[list.count++] = (struct candidate){.pose = detection->poses[i].pose};
    struct candidates turned = {list.items + list.count, 0};
    ds_add_near_symmetries(matcher->group, list.items, ds_unresolved(matcher, list.items),
                           MAX_SYMMETRIES, &turned);
    if (matcher->print)
        ds_keep_best_colors(matcher, PRINT_RIVALS, &turned);
    ds_match(&matcher->base, SETTLING, turned);
    list.count += turned.count;
    for (size_t i = 0; i < list.count; i++)
        ds_confine(&judging->prior, matcher, &list.items[i]);
    ds_match(&matcher->base, FULL_LEVEL, list);
    ds_sort_by_preference(matcher, &list);
    return list;
}

// Whether a candidate adds to the contenders of its model, which start at `first`.
static bool is_new_answer(const struct competition *f, size_t first,
                          const struct projective *matcher, const struct candidate *next) {
    struct symmetry_limit limit = ds_unresolved(matcher, next);
    for (size_t i = first; i < f->count; i++)
        if (ds_same_answer(matcher, &f->contenders[i].candidate.pose, &next->pose, limit))
            return false;
    return true;
}

static bool loses_in_picture(const struct competition *f, const struct candidate *next) {
    return f->count && ds_picture_logit(&ds_picture_rival_weights, next) <
                           ds_picture_logit(&ds_picture_rival_weights, &f->contenders->candidate) -
                               PICTURE_MARGIN;
}

static void gather_contenders(struct competition *f, const struct detection *detection) {
    float least = -INFINITY;
    for (size_t i = 0; i < detection->count; i++) {
        size_t model = detection->poses[i].model, first = f->count;
        if (i > 0 && model == detection->poses[i - 1].model)
            continue;
        const struct projective *matcher = &f->judging->matchers[model];
        struct candidates list = candidates_of(f->judging, detection, model);
        least = MAX(least, list.items->preference - RIVAL_MARGIN);
        for (const struct candidate *next = list.items;
             next < list.items + list.count && f->count < MAX_CONTENDERS &&
             (!f->count || next->preference >= least);
             next++)
            if (!loses_in_picture(f, next) && is_new_answer(f, first, matcher, next))
                f->contenders[f->count++] =
                    (struct contender){.matcher = matcher, .candidate = *next};
    }
}

static float depth_of(const struct contender *c) {
    return c->candidate.pose.translation[2];
}

static struct error_bound error_bound_of(const struct competition *f, const struct contender *c,
                                         float tolerance) {
    return ds_error_bound(c->matcher, &f->sensor, depth_of(c), tolerance);
}

static struct window window_of(const struct competition *f, const struct contender *c,
                               float tolerance) {
    return window_grown(&c->matcher->scene->map, ds_window_of(c->matcher, &c->candidate.pose),
                        ds_verify_margin(c->matcher, depth_of(c), error_bound_of(f, c, tolerance)));
}

static void fit(const struct competition *f, struct contender *c) {
    ds_constraints(c->matcher, (struct candidates){&c->candidate, 1}, &c->constraints);
    c->fit = ds_fit_exactly(c->matcher, &f->points, &c->constraints, FIT_STEPS, &c->candidate);
    if (ds_confine(&f->judging->prior, c->matcher, &c->candidate))
        c->fit = ds_fit_exactly(c->matcher, &f->points, &c->constraints, 0, &c->candidate);
    c->fitted = true;
}

static void draw(const struct competition *f, struct contender *c) {
    c->error_bound = error_bound_of(f, c, 0);
    c->rendering = ds_draw(c->matcher, &c->candidate.pose, f->window, f->band);
    c->height = ds_support_height(c->matcher, &c->candidate);
}

// The search leaves a pose off by a pixel or two, which matters only beside a narrow band.
static void examine(const struct competition *f, struct contender *c) {
    if (error_bound_of(f, f->contenders, 0).band <= NARROW_BAND)
        fit(f, c);
    draw(f, c);
    ds_label(c->matcher, &c->rendering, c->error_bound);
}

static bool are_one_answer(const struct contender *a, const struct contender *b) {
    return a->matcher == b->matcher &&
           ds_same_answer(a->matcher, &a->candidate.pose, &b->candidate.pose,
                          ds_unresolved(a->matcher, &a->candidate));
}

static void trace_rival(size_t index, const struct contender *c,
                        const struct rival_evidence *with_winner) {
    struct pose pose = ds_export_pose(c->matcher, &c->candidate.pose);
    ds_trace_with_picture("rival", index, &pose, with_winner->depth, RIVAL_FEATURES,
                          with_winner->picture);
}

// The winner's share of a softmax over the distinct answers among the first `met` contenders. Those
// after it have been compared with it.
static double share_of(const struct competition *f, const struct contender *winner, size_t met,
                       struct rival_evidence *comparisons) {
    double sum = 1;
    size_t listed = 0;
    trace_rival(listed++, winner, &(struct rival_evidence){0});
    for (size_t i = 0; i < met; i++) {
        const struct contender *rival = &f->contenders[i];
        if (rival == winner || are_one_answer(winner, rival))
            continue;
        if (rival < winner)
            comparisons[i] = ds_compare_rivals(winner, rival, &f->sensor, f->available);
        trace_rival(listed++, rival, &comparisons[i]);
        sum += ds_rival_odds(&comparisons[i]);
    }
    return 1 / sum;
}

// A near-symmetry that the sensor barely resolves may still have a likelier side, as a scanned box
// or bottle has. The exact fit chooses it. Returns whether the winner has moved.
static bool take_likeliest_side(const struct competition *f, struct contender *winner) {
    const struct symmetry_group *group = winner->matcher->group;
    struct symmetry_limit limit = ds_unresolved(winner->matcher, &winner->candidate);
    size_t sides[MAX_SYMMETRIES], count = 0;
    for (size_t i = 0; i < group->count; i++)
        if (is_within_limit(group->residuals[i], limit) && group->residuals[i][0] > EXACT_RESIDUAL)
            sides[count++] = i;
    const struct contender start = *winner;
    for (size_t i = 0; i < count && count <= MAX_SIDES; i++) {
        struct contender other = start;
        other.candidate.pose = ds_pose32_product(&start.candidate.pose, &group->motions[sides[i]]);
        ds_match(&other.matcher->base, FULL_LEVEL, (struct candidates){&other.candidate, 1});
        fit(f, &other);
        *winner = other.fit.cost < winner->fit.cost ? other : *winner;
    }
    return winner->fit.cost < start.fit.cost;
}

// Each contender is compared with the best so far. Once many tie, the rest are skipped: only one
// that differs in the image could change the result, and the preference would have ranked that one
// first.
static struct contender *choose_winner(struct competition *f, double *share) {
    struct contender *all = f->contenders, *best = all;
    struct rival_evidence comparisons[MAX_CONTENDERS];
    double ties = 0;
    size_t met = 1;
    for (; met < f->count && ties < ENOUGH_TIES &&
           !ds_watch_poll(best->matcher->base.runtime->watch, 0);
         met++) {
        if (met == 1) {
            examine(f, best);
            f->available = ds_available_pixels(best->matcher, &best->rendering);
        }
        examine(f, &all[met]);
        comparisons[met] = ds_compare_rivals(best, &all[met], &f->sensor, f->available);
        double odds = ds_rival_odds(&comparisons[met]);
        ties = odds > 1 ? (ties + 1) / odds : ties + odds;
        best = odds > 1 ? &all[met] : best;
    }
    *share = share_of(f, best, met, comparisons);
    bool stale = !best->fitted;
    if (stale)
        fit(f, best);
    if (take_likeliest_side(f, best) || stale)
        draw(f, best);
    return best;
}

// The inverse of the information, moved to a twist about `center`: all in diameters.
static struct matrix6 covariance_of(const struct contender *c, struct vec center) {
    const bool none_fixed[6] = {0};
    struct matrix6 covariance = {0}, recenter = {0};
    for (int i = 0; i < 6; i++) {
        double unit[6] = {0};
        unit[i] = recenter.m[i][i] = 1;
        ds_matrix_solve(&c->fit.information, unit, none_fixed, covariance.m[i]);
    }
    struct twist weak[WEAK_DIRECTIONS];
    ds_weak_directions(&c->constraints, weak);
    for (int i = 0; i < WEAK_DIRECTIONS; i++) {
        struct candidate moved = ds_moved_along(c->matcher, &c->candidate, weak[i]);
        if (ds_is_symmetric(c->matcher->group, ds_unresolved(c->matcher, &c->candidate)) &&
            ds_same_answer(c->matcher, &c->candidate.pose, &moved.pose,
                           ds_unresolved(c->matcher, &c->candidate)))
            ds_add_outer_product(&covariance, twist_scaled(weak[i], 0.5), UNKNOWN_VARIANCE);
    }
    struct vec lever = vec_sub(center, ds_pose_widened(&c->candidate.pose).translation);
    for (int i = 0; i < 3; i++) {
        recenter.m[i][3 + (i + 1) % 3] = -lever.v[(i + 2) % 3];
        recenter.m[i][3 + (i + 2) % 3] = lever.v[(i + 1) % 3];
    }
    return ds_matrix_in_basis(&covariance, &recenter);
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
    out->model = (size_t)(matcher - f->judging->matchers);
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
    struct rendering r = ds_draw(c->matcher, &c->candidate.pose, window_of(f, c, high),
                                 error_bound_of(f, c, high).band);
    for (int i = 0; i < BISECTIONS; i++) {
        float middle = sqrtf(low * high);
        struct pixel_counts counts =
            ds_verify(c->matcher, &r, depth_of(c), error_bound_of(f, c, middle));
        *(misfit_of(&counts) > least_misfit ? &low : &high) = middle;
    }
    return high < most ? high + c->error_bound.depth : 0;
}

static struct competition open_competition(const struct judging *judging,
                                           const struct detection *detection) {
    enum { AROUND = 8 }; // pixels: holds the ramps around a part
    const struct projective *matcher = &judging->matchers[detection->poses->model];
    const struct depth_map *map = &matcher->scene->map;
    float depth = MAX(detection->poses->pose.translation[2], 0.1f);
    struct competition f = {
        .judging = judging,
        .contenders = ARENA_NEW(matcher->base.runtime->scratch, struct contender, MAX_CONTENDERS),
        .sensor = ds_sensor_error(map, window_grown(map, detection->window, AROUND),
                                  1 / pixel_size(matcher, depth), matcher->per_diameter / depth),
        .window = detection->window};
    f.points = ds_fit_points(matcher, detection->window, detection->owner, f.sensor);
    ds_release(matcher->scene, detection->window, detection->owner);
    gather_contenders(&f, detection);
    for (const struct contender *c = f.contenders; c < f.contenders + f.count; c++) {
        f.window = window_union(f.window, window_of(&f, c, c->matcher->tolerance));
        f.band =
            MAX(f.band, error_bound_of(&f, c, c->matcher->tolerance).band + 1); // a fit moves it
    }
    return f;
}

double ds_visible_share(const struct candidate *candidate) {
    const float *shares = candidate->evidence;
    return MIN(shares[SURFACE_INLIER] + shares[SURFACE_SHARED] + shares[SURFACE_FREE_SPACE], 1);
}

static void report_trust(const struct competition *f, const struct contender *winner,
                         struct instance *out) {
    const struct projective *matcher = winner->matcher;
    const float *shares = winner->candidate.evidence;
    struct instance_evidence e = {winner, &f->sensor, error_bound_of(f, winner, matcher->tolerance),
                                  .masked = f->judging->masked, .guided = f->judging->prior.tight};
    e.counts = ds_verify(matcher, &winner->rendering, depth_of(winner), e.error_bound);
    float features[INSTANCE_FEATURES], picture[PICTURE_FEATURES];
    ds_instance_features(&e, features);
    ds_picture_features(&winner->candidate, picture);
    // A prior cannot make a part present that has no pixels of its own, as on a bare table.
    out->presence = ds_presence(features, picture) * MIN(shares[SURFACE_INLIER] / LEAST_OWN, 1);
    out->misfit = misfit_of(&e.counts);
    out->identity = ds_identity(features, picture, out->misfit);
    out->confidence = out->presence * out->identity * out->share;
    out->visible = ds_visible_share(&winner->candidate);
    if (f->judging->measures_departure && out->presence >= LIKELY && out->identity < CERTAIN &&
        out->misfit > NOTABLE_MISFIT)
        out->departure = departure_of(f, winner) * matcher->diameter;
    ds_trace_with_picture("instance", 0, &out->model_to_scene, features, INSTANCE_FEATURES,
                          picture);
    ds_trace("symmetric", 0, NULL, &(float){out->symmetric}, 1);
    ds_trace_candidates("winner", matcher,
                        (struct candidates){(struct candidate *)&winner->candidate, 1});
}

struct instance ds_judge_instance(const struct judging *judging, struct detection *detection) {
    struct arena *scratch = judging->matchers->base.runtime->scratch;
    struct arena_mark mark = scratch->top;
    struct competition f = open_competition(judging, detection);
    struct instance instance = {0};
    const struct contender *winner = choose_winner(&f, &instance.share);
    report_pose(&f, winner, &instance);
    report_trust(&f, winner, &instance);
    ds_claim_with(winner->matcher, &winner->rendering, &winner->candidate, detection->owner);
    detection->window = f.window;
    detection->winner = winner->candidate;
    ds_arena_rewind(scratch, mark);
    return instance;
}

struct instance ds_unverified_instance(const struct judging *judging,
                                       const struct detection *detection) {
    const struct projective *matcher = &judging->matchers[detection->poses->model];
    const struct candidate *winner = &detection->winner;
    const float *shares = winner->evidence;
    // Inverts the robust cost of engine/matches.h, at its mean over the inliers.
    double ratio = powf(TAIL, shares[SURFACE_COST] / MAX(shares[SURFACE_INLIER], 1e-6f)),
           u = (ratio - 1) / (1 - ratio / TAIL);
    struct instance instance = {
        .model = detection->poses->model,
        .model_to_scene = ds_export_pose(matcher, &winner->pose),
        .presence = logistic(winner->score),
        .identity = 1,
        .share = 0.5,
        .visible = ds_visible_share(winner),
        .misfit = shares[SURFACE_FREE_SPACE],
        .symmetric = ds_is_symmetric(matcher->group, ds_unresolved(matcher, winner)),
        .rmse = sqrt(MAX(u, 0)) * winner->kernel_scale * matcher->diameter,
        .center =
            pose_apply(&matcher->scene->to_scene,
                       vec_scale(ds_pose_widened(&winner->pose).translation, matcher->diameter))};
    instance.confidence = instance.presence * instance.share;
    for (int i = 0; i < 6; i++)
        instance.covariance.m[i][i] = UNKNOWN_VARIANCE * (i < 3 ? 1 : square(matcher->diameter));
    return instance;
}
