#include "search/cascade.h"

#include "judge/doubts.h"
#include "model/background.h"
#include "model/oriented.h"
#include "search/overlap.h"
#include "support/watch.h"

enum { MAX_SEEDS = 8, LEVELS = 3 };

// From ModelNet, generated parts, clutter and the scan sets; docs/methods.md has the method. Finer
// levels are for scans that lie less wholly on their model, so they ask less of a candidate.
// clang-format off
static const struct level LADDER[LEVELS] = {
    {.rotations = 1500, .cell = 0.14, .voters = 64, .candidates = 256, .keep = 0.85,
     .min_share = 0.3, .sample = 1024, .finalists = 12},
    {.rotations = 2500, .cell = 0.112, .voters = 96, .candidates = 1200, .keep = 0.775,
     .min_share = 0.225, .margin = 0.05, .sample = 4096, .finalists = 12},
    {.rotations = 16666, .cell = 0.063, .voters = 128, .candidates = 2843, .keep = 0.66,
     .min_share = 0.15, .margin = 0.28, .sample = 4096, .finalists = 24}};
// clang-format on
#define FIRST_LEVEL (LADDER[0])
// With a prior there are few rotations, so finer cells cost little, and few poses can compete.
static const struct level GUIDED_LEVEL = {.rotations = 2500,
                                          .cell = 0.11,
                                          .voters = 96,
                                          .candidates = 48,
                                          .keep = 0.8,
                                          .min_share = 0.1,
                                          .sample = 512,
                                          .finalists = 3};

// Of the target's radius: such a source is never the fuller cloud.
static const double SMALLER_SOURCE = 0.7;
// With less of the scan near the model, a finer search may do better: a plate seen from below puts
// four fifths of a scan on its other face.
static const double COMPLETE_SHARE = 0.95;
// In radii: a depth camera's noise is more, and has misfits of its own.
static const double FINE_NOISE = 0.004;
static const double STREWN = 0.2; // of a scan, as strays: in a scene, the filter drops less
// The estimated CPU time that a further level may take, by effort. It is not a measured time, so
// the answer repeats.
static const double NORMAL_SECONDS = 2, THOROUGH_SECONDS = 30;

// The search from one side, level by level.
struct direction {
    bool reversed, open;
    bool partial;            // its last vote put far from all of the scan on the model
    struct finding finding;  // of the last level; empty before the first
    double seconds_per_cost; // of its last vote: see cost_of()
};

struct run {
    const struct job *job;
    const struct pose *seed;
    double progress;
    const struct job
        *overlapping;       // with the whole source, while a partial overlap is yet to be tried
    struct finding overlap; // what that found, if anything
};

bool ds_sizes_incomparable(const struct job *job) {
    const double min_ratio = 8, min_spacings = 2.5;
    bool source_smaller = job->source->ball.radius < job->target->ball.radius;
    struct model *large = source_smaller ? job->target : job->source;
    double small = source_smaller ? job->source->ball.radius : job->target->ball.radius;
    return large->ball.radius > min_ratio * small &&
           small < min_spacings * ds_model_spacing(large, FINE_SPACING * small, job->runtime);
}

// Under a prior, the points that the shift alone can bring to the target are nearly all of the
// object, with far less clutter than everything in reach.
static struct cloud likely_source(const struct job *job, struct cloud all) {
    enum { ENOUGH = 32 };
    const struct region *region = &job->priors.region;
    struct box box = ds_model_box(job->target, job->runtime);
    for (int axis = 0; axis < 3; axis++) {
        float slack = (float)MAX(region->range[3 + axis],
                                 ds_region_chord(region) * job->target->ball.radius) +
                      (float)ds_region_swing(region);
        box.low.v[axis] -= slack;
        box.high.v[axis] += slack;
    }
    struct pose initial = ds_region_center(region);
    struct cloud likely =
        ds_cloud_crop(&all, &initial, box, job->runtime->scratch, job->runtime->pool);
    return likely.count >= MAX(all.count / 16, ENOUGH) ? likely : all;
}

static struct problem *open_problem(const struct job *job, bool reversed,
                                    const struct level *level) {
    struct cloud cloud = job_source_points(job);
    if (reversed)
        cloud = ds_model_surface(job->target, FINE_SPACING * job->target->ball.radius, job->runtime)
                    ->cloud;
    else if (level == &GUIDED_LEVEL)
        cloud = likely_source(job, cloud);
    // In a sparse cloud the filter would take thin parts for strays.
    bool light = MIN(level->sample, cloud.count) <= FIRST_LEVEL.sample;
    return ds_job_problem(job, reversed, cloud, level, light ? DROP_PLAIN_STRAYS : DROP_STRAYS);
}

struct problem *ds_cascade_first_problem(const struct job *job) {
    return open_problem(job, false, &FIRST_LEVEL);
}

static size_t list_seeds(const struct ranking *earlier, struct pose *seeds) {
    seeds[0] = earlier->leader.pose;
    size_t rivals = ds_fits_by_chance(earlier) ? 0 : MAX_SEEDS - 1;
    size_t count = 1 + ds_ranking_list(earlier, INFINITY, seeds + 1, rivals);
    for (size_t i = 0; i < count; i++)
        seeds[i] = ds_problem_export(earlier->problem, &seeds[i]);
    return count;
}

enum scope ds_cascade_scope(const struct job *job) {
    return job->setting.guided ? NEARBY : job->setting.scene ? PARTIAL : WHOLE;
}

// A vote costs its rotations times its blocks times its voters.
static double cost_of(const struct level *level) {
    return level->rotations / pow(level->cell, 3) * level->voters;
}

static bool advance(struct run *run, struct direction *direction, const struct level *level) {
    const struct job *job = run->job;
    // How many more levels there will be is not known, so each takes half of what is left.
    struct vote_request request = {*level,
                                   job->engines,
                                   job->pose_count,
                                   {run->progress, (1 + run->progress) / 2},
                                   direction->partial};
    run->progress = request.progress[1];
    struct problem *problem = open_problem(job, direction->reversed, level);
    struct proposal proposal;
    if (!ds_vote(problem, &request, &proposal))
        return false;
    const struct ranking *earlier = direction->finding.searched.ranking;
    if (earlier && watch_stopped(job->runtime->watch))
        return true; // a level that was cut short knows less than the one before
    struct pose seeds[MAX_SEEDS + 1];
    size_t count = earlier ? list_seeds(earlier, seeds) : 0;
    if (earlier)
        problem->offset = earlier->problem->offset;
    if (run->seed)
        seeds[count++] = *run->seed;
    if (count + proposal.guesses.count == 0)
        seeds[count++] = ds_region_center(&job->priors.region);
    direction->seconds_per_cost = proposal.cpu_seconds / cost_of(level);
    direction->partial = proposal.partial;
    enum scope scope = MIN(ds_cascade_scope(job), direction->reversed ? PARTIAL : WHOLE);
    return ds_resolve(job, problem, scope, &proposal, seeds, count, &direction->finding);
}

bool ds_cascade_once(const struct job *job, struct finding *finding) {
    struct direction forward = {.open = true};
    bool working = advance(&(struct run){.job = job}, &forward, &FIRST_LEVEL);
    *finding = forward.finding;
    return working;
}

const struct problem *ds_cascade_guess(const struct job *job, struct guesses *guesses) {
    double done = job->runtime->watch->fraction;
    struct problem *problem = ds_cascade_first_problem(job);
    struct proposal proposal;
    if (!ds_vote(problem, &(struct vote_request){FIRST_LEVEL, job->engines, 1, {done, done}, false},
                 &proposal))
        return NULL;
    *guesses = proposal.guesses;
    return problem;
}

bool ds_is_complete(const struct finding *finding) {
    const struct evidence *e = &finding->searched.evidence;
    const struct ranking *r = finding->searched.ranking;
    double match = finding->close_up.evidence.match;
    bool fine = r->leader.sigma < FINE_NOISE * r->problem->radius;
    return e->near >= COMPLETE_SHARE &&
           (fine ? match >= LIKELY && ds_is_clean(r->problem, e->patches)
                 : match >= PLAUSIBLE && e->in_threshold >= square(COMPLETE_SHARE));
}

// Whether a finer level may find a better pose, though this one explains the scan.
static bool is_contested(const struct finding *finding) {
    const struct ranking *r = finding->searched.ranking;
    return r->problem->scan.radius < SMALL_PATCH * r->problem->model->ball.radius &&
           ds_best_rival(r);
}

// With one axis to turn about, a level has so few rotations that any doubt is worth the next.
static bool is_cheap(const struct job *job) {
    return !job->setting.guided && region_rotation_axes(&job->priors.region) <= 1;
}

static bool is_settled(const struct job *job, const struct finding *finding, int level) {
    if (is_cheap(job)) {
        struct doubts doubts = ds_doubts(finding->searched.ranking);
        if (doubts.loose || doubts.misfit)
            return false;
    }
    double match = finding->close_up.evidence.match;
    bool thorough = job->params->effort == DSES_EFFORT_THOROUGH;
    bool complete = job->setting.guided ? match >= LIKELY : ds_is_complete(finding);
    if (level == 0)
        return complete && !thorough && job->pose_count == 1 && !is_contested(finding);
    return complete || match >= (thorough ? CERTAIN : LIKELY);
}

// Both directions measure how much of the source and of the target match, only the other way round.
// Each point that does is worth as much as it is closer than chance would put it; but a fit that
// leaves nothing over comes first.
static double strength(const struct finding *finding) {
    const struct evidence *e = &finding->searched.evidence;
    const struct ranking *r = finding->close_up.ranking;
    if (!r)
        return -1;
    double nats = MAX(e->inliers, e->coverage) *
                  log(MAX(MAX_THRESHOLD * r->problem->radius * 2 / r->leader.widths.distance, 1));
    bool likely = finding->close_up.evidence.match >= LIKELY;
    return likely + (likely && ds_is_complete(finding)) + nats / (1 + nats);
}

static double area_of(const struct surface *surface) {
    return surface->dimension == 2 ? square(surface->spacing) * (double)surface->cloud.count : NAN;
}

// Whatever part of its model such a scan holds is twice the share of the scan that it is of the
// model. If that was too little to find, the model's own vote will not find it.
static bool is_too_small_to_hold(const struct finding *finding) {
    const struct problem *problem = finding->searched.ranking->problem;
    return !problem->input.reversed && finding->close_up.evidence.match < PLAUSIBLE &&
           2 * area_of(&problem->scan.surface) < area_of(problem->surface);
}

// Whether one direction's finding makes the other pointless: it explains most of its scan, which is
// not just the fuller cloud; or its scan is full of strays, among which the other would fit
// anywhere; or that is too small.
static bool rules_out_other(const struct job *job, const struct finding *finding) {
    const struct problem *problem = finding->searched.ranking->problem;
    if (job->params->effort != DSES_EFFORT_THOROUGH && is_too_small_to_hold(finding))
        return true;
    bool strewn = problem->scan.stray_share > STREWN &&
                  problem->scan.radius < SCENE_RATIO * problem->model->ball.radius;
    const struct evidence *e = &finding->searched.evidence;
    bool holds_model =
        e->coverage >= MOSTLY && e->in_threshold < MOSTLY && !model_is_mesh(problem->model);
    return strewn ||
           (finding->close_up.evidence.match >= LIKELY && e->in_threshold * 2 > 1 && !holds_model);
}

// Whether a later level is, going by the estimate for the last one that this direction took.
static bool is_affordable(const struct job *job, const struct direction *direction,
                          const struct level *level) {
    bool thorough = job->params->effort == DSES_EFFORT_THOROUGH;
    return direction->seconds_per_cost * cost_of(level) <
           (thorough ? THOROUGH_SECONDS : NORMAL_SECONDS);
}

// Whether what is unexplained may just lie past a rim. If either cloud is whole, it holds the
// other.
static bool may_end_short(const struct job *job, const struct finding *finding) {
    return !ds_is_complete(finding) && ds_has_boundary(job->target, job->runtime) &&
           ds_has_boundary(job->source, job->runtime);
}

// Much may be unexplained because the target is a scan too. If the caller has said so, this is the
// last word; otherwise it must be decisive. Returns whether the search is over.
static bool try_overlap(struct run *run, struct finding *finding) {
    const struct job *job = run->overlapping;
    run->overlapping = NULL;
    bool stated = job_has_two_scans(job), settled = is_settled(job, finding, 0);
    if (stated ? settled && job->setting.guided : settled || !may_end_short(job, finding))
        return settled;
    run->overlap = ds_find_overlap(job, finding, settled);
    bool over = stated || run->overlap.seen.decisive || watch_stopped(job->runtime->watch);
    *finding = over ? run->overlap : *finding;
    return over;
}

static bool climb(struct run *run, struct finding *finding) {
    const struct job *job = run->job;
    int32_t effort = job->params->effort;
    int levels = effort == DSES_EFFORT_FAST                       ? 1
                 : effort == DSES_EFFORT_NORMAL && !is_cheap(job) ? 2
                                                                  : LEVELS;
    double ratio = job->source->ball.radius / job->target->ball.radius;
    bool target_first = !job->setting.guided && ratio > SCENE_RATIO;
    struct direction both[2] = {
        {.reversed = target_first, .open = true},
        {.reversed = !target_first, .open = ratio > SMALLER_SOURCE && ratio < 2 * SCENE_RATIO}};
    for (int turn = 0; turn < 2 * levels; turn++) {
        struct direction *one = &both[turn % 2], *other = &both[1 - turn % 2];
        if (!one->open || !is_affordable(job, one, &LADDER[turn / 2]))
            continue;
        if (!advance(run, one,
                     turn == 0 && job->setting.guided ? &GUIDED_LEVEL : &LADDER[turn / 2]))
            return false;
        bool leads = strength(&one->finding) >= strength(&other->finding);
        *finding = (leads ? one : other)->finding;
        if (watch_stopped(job->runtime->watch))
            return true;
        other->open &= !rules_out_other(job, &one->finding);
        // One cloud may hold all of the other, so unless both are scans, each has voted by now.
        if (run->overlapping && (turn > 0 || !other->open || job_has_two_scans(job)) &&
            try_overlap(run, finding))
            return true;
        if (leads && is_settled(job, finding, turn / 2))
            break;
    }
    if (run->overlap.seen.by && !ds_is_complete(finding) &&
        finding->close_up.evidence.match < CERTAIN)
        *finding = run->overlap;
    return true;
}

// A scene with wide planes is searched without them, unless the target proves to be a part of it,
// planes and all, as a depth frame is of a room's map.
bool ds_cascade(struct job *job, const struct pose *seed, struct finding *finding) {
    struct run run = {.job = job, .seed = seed};
    if (!seed && ds_may_overlap(job))
        run.overlapping = memcpy(ARENA_NEW(job->runtime->scratch, struct job, 1), job, sizeof *job);
    double radius = job->target->ball.radius;
    if (job->setting.guided || (run.overlapping && job_has_two_scans(job)) ||
        job->source->ball.radius <= SCENE_RATIO * radius)
        return climb(&run, finding);
    const struct surface *scene =
        ds_model_surface(job->source, FINE_SPACING * radius, job->runtime);
    struct cloud objects = ds_without_wide_planes(scene->cloud, scene, radius, job->runtime);
    if (objects.count == scene->cloud.count)
        return climb(&run, finding);
    struct direction whole = {.reversed = true};
    if (!model_is_mesh(job->target) && !advance(&run, &whole, &FIRST_LEVEL))
        return false;
    const struct finding *part = &whole.finding;
    bool is_part = part->close_up.ranking == part->searched.ranking &&
                   part->searched.evidence.match >= CERTAIN;
    if (part->searched.ranking && (is_part || watch_stopped(job->runtime->watch))) {
        *finding = *part;
        return true;
    }
    ds_job_narrow(job, objects, ds_cloud_ball(&objects, job->runtime->scratch));
    return climb(&run, finding);
}
