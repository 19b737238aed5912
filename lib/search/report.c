#include "search/report.h"

#include "judge/explanation.h"
#include "search/steady.h"
#include "support/watch.h"

enum { NAMED_RIVALS = 16 }; // poses that a named loss chooses among, besides those to be listed
static const double FALLBACK_INLIER_DISTANCE = 0.03; // of the target's radius, with no fit to go by

struct report {
    const struct job *job;
    struct answer *answer;
    dses_result *result;
};

static void complete_scoring(const struct job *job, struct scoring *scoring,
                             const struct ranking *ranking) {
    double automatic = FALLBACK_INLIER_DISTANCE * job->target->ball.radius;
    if (ranking) {
        const struct problem *problem = ranking->problem;
        double gaps = model_is_mesh(job->target)
                          ? 0
                          : DISC_RADIUS * ds_model_spacing(job->target, INFINITY, job->runtime);
        automatic = hypot(problem->threshold, MIN(gaps, problem->radius / 4)) +
                    fabs(ranking->leader.offset);
    }
    if (scoring->loss.kind == DSES_LOSS_AUTO)
        scoring->loss = ds_loss_resolve(job->params, job->target->frame.unit, automatic);
    scoring->inlier_distance =
        isfinite(scoring->loss.truncation) ? scoring->loss.truncation : (float)automatic;
}

static void rank_by_named_loss(const struct job *job, struct answer *answer) {
    struct ranking *r = answer->finding.searched.ranking;
    struct pose *poses =
        ARENA_NEW(job->runtime->scratch, struct pose, 1 + NAMED_RIVALS + job->pose_count);
    size_t count =
               ds_ranking_list(r, INFINITY, DISTINCT, poses, 1 + NAMED_RIVALS + job->pose_count),
           best = 0;
    struct pose *scored = ARENA_NEW(job->runtime->scratch, struct pose, count);
    double least = INFINITY;
    size_t done = 0;
    for (; done < count && count > 1 && !ds_watch_poll(job->runtime->watch, 0); done++) {
        if (done > 0 && done < job->pose_count)
            poses[done] = ds_ranking_at(r->problem, &poses[done], job->refine)->leader.pose;
        scored[done] = ds_problem_export(r->problem, &poses[done]);
        double loss = ds_score(&answer->scoring, &scored[done], true).loss;
        best = loss < least ? done : best;
        least = MIN(loss, least);
    }
    if (best > 0) {
        ds_ranking_impose(r, &poses[best]);
        answer->finding = ds_finding(job, r);
    }
    // They are listed as they were scored, so that none can pass the answer.
    answer->finding.others = scored;
    answer->finding.other_count = done;
}

static bool wants_exact(const struct job *job) {
    return ds_loss_is_named(job->params) || job->params->method != DSES_METHOD_CASCADE;
}

// Inserts a pose after the first, in order of loss.
static void list_pose(const struct report *report, const struct pose *pose, double loss) {
    const struct frame *target = &report->job->target->frame;
    const struct thinning *thinning = &report->job->thinning;
    dses_result *result = report->result;
    // A thinned source always has the biweight loss, which is 1 for each point out of reach.
    if (thinning->skipped_each + thinning->unread > 0)
        loss += loss * thinning->skipped_each + thinning->unread;
    loss *= report->answer->scoring.loss.kind == DSES_LOSS_SUM ? target->unit : 1;
    size_t at = (size_t)result->pose_count++;
    for (; at > 1 && result->pose_losses[at - 1] > loss; at--) {
        result->pose_losses[at] = result->pose_losses[at - 1];
        memcpy(&result->poses[16 * at], &result->poses[16 * (at - 1)], sizeof result->transform);
    }
    struct pose outer = ds_job_outer_pose(report->job, pose);
    ds_pose_to_matrix(&outer, &result->poses[16 * at]);
    result->pose_losses[at] = loss;
}

// The middle of a wide region is a worse guess than the points' faint preference, unless the poses
// are truly alike. A pose that matches nothing has no true free directions, and an image's pose has
// been held already.
static bool is_held_to_prior(const struct job *job, const struct finding *finding,
                             const struct verdict *verdict) {
    return job->priors.region.rotation_bounded && (job->setting.guided || verdict->symmetric) &&
           verdict->kind != DSES_VERDICT_NO_MATCH && finding->source != FROM_IMAGE && job->refine &&
           !wants_exact(job) && !watch_stopped(job->runtime->watch);
}

static struct score score_best(const struct job *job, struct answer *answer,
                               const struct verdict *verdict) {
    const struct ranking *r = answer->finding.close_up.ranking;
    if (!answer->keeps_pose) {
        answer->pose = ds_problem_export(r->problem, &r->leader.pose);
        if (is_held_to_prior(job, &answer->finding, verdict))
            answer->pose =
                ds_nearest_to_prior(job, &answer->finding, verdict, &answer->scoring, answer->pose);
        ds_region_confine(&job->priors.region, &answer->pose);
    }
    return ds_score(&answer->scoring, &answer->pose, wants_exact(job));
}

static void report_best(const struct report *report, const struct verdict *verdict) {
    const struct job *job = report->job;
    struct answer *answer = report->answer;
    dses_result *result = report->result;
    struct score score = score_best(job, answer, verdict);
    double unit = job->target->frame.unit;
    list_pose(report, &answer->pose, score.loss);
    memcpy(result->transform, result->poses, sizeof result->transform);
    result->loss = result->pose_losses[0];
    result->inlier_fraction =
        MIN(score.inliers / ((double)job->whole_source.count +
                             job->thinning.unread / (1 + job->thinning.skipped_each)),
            1);
    result->rmse = score.inliers > 0 ? unit * sqrt(score.inlier_squares / score.inliers) : 0;
    result->inlier_distance = isfinite(job->params->truncation)
                                  ? job->params->truncation
                                  : unit * answer->scoring.inlier_distance;
    result->on_edge = ds_region_on_edge(&job->priors.region, &answer->pose);
}

// Adds a pose of the source on the target to a list, unless a duplicate is there. Returns whether
// it did.
static bool add_distinct(const struct problem *problem, const struct pose *pose,
                         struct candidates *list) {
    struct suppression rule = {.radius = (float)problem->radius,
                               .merge = (float)(DISTINCT * problem->radius)};
    struct pose own = ds_problem_import(problem, pose);
    struct pose32 narrow = ds_pose_narrowed(&own);
    for (size_t i = 0; i < list->count; i++)
        if (ds_is_duplicate(&rule, &narrow, &list->items[i].pose))
            return false;
    candidates_add(list, narrow);
    return true;
}

// Poses that were distinct may meet as they are refined, so there are more to try than to list.
static void report_others(const struct report *report) {
    const struct job *job = report->job;
    const struct finding *finding = &report->answer->finding;
    const struct problem *problem = finding->close_up.ranking->problem;
    size_t wanted = job->pose_count;
    struct pose *found = ARENA_NEW(job->runtime->scratch, struct pose, 2 * wanted);
    size_t count = finding->others ? finding->other_count
                                   : ds_ranking_list(finding->searched.ranking, INFINITY, DISTINCT,
                                                     found, 2 * wanted - 1) -
                                         1;
    struct candidates listed = ds_problem_candidates(problem, wanted);
    add_distinct(problem, &report->answer->pose, &listed);
    for (size_t i = 0; i < count && listed.count < wanted && !ds_watch_poll(job->runtime->watch, 0);
         i++) {
        struct pose pose =
            finding->others ? finding->others[i] : ds_finding_refine(job, finding, &found[1 + i]);
        ds_region_confine(&job->priors.region, &pose);
        if (add_distinct(problem, &pose, &listed))
            list_pose(report, &pose,
                      ds_score(&report->answer->scoring, &pose, wants_exact(job)).loss);
    }
}

static void report_motions(const struct motions *motions, const struct frame *frame,
                           dses_result *result) {
    for (int a = 0; a < 6; a++)
        for (int b = 0; b < 6; b++)
            result->covariance[6 * a + b] = motions->covariance.m[MIN(a, b)][MAX(a, b)] *
                                            ((a < 3 ? 1 : frame->unit) * (b < 3 ? 1 : frame->unit));
    result->free_count = motions->free_count;
    for (int axis = 0; axis < 3; axis++) {
        result->center[axis] = frame->origin.v[axis] + frame->unit * motions->center.v[axis];
        for (int i = 0; i < motions->free_count; i++) {
            result->free_directions[6 * i + axis] = motions->free[i].rotation.v[axis];
            result->free_directions[6 * i + 3 + axis] =
                motions->free[i].translation.v[axis] *
                (i < motions->rotation_count ? frame->unit : 1);
        }
    }
}

static void report_verdict(const struct job *job, const struct finding *finding,
                           const struct verdict *verdict, dses_result *result) {
    const struct frame *frame = &job->target->frame;
    const struct ranking *r = finding->close_up.ranking;
    const struct evidence *e = &finding->close_up.evidence;
    result->verdict = verdict->kind;
    result->confidence = verdict->confidence;
    result->symmetric = verdict->symmetric;
    result->noise = r->leader.sigma * frame->unit;
    result->misfit_fraction = verdict->trust.misfit;
    result->coverage = job_fits_source(job, r->problem) ? e->coverage : e->in_threshold;
    report_motions(&verdict->motions, frame, result);
}

// Nothing is known of the pose, but for its locked axes.
static void report_unsearched(const struct job *job, dses_result *result) {
    struct motions motions = {.free_count = 0};
    for (int i = 0; i < 6; i++)
        motions.covariance.m[i][i] = job->priors.region.range[i] > 0 ? UNKNOWN_VARIANCE : 0;
    result->stopped = atomic_load(&job->runtime->watch->stopped);
    result->verdict = result->stopped ? DSES_VERDICT_AMBIGUOUS : DSES_VERDICT_NO_MATCH;
    result->misfit_fraction = 1 - result->inlier_fraction;
    report_motions(&motions, &job->target->frame, result);
}

void ds_report(const struct job *job, struct answer *answer, dses_result *result) {
    const struct report report = {job, answer, result};
    const struct finding *finding = &answer->finding;
    struct circumstances circumstances = {job->target->frame.unit, job->size_ratio,
                                          job->setting.scene || finding->source == FROM_IMAGE};
    complete_scoring(job, &answer->scoring, finding->searched.ranking);
    if (finding->searched.ranking && ds_loss_is_named(job->params) &&
        job->params->method == DSES_METHOD_CASCADE)
        rank_by_named_loss(job, answer);
    struct verdict verdict = finding->searched.ranking ? ds_verdict(finding) : (struct verdict){0};
    report_best(&report, &verdict);
    if (!finding->searched.ranking) {
        report_unsearched(job, result);
        ds_explain(finding, NULL, circumstances, result);
        return;
    }
    report_others(&report);
    // A stop also cuts short the hold to the prior, the scores and the list of other poses.
    result->stopped = atomic_load(&job->runtime->watch->stopped);
    if (result->stopped)
        ds_verdict_stop(&verdict);
    report_verdict(job, finding, &verdict, result);
    ds_explain(finding, &verdict, circumstances, result);
}
