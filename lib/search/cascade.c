#include "search/cascade.h"

#include "support/tune.h"
#include "support/watch.h"

enum { LEVELS = 3, MAX_SEEDS = 8 };

// A source this much larger than the target is a scene or the fuller cloud: the target votes first.
static const double LARGER_SOURCE = 1.5;
static const double SMALLER_SOURCE = 0.7; // and one this much smaller is never the fuller cloud
static const double SMALL_PATCH = 0.55;   // a probe this small against the model fits many places
static const double LEVEL_GROWTH = 25;    // about what a level's vote costs over the one before
// The estimated CPU time that a further level may take, by effort. It is not a measured time, so
// the answer repeats.
static const double NORMAL_SECONDS = 3, THOROUGH_SECONDS = 60;

static struct level level_at(int index) {
    // Measured on ModelNet, generated parts and the scan sets; see docs/methods.md.
    const struct level levels[LEVELS] = {
        {(uint32_t)T("rot", 1500), T("cell", 0.14), (uint32_t)T("voters", 64), (uint32_t)T("cand", 256), T("keep", 0.85), T("ms", 0.4), 0, 1024, (size_t)T("fin", 12)},
        {(uint32_t)T("rot1", 8000), T("cell1", 0.08), 128, (uint32_t)T("cand1", 1024), T("keep1", 0.8), 0.25, 0.2, 4096, 12},
        {(uint32_t)T("rot2", 32000), T("cell2", 0.05), 256, (uint32_t)T("cand2", 4096), T("keep2", 0.6), 0.15, 0.5, 4096, 24},
    };
    return levels[index];
}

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
           small < min_spacings * ds_model_spacing(large, small, job->shop);
}

static struct side *open_side(struct job *job, bool reversed, size_t sample, bool drop_strays) {
    const struct cloud *cloud = &job->source.cloud;
    if (reversed)
        cloud = &ds_model_surface(job->target, job->target->ball.radius, job->shop)->cloud;
    return ds_side_open(job, reversed, cloud, sample, drop_strays);
}

static struct finding judge(const struct side *side, const struct proposal *proposal,
                            const struct pose *seeds, size_t seed_count) {
    struct finding finding = {.finals = ds_finals(side, proposal, seeds, seed_count)};
    finding.evidence = ds_evidence(side, &finding.finals.fits[0], &finding.finals.slack);
    return finding;
}

void ds_finding_impose(struct finding *finding, struct fit fit) {
    struct finals *finals = &finding->finals;
    ds_finals_impose(finals, fit);
    finding->evidence = ds_evidence(finals->side, &finals->fits[0], &finals->slack);
}

struct side *ds_cascade_first_side(struct job *job) {
    return open_side(job, false, level_at(0).sample, false);
}

static bool advance(struct job *job, struct line *line, int index, const struct pose *seed,
                    const double progress[2]) {
    struct level level = level_at(index);
    const struct side *side = open_side(job, line->reversed, level.sample, index > 0);
    struct proposal proposal;
    if (!ds_propose(side, &level, progress, &proposal))
        return false;
    const struct finals *earlier = &line->finding.finals;
    if (earlier->side && watch_stopped(job->shop->watch))
        return true; // a level that was cut short knows less than the one before
    struct pose seeds[MAX_SEEDS + 1];
    size_t count = 0;
    for (; count < MIN(earlier->count, MAX_SEEDS); count++)
        seeds[count] = ds_side_to_job(earlier->side, &earlier->fits[count].pose);
    if (seed)
        seeds[count++] = *seed;
    if (count + proposal.guesses.count == 0)
        seeds[count++] = ds_region_center(&job->region);
    line->finding = judge(side, &proposal, seeds, count);
    line->cpu_seconds = proposal.cpu_seconds;
    return true;
}

static bool is_settled(const struct job *job, const struct finding *finding, int level) {
    const struct side *side = finding->finals.side;
    bool thorough = job->params->effort == DSES_EFFORT_THOROUGH;
    bool small = side->probe.radius < SMALL_PATCH * side->model->ball.radius;
    if (level == 0 && (thorough || job->pose_count > 1 || (small && finding->finals.rival)))
        return false;
    return finding->evidence.complete || (level > 0 && !thorough && finding->evidence.convincing);
}

// Both sides measure how much of the source and of the target match, only the other way round.
static double strength(const struct finding *finding) {
    const struct evidence *e = &finding->evidence;
    return e->convincing + square(e->sharpness) * MAX(e->share, e->coverage);
}

bool ds_cascade(struct job *job, const struct pose *seed, struct finding *finding) {
    int32_t effort = job->params->effort;
    int levels = effort == DSES_EFFORT_FAST ? 1 : effort == DSES_EFFORT_NORMAL ? 2 : LEVELS;
    double allowance = effort == DSES_EFFORT_THOROUGH ? THOROUGH_SECONDS : NORMAL_SECONDS;
    double ratio = job->source.ball.radius / job->target->ball.radius;
    bool target_first = ratio > (job->region.shift_bounded ? 2 : 1) * LARGER_SOURCE;
    struct line lines[2] = {{.reversed = target_first, .open = true},
                            {.reversed = !target_first, .open = ratio > SMALLER_SOURCE && ratio < 2 * LARGER_SOURCE}};
    const struct line *best = &lines[0];
    double progress[2] = {0, 0};
    for (int turn = 0; turn < 2 * levels; turn++) {
        struct line *line = &lines[turn % 2];
        line->open &= line->cpu_seconds * LEVEL_GROWTH < allowance;
        if (!line->open)
            continue;
        progress[0] = progress[1];
        progress[1] = (1 + progress[0]) / 2; // how many more turns there will be is not known
        if (!advance(job, line, turn / 2, seed, progress))
            return false;
        const struct line *other = &lines[1 - turn % 2];
        bool other_leads = other->finding.finals.side && strength(&other->finding) > strength(&line->finding);
        best = other_leads ? other : line;
        if (watch_stopped(job->shop->watch) || (best == line && is_settled(job, &line->finding, turn / 2)))
            break;
        // A side that explains most of its probe is the right one.
        lines[1 - turn % 2].open &= !(line->finding.evidence.convincing && line->finding.evidence.share > 0.55);
    }
    *finding = best->finding;
    return true;
}
