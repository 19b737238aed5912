#include "search/cascade.h"

#include "search/planes.h"
#include "search/twins.h"
#include "support/watch.h"

enum { MAX_SEEDS = 8 };

// Measured on ModelNet, generated parts and the scan sets; docs/methods.md has the method.
static const struct level LEVELS[] = {
    {.rotations = 1500,
     .cell = 0.14,
     .voters = 64,
     .candidates = 256,
     .keep = 0.85,
     .min_share = 0.3,
     .sample = 1024,
     .finalists = 12},
    {.rotations = 5000,
     .cell = 0.095,
     .voters = 96,
     .candidates = 768,
     .keep = 0.8,
     .min_share = 0.25,
     .margin = 0.15,
     .sample = 4096,
     .finalists = 12},
    {.rotations = 16000,
     .cell = 0.065,
     .voters = 128,
     .candidates = 3072,
     .keep = 0.65,
     .min_share = 0.15,
     .margin = 0.3,
     .sample = 4096,
     .finalists = 24},
};
// With a prior there are few rotations, so finer cells cost little, and few poses can compete.
static const struct level GUIDED_LEVEL = {.rotations = 2500,
                                          .cell = 0.11,
                                          .voters = 96,
                                          .candidates = 48,
                                          .keep = 0.8,
                                          .min_share = 0.1,
                                          .sample = 512,
                                          .finalists = 3};

static const double SMALLER_SOURCE =
    0.7; // of the target's radius: such a source is never the fuller cloud
static const double SMALL_PATCH = 0.55; // a probe this small against the model fits many places
// In scales. On ModelNet, a sparse fit with so near a rival has often locked onto false twins.
static const double NEAR_RIVAL = 0.35;
static const double CRISP_ENOUGH = 0.9; // a partial fit this sharp is not worth the finest level
static const double MOST_OF_PROBE = 0.55;
static const double LEVEL_GROWTH = 15; // about what a level's vote costs over the one before
// The estimated CPU time that a further level may take, by effort. It is not a measured time, so
// the answer repeats.
static const double NORMAL_SECONDS = 2, THOROUGH_SECONDS = 30;

// The search from one side, level by level.
struct line {
    bool reversed, open;
    struct finding finding; // of the last level; its side is NULL before the first
    double cpu_seconds;
};

bool ds_sizes_incomparable(struct job *job) {
    const double min_ratio = 8, min_spacings = 2.5;
    bool source_smaller = job->source.ball.radius < job->target->ball.radius;
    struct model *large = source_smaller ? job->target : &job->source;
    double small = source_smaller ? job->source.ball.radius : job->target->ball.radius;
    return large->ball.radius > min_ratio * small &&
           small < min_spacings * ds_model_spacing(large, small, job->runtime);
}

static const struct surface *whole_target(struct job *job) {
    return ds_model_surface(job->target, job->target->ball.radius, job->runtime);
}

// Under a prior, the points that the shift alone can bring to the target are nearly all of the
// object, with far less clutter than everything in reach.
static struct cloud likely_source(struct job *job) {
    enum { ENOUGH = 32 };
    struct box box = whole_target(job)->box;
    for (int axis = 0; axis < 3; axis++) {
        float slack = (float)MAX(job->region.range[3 + axis],
                                 ds_region_chord(&job->region) * job->target->ball.radius);
        box.low.v[axis] -= slack;
        box.high.v[axis] += slack;
    }
    struct pose initial = ds_region_center(&job->region);
    struct cloud likely =
        ds_cloud_crop(&job->source.cloud, &initial, box, job->runtime->scratch, job->runtime->pool);
    return likely.count >= MAX(job->source.cloud.count / 16, ENOUGH) ? likely : job->source.cloud;
}

static struct side *open_side(struct job *job, bool reversed, const struct level *level) {
    struct cloud cloud = reversed                 ? whole_target(job)->cloud
                         : level == &GUIDED_LEVEL ? likely_source(job)
                                                  : job->source.cloud;
    // In a sparse cloud the filter would take thin parts for strays.
    bool light = level == &GUIDED_LEVEL || level == LEVELS || cloud.count <= LEVELS[0].sample;
    return ds_side_open(job, reversed, &cloud, level->sample,
                        light ? DROP_PLAIN_STRAYS : DROP_STRAYS);
}

struct side *ds_cascade_first_side(struct job *job) {
    return open_side(job, false, LEVELS);
}

static void weigh(struct finding *finding) {
    struct finals *finals = &finding->finals;
    finding->evidence = ds_evidence(finals->side, &finals->fits[0], &finals->slack);
}

void ds_finding_impose(struct finding *finding, struct fit fit) {
    ds_finals_impose(&finding->finals, fit);
    weigh(finding);
}

struct run {
    struct job *job;
    const struct pose *seed;
    double progress[2];
};

static bool advance(struct run *run, struct line *line, const struct level *level) {
    struct job *job = run->job;
    run->progress[0] = run->progress[1];
    run->progress[1] = (1 + run->progress[0]) / 2; // how many more turns there will be is not known
    const struct side *side = open_side(job, line->reversed, level);
    struct proposal proposal;
    if (!ds_propose(side, level, run->progress, &proposal))
        return false;
    const struct finals *earlier = &line->finding.finals;
    if (earlier->side && watch_stopped(job->runtime->watch))
        return true; // a level that was cut short knows less than the one before
    struct pose seeds[MAX_SEEDS + 1];
    size_t count = 0;
    for (; earlier->side && count < MIN(earlier->count, MAX_SEEDS); count++)
        seeds[count] = ds_side_to_job(earlier->side, &earlier->fits[count].pose);
    if (run->seed)
        seeds[count++] = *run->seed;
    if (count + proposal.guesses.count == 0)
        seeds[count++] = ds_region_center(&job->region);
    if (!ds_finals(side, &proposal, seeds, count, &line->finding.finals))
        return false;
    line->cpu_seconds = proposal.cpu_seconds;
    weigh(&line->finding);
    return true;
}

// Whether a finer level may find a better pose, though this one explains the probe.
static bool is_contested(const struct finals *finals) {
    const struct side *side = finals->side;
    const struct fit *best = &finals->fits[0], *rival = finals->rival;
    bool small = side->probe.radius < SMALL_PATCH * side->model->ball.radius;
    if (finals->face_in_doubt || (small && rival))
        return true;
    if (side->job->guided)
        return false;
    if (finals->twins_elude)
        return rival || finals->slack.free_count;
    return rival && ds_twins_may_decide(side, best) &&
           ds_side_gap(side, &rival->pose, &best->pose) < NEAR_RIVAL;
}

static bool is_settled(const struct job *job, const struct finding *finding, int level) {
    const struct evidence *e = &finding->evidence;
    bool thorough = job->params->effort == DSES_EFFORT_THOROUGH;
    if (level == 0)
        return e->complete && !thorough && job->pose_count == 1 && !is_contested(&finding->finals);
    return e->complete || (e->convincing && (!thorough || e->sharpness > CRISP_ENOUGH));
}

// Both sides measure how much of the source and of the target match, only the other way round.
static double strength(const struct finding *finding) {
    const struct evidence *e = &finding->evidence;
    return finding->finals.side ? e->convincing + square(e->sharpness) * MAX(e->share, e->coverage)
                                : -1;
}

// Whether one side's finding makes the other pointless: it explains most of its probe, or its
// probe is full of strays, among which the other side would fit anywhere.
static bool rules_out_other_side(const struct finding *finding) {
    const struct side *side = finding->finals.side;
    bool foggy = side->probe.stray_share > 0.2 &&
                 side->probe.radius < SCENE_RATIO * side->model->ball.radius;
    return foggy || (finding->evidence.convincing && finding->evidence.share > MOST_OF_PROBE);
}

static bool climb(struct run *run, struct finding *finding) {
    struct job *job = run->job;
    int32_t effort = job->params->effort;
    int levels = effort == DSES_EFFORT_FAST     ? 1
                 : effort == DSES_EFFORT_NORMAL ? 2
                                                : (int)COUNT_OF(LEVELS);
    double allowance = effort == DSES_EFFORT_THOROUGH ? THOROUGH_SECONDS : NORMAL_SECONDS;
    double ratio = job->source.ball.radius / job->target->ball.radius;
    bool target_first = !job->guided && ratio > SCENE_RATIO;
    struct line lines[2] = {
        {.reversed = target_first, .open = true},
        {.reversed = !target_first, .open = ratio > SMALLER_SOURCE && ratio < 2 * SCENE_RATIO}};
    for (int turn = 0; turn < 2 * levels; turn++) {
        struct line *line = &lines[turn % 2], *other = &lines[1 - turn % 2];
        if (!line->open || line->cpu_seconds * LEVEL_GROWTH > allowance)
            continue;
        if (!advance(run, line, turn == 0 && job->guided ? &GUIDED_LEVEL : &LEVELS[turn / 2]))
            return false;
        bool leads = strength(&line->finding) >= strength(&other->finding);
        *finding = (leads ? line : other)->finding;
        if (watch_stopped(job->runtime->watch) || (leads && is_settled(job, finding, turn / 2)))
            break;
        other->open &= !rules_out_other_side(&line->finding);
    }
    return true;
}

// A scene with wide planes is searched without them, unless the target proves to be a part of it,
// planes and all, as a depth frame is of a room's map.
bool ds_cascade(struct job *job, const struct pose *seed, struct finding *finding) {
    struct run run = {job, seed, {0, 0}};
    double radius = job->target->ball.radius;
    if (job->guided || job->source.ball.radius <= SCENE_RATIO * radius)
        return climb(&run, finding);
    const struct surface *scene = ds_model_surface(&job->source, radius, job->runtime);
    struct cloud objects = ds_without_wide_planes(job->source.cloud, scene, radius, job->runtime);
    if (objects.count == job->source.cloud.count)
        return climb(&run, finding);
    struct line whole = {.reversed = true};
    if (!model_is_mesh(job->target) && !advance(&run, &whole, LEVELS))
        return false;
    if (whole.finding.finals.side &&
        (whole.finding.evidence.whole || watch_stopped(job->runtime->watch))) {
        *finding = whole.finding;
        return true;
    }
    ds_model_wrap(&job->source, objects, ds_cloud_ball(&objects, job->runtime->scratch),
                  job->source.keep);
    return climb(&run, finding);
}
