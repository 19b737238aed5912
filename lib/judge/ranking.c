#include "judge/ranking.h"

#include "match/noise.h"
#include "match/refine.h"
#include "support/watch.h"

enum {
    FIRST_INLIERS = 64, // tell most poses apart
    ODD_POINTS = 16,    // misfits, and as many discordant points, are added to those
    FIRST_STEPS = 8,    // anneal the width from the coarsest to the finest
    LATER_STEPS = 3,
    FINAL_STEPS = 12,
    MAX_VERIFIED = 24, // in one settling: twice the finalists
};
// The constants in this file were fitted to ModelNet, machined parts and the real scans. Poses are
// the same within the first number of deviations of the noise, and rivals beyond the second.
static const double SAME_SIGMAS = 3, RIVAL_SIGMAS = 8;
static const double MIN_RIVAL_GAP = 0.008; // half a degree
// In inlier thresholds. The kernel scale is first forced down to this: among clutter, ICP would
// otherwise converge to a loose fit to everything.
static const double ANNEALED_WIDTH = 0.7;
static const double LEAST_SHARE = 0.11; // of inliers, that a challenger may have over the leader
// Fewer standard errors than for a far pose, as there are few near ones.
static const double SLOPE_Z = 2.5;

// In radii. Right poses of small parts before a depth camera stay under this, and most poses on a
// wrong object are above it. A challenger must then lead by so many standard errors to go on.
static const double CHANCE_SIGMA = 0.045, PROMISING_Z = 2;

static double noise_in_radii(const struct ranking *r) {
    return r->leader.widths.distance / 2 / r->problem->radius;
}

bool ds_fits_by_chance(const struct ranking *r) {
    return r->leader.sigma > MAX(r->problem->threshold, CHANCE_SIGMA * r->problem->radius);
}

static bool is_known(const struct ranking *r, const struct pose *pose) {
    double same = MIN(SAME_SIGMAS * noise_in_radii(r), DISTINCT / 4);
    bool known = ds_problem_gap(r->problem, pose, &r->leader.pose) < same;
    for (size_t i = 0; i < r->count && !known; i++)
        known = ds_problem_gap(r->problem, pose, &r->rivals[i].pose) < same;
    return known;
}

bool ds_is_rival(const struct ranking *r, const struct rival *rival) {
    double distinct =
        clamp(MAX(RIVAL_SIGMAS * noise_in_radii(r), r->problem->blur), MIN_RIVAL_GAP, DISTINCT);
    return rival->tied && ds_problem_gap(r->problem, &rival->pose, &r->leader.pose) > distinct;
}

const struct rival *ds_best_rival(const struct ranking *r) {
    const struct rival *best = NULL;
    for (const struct rival *rival = r->rivals; rival < r->rivals + r->count; rival++)
        if (ds_is_rival(r, rival) && (!best || rival->cost < best->cost))
            best = rival;
    return best;
}

// A full list drops its worst entry.
static void record(struct ranking *r, struct rival rival) {
    size_t at = r->count;
    if (at == MAX_RECORDED) {
        at = 0;
        for (size_t i = 1; i < r->count; i++)
            at = r->rivals[i].cost > r->rivals[at].cost ? i : at;
    }
    r->rivals[at] = rival;
    r->count = MAX(r->count, at + 1);
}

static void take_lead(struct ranking *r) {
    ds_measure_fully(r->problem, &r->leader, r->leader.widths);
    ds_verify_leader(&r->verifier, &r->leader);
    r->changes++;

    for (size_t i = 0; i < r->count; i++) {
        r->rivals[i].tied |= r->rivals[i].verified; // it was tested against the old leader
        r->rivals[i].verified = false;
    }
}

const struct eigenvectors *ds_ranking_eigenvectors(struct ranking *r) {
    if (r->eigen_from != r->changes) {
        r->eigen = ds_eigenvectors(r->problem, &r->leader);
        ds_find_constraining(&r->verifier, &r->eigen);
        r->eigen_from = r->changes;
    }
    return &r->eigen;
}

static void start(struct ranking *r, struct hypothesis *h, const struct pose *pose, size_t count) {
    struct pose clean = {ds_rotation_cleaned(pose->rotation), pose->translation};
    ds_problem_confine(r->problem, &clean);
    ds_hypothesis_restart(r->problem, h, &clean);
    ds_measure(r->problem, h, count);
    ds_fit_start(r->problem, h);
}

static struct ranking *empty_ranking(const struct problem *problem, const struct pose *pose,
                                     bool refine) {
    struct ranking *r = ARENA_NEW(problem->runtime->scratch, struct ranking, 1);
    r->problem = problem;
    r->leader = ds_hypothesis(problem, pose);
    r->challenger = ds_hypothesis(problem, pose);
    r->cost = 0;
    r->count = r->changes = r->eigen_from = 0;
    r->final_steps = refine ? FINAL_STEPS : 0;
    r->verifier = ds_verifier(problem);
    start(r, &r->leader, pose, problem->scan.batch.cloud.count / 8 + FIRST_INLIERS);
    return r;
}

static struct ranking *with_leader_refined(struct ranking *r, int first_steps) {
    r->leader.max_width = ANNEALED_WIDTH * r->problem->threshold;
    ds_refine(r->problem, &r->leader, r->leader.count, first_steps);
    r->leader.max_width = INFINITY;
    ds_refine(r->problem, &r->leader, SIZE_MAX, r->final_steps);
    take_lead(r);
    return r;
}

struct ranking *ds_ranking(const struct problem *problem, const struct pose *pose, bool refine) {
    return with_leader_refined(empty_ranking(problem, pose, refine), FIRST_STEPS);
}

struct ranking *ds_ranking_from(const struct problem *problem, const struct pose *pose,
                                double distance) {
    struct ranking *r = empty_ranking(problem, pose, true);
    r->leader.widths.distance = MAX(r->leader.widths.distance, MIN(distance, problem->radius / 3));
    return with_leader_refined(r, 2 * FIRST_STEPS);
}

struct ranking *ds_ranking_at(const struct problem *problem, const struct pose *pose, bool refine) {
    struct ranking *r = empty_ranking(problem, pose, refine);
    for (int step = 0; step < FIRST_STEPS; step++)
        ds_fit_noise(problem, &r->leader);
    return with_leader_refined(r, 0);
}

// A warp may favour a far pose. A near one that is significantly worse has only not converged to
// the leader yet.
static bool stays_tied(const struct ranking *r, struct comparison c) {
    bool near = ds_problem_gap(r->problem, &r->challenger.pose, &r->leader.pose) < DISTINCT;
    return !ds_rules_out(c) && !(near && c.z > SLOPE_Z);
}

static void promote(struct ranking *r, double lead) {
    struct hypothesis former = r->leader;
    r->leader = r->challenger;
    r->challenger = former;
    ds_refine(r->problem, &r->leader, SIZE_MAX, r->final_steps);
    struct comparison c = ds_compare(r->problem, &r->leader, &r->challenger);
    bool outclassed = ds_rules_out(c);
    for (size_t i = 0; outclassed && i < r->count; i++)
        r->rivals[i].tied = r->rivals[i].verified = false;
    record(r, (struct rival){former.pose, r->cost, stays_tied(r, c), false, false});
    r->cost -= lead;
    take_lead(r);
}

static void record_challenger(struct ranking *r, struct comparison c) {
    record(r, (struct rival){r->challenger.pose, r->cost + c.full_margin, stays_tied(r, c), false,
                             false});
}

void ds_challenge_refined(struct ranking *r) {
    struct comparison c = ds_compare(r->problem, &r->leader, &r->challenger);
    if (c.full_margin < 0)
        promote(r, -c.full_margin);
    else
        record_challenger(r, c);
}

// Returns false if the challenger has converged to a recorded pose.
static bool refine_challenger(struct ranking *r, size_t count, int steps) {
    ds_measure(r->problem, &r->challenger, count);
    for (bool settled = false; steps > 0 && !settled; steps--) {
        settled = ds_refine_step(r->problem, &r->challenger);
        if (is_known(r, &r->challenger.pose))
            return false;
    }
    return true;
}

// As many points as hold enough inliers, if the pose is as good as the leader.
static size_t first_count(const struct ranking *r) {
    double share = 1 - (double)r->verifier.unexplained / (double)r->verifier.measured;
    return (size_t)(FIRST_INLIERS / MAX(share + LEAST_SHARE, LEAST_SHARE));
}

// The discriminating points are included while the kernel scale is large: a few even points would
// not move the pose along a weak direction. Returns false if the challenger has converged to a
// recorded pose.
static bool anneal_challenger(struct ranking *r, const struct pose *pose) {
    struct hypothesis *h = &r->challenger;
    const struct batch *sample = h->batch;
    size_t even = divide_up(first_count(r), ROW) * ROW;
    bool weak = ds_ranking_eigenvectors(r)->weak_count;
    struct arena_mark mark = r->problem->runtime->scratch->top;
    struct batch discriminating = ds_discriminating_points(&r->verifier, even, ODD_POINTS);
    if (weak && discriminating.cloud.count < sample->cloud.count)
        h->batch = &discriminating;
    start(r, h, pose, h->batch == sample ? even : SIZE_MAX);
    h->max_width = ANNEALED_WIDTH * r->problem->threshold;
    bool fresh = refine_challenger(r, h->count, FIRST_STEPS);
    h->max_width = INFINITY;
    h->batch = sample;
    h->count = MIN(h->count, even);
    ds_arena_rewind(r->problem->runtime->scratch, mark);
    return fresh;
}

// Once the leader has a rival, or fits only by chance, a pose that cannot win need not be ruled
// out.
static bool is_beaten(const struct ranking *r, struct comparison c) {
    return ds_rules_out(c) || (ds_fits_by_chance(r) && c.full_z > -PROMISING_Z) ||
           (c.full_z > CLEAR_Z && ds_best_rival(r));
}

void ds_challenge(struct ranking *r, const struct pose *pose) {
    if (is_known(r, pose) || ds_watch_poll(r->problem->runtime->watch, 0))
        return;
    bool fresh = anneal_challenger(r, pose);
    while (fresh && r->challenger.count < r->leader.count) {
        struct comparison c = ds_compare(r->problem, &r->leader, &r->challenger);
        if (is_beaten(r, c)) {
            record_challenger(r, c);
            return;
        }
        fresh = refine_challenger(r, 4 * r->challenger.count, MIN(LATER_STEPS, r->final_steps));
    }
    if (fresh)
        ds_challenge_refined(r);
}

void ds_ranking_move(struct ranking *r, const struct pose *pose) {
    r->leader.pose = *pose;
    ds_measure(r->problem, &r->leader, SIZE_MAX);
    ds_fit_noise(r->problem, &r->leader);
    take_lead(r);
}

void ds_ranking_polish(struct ranking *r) {
    struct pose polished = ds_refine_on_discriminating(&r->verifier, &r->leader.pose);
    if (ds_problem_gap(r->problem, &polished, &r->leader.pose) > 0)
        ds_ranking_move(r, &polished);
}

void ds_ranking_impose(struct ranking *r, const struct pose *pose) {
    struct pose wanted = *pose;
    record(r, (struct rival){r->leader.pose, r->cost, true, false, true});
    ds_ranking_move(r, &wanted);
}

static struct rival *next_to_verify(struct ranking *r) {
    struct rival *best = NULL;
    for (struct rival *rival = r->rivals; rival < r->rivals + r->count; rival++)
        if (!rival->verified && ds_is_rival(r, rival) && (!best || rival->cost < best->cost))
            best = rival;
    return best;
}

void ds_ranking_settle(struct ranking *r, bool may_move) {
    bool has_tie = false;
    if (r->leader.sigma > r->problem->threshold) // no point can tell such loose fits apart
        return;
    for (int verified = 0; verified < MAX_VERIFIED && !watch_stopped(r->problem->runtime->watch);
         verified++) {
        struct rival *rival = next_to_verify(r);
        if (!rival)
            return;
        enum outcome outcome = ds_verify_rival(&r->verifier, &rival->pose, !has_tie);
        rival->verified = true;
        rival->tied = outcome != RULED_OUT;
        has_tie |= outcome == TIED && ds_is_rival(r, rival);
        if (outcome == WINS && may_move && !rival->deposed) {
            struct pose winner = rival->pose;
            *rival = r->rivals[--r->count];
            ds_ranking_impose(r, &winner);
            has_tie = false;
        }
    }
}

size_t ds_ranking_list(const struct ranking *r, double margin, double merge, struct pose *poses,
                       size_t capacity) {
    struct arena_mark mark = r->problem->runtime->scratch->top;
    struct candidates list = ds_problem_candidates(r->problem, 1 + r->count);
    list.items[list.count++] =
        (struct candidate){.pose = ds_pose_narrowed(&r->leader.pose), .score = INFINITY};
    for (const struct rival *rival = r->rivals; rival < r->rivals + r->count; rival++)
        if (rival->cost - r->cost <= margin)
            list.items[list.count++] = (struct candidate){.pose = ds_pose_narrowed(&rival->pose),
                                                          .score = (float)(r->cost - rival->cost)};
    ds_problem_suppress(r->problem, &list, merge, capacity);
    poses[0] = r->leader.pose;
    for (size_t i = 1; i < list.count; i++)
        poses[i] = cleaned_pose(&list.items[i].pose);
    ds_arena_rewind(r->problem->runtime->scratch, mark);
    return list.count;
}

size_t ds_ranking_export(const struct ranking *r, struct pose *poses, size_t capacity) {
    size_t count = ds_ranking_list(r, INFINITY, DISTINCT, poses, capacity);
    for (size_t i = 0; i < count; i++)
        poses[i] = ds_problem_export(r->problem, &poses[i]);
    return count;
}
