#include "judge/competition.h"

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

// In radians, and set by hand: views from directions this far apart err independently.
static const double INDEPENDENT_ANGLE = 0.5;

// Set by hand. A rival must be so much likelier to replace the pose that continues a track.
static const double SWITCHING_ODDS = 5;

static bool continues_track(const struct competition *f, const struct projective *matcher,
                            const struct candidate *candidate) {
    const struct track *track = f->prior->track;
    return track && matcher == &f->seen->matchers[track->model] &&
           ds_is_in_range(track, matcher, candidate);
}

// Of those that are worth rendering, the best that continues the track moves to the front.
static void put_track_first(const struct competition *f, const struct projective *matcher,
                            struct candidates list) {
    for (size_t i = 0;
         i < list.count && list.items[i].preference >= list.items->preference - RIVAL_MARGIN; i++) {
        struct candidate own = list.items[i];
        if (!continues_track(f, matcher, &own))
            continue;
        memmove(list.items + 1, list.items, i * sizeof own);
        list.items[0] = own;
        return;
    }
}

// One model's poses, and the near-symmetries of the first, matched now that every neighbour is
// known. The best come first.
static struct candidates candidates_of(const struct competition *f,
                                       const struct detection *detection, size_t model) {
    static const struct match_level SETTLING = {128, 16, 2, 0.002f, 0.01f};
    const struct projective *matcher = &f->seen->matchers[model];
    struct candidates list = {ARENA_NEW(matcher->base.runtime->scratch, struct candidate,
                                        MAX_DETECTION_POSES + MAX_SYMMETRIES),
                              0};
    for (size_t i = 0; i < detection->count; i++)
        if (detection->poses[i].model == model)
            list.items[list.count++] = (struct candidate){.pose = detection->poses[i].pose};
    struct candidates turned = {list.items + list.count, 0};
    if (!is_followed(detection, f->prior))
        ds_add_near_symmetries(matcher->group, list.items, ds_unresolved(matcher, list.items),
                               MAX_SYMMETRIES, &turned);
    if (matcher->print)
        ds_keep_best_colors(matcher, PRINT_RIVALS, &turned);
    ds_match(&matcher->base, SETTLING, turned);
    list.count += turned.count;
    for (size_t i = 0; i < list.count; i++)
        ds_confine(f->prior, matcher, &list.items[i]);
    ds_match(&matcher->base, FULL_LEVEL, list);
    ds_sort_by_preference(matcher, &list);
    return list;
}

// Whether a candidate adds to the contenders of its model.
static bool is_new_answer(const struct competition *f, const struct projective *matcher,
                          const struct candidate *next) {
    struct symmetry_limit limit = ds_unresolved(matcher, next);
    for (size_t i = 0; i < f->count; i++)
        if (f->contenders[i].matcher == matcher &&
            ds_same_answer(matcher, &f->contenders[i].candidate.pose, &next->pose, limit))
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
        size_t model = detection->poses[i].model;
        if (i > 0 && model == detection->poses[i - 1].model)
            continue;
        const struct projective *matcher = &f->seen->matchers[model];
        struct candidates list = candidates_of(f, detection, model);
        least = MAX(least, list.items->preference - RIVAL_MARGIN);
        put_track_first(f, matcher, list);
        for (const struct candidate *next = list.items;
             next < list.items + list.count && f->count < MAX_CONTENDERS &&
             (!f->count || next->preference >= least);
             next++)
            if (!loses_in_picture(f, next) && is_new_answer(f, matcher, next))
                f->contenders[f->count++] =
                    (struct contender){.matcher = matcher, .candidate = *next};
    }
}

struct error_bound ds_contender_bound(const struct competition *f, const struct contender *c,
                                      float tolerance) {
    return ds_error_bound(c->matcher, &f->sensor, depth_of(c), tolerance);
}

struct window ds_contender_window(const struct competition *f, const struct contender *c,
                                  float tolerance) {
    return window_grown(
        &c->matcher->scene->map, ds_window_of(c->matcher, &c->candidate.pose),
        ds_verify_margin(c->matcher, depth_of(c), ds_contender_bound(f, c, tolerance)));
}

static void fit(const struct competition *f, struct contender *c) {
    ds_constraints(c->matcher, (struct candidates){&c->candidate, 1}, &c->constraints);
    c->fit = ds_fit_exactly(c->matcher, &f->points, &c->constraints, FIT_STEPS, &c->candidate);
    if (ds_confine(f->prior, c->matcher, &c->candidate))
        c->fit = ds_fit_exactly(c->matcher, &f->points, &c->constraints, 0, &c->candidate);
    c->fitted = true;
}

static void draw(const struct competition *f, struct contender *c) {
    c->error_bound = ds_contender_bound(f, c, 0);
    c->rendering = ds_draw(c->matcher, &c->candidate.pose, f->window, f->band);
    c->height = ds_support_height(c->matcher, &c->candidate);
}

// The search leaves a pose off by a pixel or two, which matters only beside a narrow band.
static void examine(const struct competition *f, struct contender *c) {
    if (ds_contender_bound(f, f->contenders, 0).band <= NARROW_BAND)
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

// Of the second contender against the first, in all views. Sets the first view's evidence. The view
// that tells them apart best counts in full, and so trades its weight with the first.
static double odds_of(const struct contest *o, size_t first, size_t second,
                      struct rival_evidence *own) {
    double sum = 0, logit = 0, clearest = 0, clearest_weight = 1;
    for (const struct competition *f = o->views + o->count; f-- > o->views;) {
        *own = ds_compare_rivals(&f->contenders[first], &f->contenders[second], &f->sensor,
                                 f->available);
        logit = ds_rival_logit(own);
        sum += f->weight * logit;
        if (fabs(logit) >= fabs(clearest)) {
            clearest = logit;
            clearest_weight = f->weight;
        }
    }
    return expf((float)(sum + (1 - clearest_weight) * (clearest - logit)));
}

struct comparison {
    struct rival_evidence evidence; // in the first view
    double odds;
};

// The winner's share of a softmax over the distinct answers among the first `met` contenders. Those
// after it have been compared with it.
static double share_of(const struct contest *o, size_t met, struct comparison *comparisons) {
    const struct contender *all = o->views->contenders, *winner = &all[o->winner];
    double sum = 1;
    size_t listed = 0;
    trace_rival(listed++, winner, &(struct rival_evidence){0});
    for (size_t i = 0; i < met; i++) {
        if (i == o->winner || are_one_answer(winner, &all[i]))
            continue;
        if (i < o->winner)
            comparisons[i].odds = odds_of(o, o->winner, i, &comparisons[i].evidence);
        trace_rival(listed++, &all[i], &comparisons[i].evidence);
        sum += comparisons[i].odds;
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
static void compare_contenders(struct contest *o) {
    struct watch *watch = o->views->seen->matchers->base.runtime->watch;
    struct comparison comparisons[MAX_CONTENDERS];
    double ties = 0;
    size_t met = 1;
    for (; met < o->views->count && ties < ENOUGH_TIES && !ds_watch_poll(watch, 0); met++) {
        for (struct competition *f = o->views; f < o->views + o->count; f++) {
            if (met == 1) {
                examine(f, f->contenders);
                f->available =
                    ds_available_pixels(f->contenders->matcher, &f->contenders->rendering);
            }
            examine(f, &f->contenders[met]);
        }
        double odds = comparisons[met].odds =
            odds_of(o, o->winner, met, &comparisons[met].evidence);
        const struct contender *leader = &o->views->contenders[o->winner],
                               *next = &o->views->contenders[met];
        bool holds = continues_track(o->views, leader->matcher, &leader->candidate) &&
                     !continues_track(o->views, next->matcher, &next->candidate),
             wins = odds > (holds ? SWITCHING_ODDS : 1);
        ties = wins ? (ties + 1) / odds : ties + odds;
        o->winner = wins ? met : o->winner;
    }
    o->share = share_of(o, met, comparisons);
}

static struct contender transferred(const struct competition *from, const struct contender *c,
                                    const struct competition *to) {
    const struct projective *matcher = &to->seen->matchers[c->matcher - from->seen->matchers];
    return (struct contender){.matcher = matcher,
                              .candidate = ds_transfer(c->matcher, &c->candidate.pose, matcher)};
}

// The view's own contender that is the same answer, so that it is judged as it would be alone; or
// else the transferred one.
static struct contender counterpart(const struct competition *from, const struct contender *c,
                                    const struct competition *to) {
    struct contender moved = {.matcher = &to->seen->matchers[c->matcher - from->seen->matchers]};
    moved.candidate.pose = ds_transfer_pose(c->matcher, &c->candidate.pose, moved.matcher);
    for (size_t i = 0; i < to->count; i++)
        if (are_one_answer(&to->contenders[i], &moved))
            return to->contenders[i];
    return transferred(from, c, to);
}

// The fit itself drifts along a free direction, so the pose is held after it too.
static void finish_steadily(const struct competition *f, struct contender *best) {
    const struct match_level whole_contour = {256, CONTOUR_POINTS, 3, 0.002f, FINE_CONTOUR};
    ds_match(&best->matcher->base, whole_contour, (struct candidates){&best->candidate, 1});
    ds_match(&best->matcher->base, FULL_LEVEL, (struct candidates){&best->candidate, 1});
    bool is_free = ds_hold_steady(best->matcher, f->prior->expected, &best->candidate);
    fit(f, best);
    if (is_free)
        ds_hold_steady(best->matcher, f->prior->expected, &best->candidate);
    ds_confine(f->prior, best->matcher, &best->candidate);
    draw(f, best);
}

static void finish_winner(const struct competition *f, struct contender *best) {
    const struct track *track = f->prior->track;
    bool stale = !best->fitted;
    if (f->prior->expected && (!track || best->matcher == &f->seen->matchers[track->model])) {
        finish_steadily(f, best);
        return;
    }
    if (stale)
        fit(f, best);
    if (take_likeliest_side(f, best) || stale)
        draw(f, best);
}

static struct contender *new_contenders(const struct observation *seen) {
    return ARENA_NEW(seen->matchers->base.runtime->scratch, struct contender, MAX_CONTENDERS);
}

// Gives every view the first one's contenders, joined by what the others have besides. The lists
// are interleaved, so that each view's favourite comes early.
static void share_contenders(const struct contest *o) {
    struct competition *first = o->views, joint = *first;
    joint.contenders = new_contenders(first->seen);
    joint.count = 0;
    for (size_t i = 0; i < MAX_CONTENDERS * o->count && joint.count < MAX_CONTENDERS; i++) {
        const struct competition *f = &o->views[i % o->count];
        if (i / o->count >= f->count)
            continue;
        const struct contender *own = &f->contenders[i / o->count];
        struct contender next = f == first ? *own : transferred(f, own, first);
        if (is_new_answer(&joint, next.matcher, &next.candidate))
            joint.contenders[joint.count++] = next;
    }
    *first = joint;
    for (struct competition *f = first + 1; f < first + o->count; f++) {
        struct contender *list = new_contenders(f->seen);
        for (size_t i = 0; i < joint.count; i++)
            list[i] = counterpart(first, &joint.contenders[i], f);
        f->contenders = list;
        f->count = joint.count;
    }
}

static struct competition open_competition(const struct observation *seen,
                                           const struct pose_prior *prior) {
    enum { AROUND = 8 }; // pixels: holds the ramps around a part
    const struct detection *detection = seen->detection;
    const struct projective *matcher = &seen->matchers[detection->poses->model];
    const struct depth_map *map = &matcher->scene->map;
    float depth = MAX(detection->poses->pose.translation[2], 0.1f);
    struct competition f = {
        .seen = seen,
        .prior = prior,
        .contenders = new_contenders(seen),
        .sensor = ds_sensor_error(map, window_grown(map, detection->window, AROUND),
                                  1 / pixel_size(matcher, depth), matcher->per_diameter / depth),
        .window = detection->window};
    f.points = ds_fit_points(matcher, detection->window, detection->owner, f.sensor);
    ds_release(matcher->scene, detection->window, detection->owner);
    gather_contenders(&f, detection);
    return f;
}

static void frame_contenders(struct competition *f) {
    for (const struct contender *c = f->contenders; c < f->contenders + f->count; c++) {
        float tolerance = c->matcher->tolerance;
        f->window = window_union(f->window, ds_contender_window(f, c, tolerance));
        f->band = MAX(f->band, ds_contender_bound(f, c, tolerance).band + 1); // a fit moves it
    }
}

// From the camera to the first contender, in the scene's coordinates.
static struct vec line_of_sight(const struct competition *f) {
    struct vec ray = vec_unit(ds_pose_widened(&f->contenders->candidate.pose).translation);
    return rotate(&f->seen->matchers->scene->to_scene.rotation, ray);
}

static double weight_of(const struct contest *o, const struct competition *f) {
    double weight = 1;
    for (const struct competition *earlier = o->views; earlier < f; earlier++)
        weight = MIN(weight, vec_length(vec_sub(line_of_sight(f), line_of_sight(earlier))) /
                                 INDEPENDENT_ANGLE);
    return weight;
}

struct contest ds_choose_pose(const struct observation *seen, size_t count,
                              const struct pose_prior *prior) {
    struct contest o = {ARENA_NEW(seen->matchers->base.runtime->scratch, struct competition, count),
                        count, 0, 0};
    for (size_t i = 0; i < count; i++)
        o.views[i] = open_competition(&seen[i], prior);
    if (count > 1)
        share_contenders(&o);
    for (struct competition *f = o.views; f < o.views + count; f++) {
        frame_contenders(f);
        f->weight = weight_of(&o, f);
    }
    compare_contenders(&o);
    for (const struct competition *f = o.views; f < o.views + count; f++)
        finish_winner(f, &f->contenders[o.winner]);
    return o;
}
