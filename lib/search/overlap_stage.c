// Two scans that overlap in part. The poses that the occupancy vote found compete with those of the
// point pair features. docs/scans.md has the method.
#include "judge/confidence.h"
#include "judge/joining.h"
#include "propose/point_pairs.h"
#include "search/clouds.h"
#include "search/stages.h"

enum { MAX_SEEDS = 8 };

// Fitted to room scans.
static const struct effort {
    struct pair_level vote;
    size_t candidates;
} EFFORTS[] = {[DSES_EFFORT_FAST] = {{150, 600}, 400},
               [DSES_EFFORT_NORMAL] = {{400, 1000}, 1000},
               [DSES_EFFORT_THOROUGH] = {{1600, 2000}, 4000}};

struct state {
    const struct job *job;
    struct attempt *attempt;
    const struct finding *voted; // by occupancy
    const struct round *rounds;
    struct overlap overlap;
    struct candidates finalists; // distinct, best first
    size_t wanted;
};

static void *open_stage(const struct search *search, const struct stage *stage) {
    const struct job *job = search->clouds->job;
    struct state *s = ARENA_NEW(search->runtime->scratch, struct state, 1);
    *s = (struct state){.job = job,
                        .attempt = &search->clouds->attempts[BY_OVERLAP],
                        .voted = &ds_best_attempt(search->clouds)->finding,
                        .rounds = stage->rounds,
                        .overlap =
                            ds_overlap_open(job->source, job->target, &job->priors, job->runtime),
                        .wanted = MAX(ALIGN_GROUP, job->pose_count)};
    s->finalists = ds_candidates(s->wanted, search->runtime->scratch);
    return s;
}

static void add_seeds(const struct ranking *ranking, size_t count, struct candidates *to) {
    struct pose poses[MAX_SEEDS];
    count = ds_ranking_export(ranking, poses, count);
    for (size_t i = 0; i < count; i++)
        to->items[to->count++] =
            (struct candidate){.pose = ds_pose_narrowed(&poses[i]), .score = INFINITY};
}

static bool propose(void *state, struct proposal *proposal) {
    struct state *s = state;
    if (s->finalists.count)
        return false;
    const struct matcher *matcher = &s->overlap.base;
    struct effort effort = EFFORTS[s->job->params->effort];
    effort.vote.parts <<= !s->overlap.has_viewpoints;
    *proposal = (struct proposal){
        matcher,
        ds_candidates(MAX_SEEDS + effort.vote.parts * PICKS_PER_PART, matcher->runtime->scratch),
        {(double)effort.candidates, 2 * s->job->pose_count}};
    add_seeds(s->voted->searched.ranking, MAX_SEEDS, &proposal->candidates);
    const struct pair_table *table =
        ds_kept_pair_table(s->job->target, &s->overlap, effort.vote.points);
    ds_vote_point_pairs(&s->overlap, table, effort.vote, &proposal->candidates);
    ds_suppress(&(struct suppression){.radius = matcher->radius,
                                      .merge = s->rounds->merge * matcher->unit,
                                      .keep = effort.candidates},
                &proposal->candidates, matcher->runtime->scratch);
    return true;
}

static void collect(void *state, struct candidates survivors) {
    struct state *s = state;
    ds_problem_suppress(s->voted->searched.ranking->problem, &survivors, OTHER_ANSWER, s->wanted);
    candidates_append(&s->finalists, survivors);
}

static struct match_level scoring_level(const struct state *s) {
    const struct round *last = last_round(s->rounds);
    return (struct match_level){.extra_points = last->level.extra_points,
                                .reach = last->level.reach};
}

// Whether the occupancy vote has put nearly all of one scan on the other, and nothing contradicts
// it. Its fit is then the more exact one.
static bool confirms_vote(const struct state *s) {
    struct candidate leader;
    struct candidates list = {&leader, 0};
    bool guided = s->job->setting.guided;
    if (guided || !ds_is_complete(s->voted) || s->job->pose_count > 1)
        return false;
    add_seeds(s->voted->close_up.ranking, 1, &list);
    ds_match(&s->overlap.base, scoring_level(s), list);
    return ds_overlap_is_sound(&s->overlap, &leader);
}

// The score of the pose on all the source's points, as if the target were a whole model.
static double match_as_a_whole(const struct state *s, const struct pose *pose) {
    const struct problem *problem = s->voted->searched.ranking->problem;
    struct pose start = ds_problem_import(problem, pose);
    return ds_evidence(ds_ranking_at(problem, &start, false), s->job->setting).match;
}

static struct finding finding_of(const struct state *s, const struct joining *joining) {
    struct pose *poses = ARENA_NEW(s->job->runtime->scratch, struct pose, s->finalists.count);
    for (size_t i = 0; i < s->finalists.count; i++)
        poses[i] = cleaned_pose(&s->finalists.items[i].pose);
    // The overlap's score has already used the viewpoints.
    struct job *job = ds_job_copy(s->job);
    job->priors.source_viewpoint.known = job->priors.target_viewpoint.known = false;
    struct finding finding = ds_finding_of_part(job, poses, s->finalists.count, s->overlap.cell);
    double match = joining->match, fit = joining->fit;
    // Unless the caller says so, the target may be whole, and points past it are then misfits. Nor
    // does the overlap use colours.
    if (!s->overlap.has_viewpoints || job->priors.colored) {
        fit = match_as_a_whole(s, poses);
        match = MIN(match, MAX(fit, UNPROVEN));
    }
    finding.source = FROM_OVERLAP;
    finding.trust = (struct trust){.plausible = MAX(match * joining->share, fit) >= PLAUSIBLE,
                                   .match = match,
                                   .share = joining->share,
                                   .rival = joining->tied ? RIVAL_POSE : NO_RIVAL,
                                   .misfit = finding.close_up.evidence.misfit};
    return finding;
}

static void select_leader(void *state) {
    struct state *s = state;
    struct joining joining = ds_joining(&s->overlap, s->finalists, scoring_level(s).extra_points);
    if (!joining.repeats && s->overlap.has_viewpoints && confirms_vote(s))
        return;
    s->attempt->finding = finding_of(s, &joining);
    s->attempt->decisive = s->overlap.has_viewpoints || joining.share >= CERTAIN;
}

const struct stage_ops ds_overlap_stage = {open_stage, propose, collect, select_leader};
