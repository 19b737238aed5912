#include "search/overlap.h"

#include "judge/confidence.h"
#include "judge/joining.h"
#include "match/loss.h"
#include "match/trace.h"
#include "propose/point_pairs.h"
#include "support/watch.h"

enum {
    MAX_SEEDS = 8,
    MIN_POINTS = 1000, // fewer give no normals worth a vote
};
static const double MAX_SIZE_RATIO = 4; // beyond, the smaller scan has too few surfels

// From room scans. Each effort also has that many times the guesses in every round.
static const struct {
    struct pair_level vote;
    double breadth;
} LEVELS[] = {[DSES_EFFORT_FAST] = {{150, 600}, 0.4},
              [DSES_EFFORT_NORMAL] = {{400, 1000}, 1},
              [DSES_EFFORT_THOROUGH] = {{1600, 2000}, 4}};
static const struct {
    size_t guesses;
    struct overlap_look look;
} ROUNDS[] = {{1000, {128, 2, 4, 2, 128}},
              {200, {384, 2, 2.5f, 1.5f, 512}},
              {48, {1024, 3, 1.8f, 1.3f, 1536}}};
static const double MERGED = 2; // in cells: guesses this close would end as one
// In radii. Warped scans leave a right pose this loose, so nearer ones are no other answer.
static const double OTHER_ANSWER = 1.5 * DISTINCT;

struct search {
    const struct job *job;
    const struct problem *problem; // of the first level
    struct overlap overlap;
    struct joint *joints; // distinct, and best first
    size_t count;
};

bool ds_may_overlap(const struct job *job) {
    double ratio = job->source->ball.radius / job->target->ball.radius;
    if (model_is_mesh(job->source) || model_is_mesh(job->target) || job->priors.offset != 0 ||
        ds_loss_is_named(job->params) || MAX(ratio, 1 / ratio) > MAX_SIZE_RATIO ||
        MIN(job->source->cloud.count, job->target->cloud.count) < MIN_POINTS)
        return false;
    return ds_model_surface(job->target, INFINITY, job->runtime)->dimension == 2;
}

// Gives the guesses a look, and makes their losses fall as their scores rise.
static void look_at(struct search *s, struct overlap_look look, struct guesses guesses) {
    const float span = 200; // of all scores, in nats
    s->count = guesses.count;
    s->joints = ARENA_NEW(s->job->runtime->scratch, struct joint, s->count);
    for (size_t i = 0; i < s->count; i++)
        s->joints[i].pose = guesses.items[i].pose;
    ds_overlap_look(&s->overlap, look, s->joints, s->count);
    for (size_t i = 0; i < s->count; i++)
        guesses.items[i] =
            (struct guess){s->joints[i].pose, (float)clamp(0.5f - s->joints[i].score / span, 0, 1)};
}

// Keeps the best `count` guesses that are distinct answers, as the joints.
static void choose_joints(struct search *s, struct guesses guesses, size_t count) {
    struct overlap_look last = ROUNDS[COUNT_OF(ROUNDS) - 1].look;
    ds_guesses_cull(s->problem, &guesses, OTHER_ANSWER * s->problem->radius, count);
    last.steps = 0;
    look_at(s, last, guesses);
}

static void add_seeds(const struct ranking *ranking, struct guesses *guesses, size_t count) {
    struct pose poses[MAX_SEEDS] = {ranking->leader.pose};
    count = 1 + ds_ranking_list(ranking, INFINITY, poses + 1, count - 1);
    for (size_t i = 0; i < count; i++) {
        struct pose pose = ds_problem_export(ranking->problem, &poses[i]);
        guesses->items[guesses->count++] = (struct guess){ds_pose_narrowed(&pose), 0};
    }
}

static void vote_and_halve(struct search *s, const struct ranking *seeds) {
    struct pair_level level = LEVELS[s->job->params->effort].vote;
    double breadth = LEVELS[s->job->params->effort].breadth;
    level.parts <<= !s->overlap.sighted;
    struct guesses guesses = ds_guesses(s->problem, MAX_SEEDS + level.parts * PICKS_PER_PART);
    add_seeds(seeds, &guesses, MAX_SEEDS);
    ds_vote_point_pairs(&s->overlap, level, &guesses);
    for (size_t i = 0; i < COUNT_OF(ROUNDS); i++) {
        size_t count = MAX((size_t)(breadth * (double)ROUNDS[i].guesses), 2 * s->job->pose_count);
        ds_guesses_cull(s->problem, &guesses, MERGED * s->overlap.cell, count);
        look_at(s, ROUNDS[i].look, guesses);
    }
    choose_joints(s, guesses, MAX(ALIGN_GROUP, s->job->pose_count));
}

// Whether the overlap has nothing against the pose of a ranking.
static bool bears_out(struct search *s, const struct ranking *ranking) {
    struct guesses guesses = ds_guesses(s->problem, 1);
    add_seeds(ranking, &guesses, 1);
    choose_joints(s, guesses, 1);
    return ds_joint_is_sound(&s->overlap, s->joints);
}

// What the likelihood of all the source's points says of a pose, as if the target were whole.
static double match_as_a_whole(const struct search *s, const struct pose *pose) {
    struct pose start = ds_problem_import(s->problem, pose);
    return ds_evidence(ds_ranking_at(s->problem, &start, false), s->job->setting).match;
}

static struct finding judge(const struct search *s, struct joining joining) {
    struct arena *scratch = s->job->runtime->scratch;
    struct pose *poses = ARENA_NEW(scratch, struct pose, s->count);
    for (size_t i = 0; i < s->count; i++) {
        poses[i] = ds_pose_widened(&s->joints[i].pose);
        poses[i].rotation = ds_rotation_cleaned(poses[i].rotation);
    }
    // The viewpoints have had their say.
    struct job *blind = memcpy(ARENA_NEW(scratch, struct job, 1), s->job, sizeof *blind);
    blind->priors.source_viewpoint.known = blind->priors.target_viewpoint.known = false;
    struct finding finding = ds_finding_of_part(blind, poses, s->overlap.cell);
    double chance = joining.chance, match = MAX(chance, joining.fit);
    // Unless the caller says so, the target may be whole, and what lies past it then misfits. Nor
    // does the overlap know of colours.
    if (!s->overlap.sighted || s->job->priors.colored) {
        double whole = match_as_a_whole(s, poses);
        chance = MIN(chance, MAX(whole, UNPROVEN));
        match = MAX(chance, whole);
    }
    finding.close_up.evidence.match = match;
    finding.seen = (struct seen){.by = SEEN_IN_OVERLAP,
                                 .share = chance / MAX(match, 1e-300),
                                 .others = poses + 1,
                                 .other_count = s->count - 1,
                                 .tied = joining.tied,
                                 .decisive = joining.decisive};
    return finding;
}

struct finding ds_find_overlap(const struct job *job, const struct finding *found, bool settled) {
    const struct ranking *ranking = found->searched.ranking;
    struct search s = {job, ranking->problem,
                       ds_overlap_open(job->source, job->target, &job->priors, job->runtime), NULL,
                       0};
    bool borne_out = settled && bears_out(&s, found->close_up.ranking);
    vote_and_halve(&s, ranking);
    for (size_t i = 0; i < s.count; i++) {
        struct pose pose = ds_pose_widened(&s.joints[i].pose);
        ds_trace("joint", i, &pose, s.joints[i].terms, OVERLAP_TERMS);
    }
    struct joining joining = ds_joining(&s.overlap, s.joints, s.count);
    return borne_out && !joining.repeats ? *found : judge(&s, joining);
}
